import type { App } from '../../app.ts';
import type { Plugin } from '../../base/base.ts';
import { type Data, toArray } from '../../base/values.ts';
import type { View } from '../../views/view.ts';
import { isBlank } from '../site/fields.ts';
import { type Site, siteOf } from '../site/site.ts';
import { type Entry, PAGE } from './entry.ts';
import { checkQuery, paginate } from './paginate.ts';
import { Lists, type Query } from './query.ts';

const listsBySite = new WeakMap<Site, Lists>();

export function listsOf(site: Site): Lists {
  return listsBySite.get(site) ?? new Lists(site, {});
}

/**
 * Gives templates `lists`, which holds each collection and each list named here, and gives pages `previous` and `next`.
 * A page with `paginate` in its front matter becomes several.
 */
export function listings(named: Record<string, Partial<Query>> = {}): Plugin<App> {
  for (const [name, query] of Object.entries(named)) checkQuery({ of: name, ...query });
  return (app) => {
    const site = siteOf(app);
    const lists = new Lists(site, named);
    const languageOf = (view: View): string | undefined => (site.hooks.translate ? view.data.lang : undefined);
    listsBySite.set(site, lists);

    site.hooks.paginate = (view) =>
      view.data.paginate == null ? [view] : paginate(site, lists, view, languageOf(view));
    site.hooks.extras.unshift((view) => {
      const lang = languageOf(view);
      return {
        lists: site.remember(`lists ${lang}`, () => lazyLists(lists, lang)),
        ...neighbours(site, lists, view, lang),
      };
    });
    site.onLoad('tags', ({ data }) => {
      if (data.tags != null && (!Array.isArray(data.tags) || data.tags.some(isBlank))) data.tags = toTags(data.tags);
    });
  };
}

/** `tags: a, b` is a list too. */
export function toTags(tags: unknown): unknown[] {
  return typeof tags === 'string'
    ? (tags.match(/[^\s,，、](?:[^,，、]*[^\s,，、])?/g) ?? [])
    : toArray(tags).filter((tag) => !isBlank(tag));
}

function lazyLists(lists: Lists, lang: string | undefined): Data {
  const getters = lists.names.map((name) => [name, { get: () => lists.get(name, lang), enumerable: true }]);
  return Object.defineProperties({}, Object.fromEntries(getters));
}

/** The pages before and after one, in the list that has the name of its collection. */
function neighbours(site: Site, lists: Lists, view: View, lang: string | undefined): Data {
  const { collection } = view.options;
  if (typeof collection !== 'string') return {};
  const { items, indexes } = site.remember(`neighbours ${lang} ${collection}`, () => {
    const written = lists.get(collection, lang).filter((item) => item.url);
    return { items: written, indexes: new Map(written.map((item: Entry, index) => [item[PAGE]?.history[0], index])) };
  });
  const index = indexes.get(view.history[0]);
  return index === undefined ? {} : { previous: items[index - 1], next: items[index + 1] };
}
