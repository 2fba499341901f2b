import path from 'node:path';
import type { App } from '../app.ts';
import type { Plugin } from '../base/base.ts';
import { MillraceError } from '../base/error.ts';
import { type Data, isObject, mergeInto, own } from '../base/values.ts';
import type { View } from '../views/view.ts';
import { toTags } from './listings/index.ts';
import { printDatesAsWritten } from './site/load.ts';
import { type Site, siteOf } from './site/site.ts';

const FILES = '_data.{json,toml,yaml,yml}';
/** Folder data is loaded as data of the app, so that an edit makes the next build load the pages again. */
const KEY = '_folders';

/**
 * Gives a page the data of each `_data` file in the folders above it, and under that, the front matter of its layouts.
 * The files are looked for under `folder`.
 */
export function cascade(folder = '.'): Plugin<App> {
  return (app) => {
    const site = siteOf(app);
    const root = path.resolve(app.cwd, folder);
    const keyOf = (inner: string) => `/${path.relative(root, inner).replaceAll(path.sep, '/')}`;
    const namespace = (file: string, data: unknown) => {
      if (!isObject(data))
        throw new MillraceError('FOLDER_DATA_INVALID', 'Folder data needs keys and values', { file });
      printDatesAsWritten(data);
      return `${KEY}.${keyOf(path.dirname(file)).replaceAll('.', '\\.')}`;
    };
    app.data(`**/${FILES}`, { cwd: root, ignore: '**/node_modules/**', namespace });

    site.onLoad('cascade', (view) => {
      const names = keyOf(path.dirname(path.resolve(view.history[0]!)))
        .split('/')
        .filter(Boolean);
      if (names[0] === '..') return;
      const keys = ['/', ...names.map((_, index) => `/${names.slice(0, index + 1).join('/')}`)];
      const layers = keys.flatMap((key) => own<Data>(app.cache.data[KEY], key) ?? []);
      if (layers.length > 0) mergeInto(view.data, combine([...layers, view.data]));
    });
    site.hooks.defaults = (view) => layoutData(site, view);
    app.onLoad(/(?:^|[\\/])_data\.(?:json|toml|ya?ml)$/, (view) => void (view.options.expand = () => []));
  };
}

/** Later layers win, except that tags add up. */
function combine(layers: Data[]): Data {
  const tags = new Set(layers.flatMap((layer) => toTags(layer.tags)));
  return { ...mergeInto({}, ...layers), ...(tags.size > 0 && { tags: [...tags] }) };
}

function layoutData(site: Site, view: View): Data {
  const { app } = site;
  const shared: unknown =
    (app as Data)[view.options.collection]?.options?.layout ?? app.options.layout ?? app.cache.data.layout;
  const first: unknown = view.layout === undefined ? shared : view.layout;
  if (typeof first !== 'string') return {};
  return site.remember(`layout ${first}`, () => {
    const chain = new Set([findLayout(app, first)]);
    for (const layout of chain) if (typeof layout?.layout === 'string') chain.add(findLayout(app, layout.layout));
    const { layout: _, ext: __, ...data } = mergeInto({}, ...[...chain].toReversed().map((layout) => layout?.data));
    printDatesAsWritten(data);
    return data;
  });
}

export function findLayout(app: App, name: string): View | undefined {
  for (const collection of app.viewTypes.layout.toReversed()) {
    const layout = app.getView(collection, name);
    if (layout) return layout;
  }
  return undefined;
}
