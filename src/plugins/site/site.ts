import path from 'node:path';
import type { App } from '../../app.ts';
import { MillraceError } from '../../base/error.ts';
import type { Data } from '../../base/values.ts';
import { currentRun } from '../../tasks/task-run.ts';
import { tracker, unseen } from '../../tracking/hooks.ts';
import { View } from '../../views/view.ts';
import type { DateSettings } from '../dates/format.ts';
import { isDraft } from './fields.ts';
import { addHelpers } from './helpers.ts';
import { readPage } from './load.ts';
import { pageIndex } from './other-pages.ts';
import { outputOf, type Permalink, placeOf } from './place.ts';
import { publish } from './publish.ts';
import { type Base, urlOf } from './urls.ts';

/** What happens to a page as it loads, in this order, whatever that of the plugins. */
const STEPS = ['read', 'cascade', 'language', 'outline', 'tags', 'place'] as const;
type Step = (typeof STEPS)[number];

export interface Settings extends DateSettings {
  base: Base;
  /** The permalink of pages that have none of their own. */
  permalink?: Permalink | undefined;
  /** Whether links to source files lead to their pages. */
  linksSources?: boolean;
}

/** What plugins add to a site. */
interface Hooks {
  /** Fields for a page's template, which the user's data wins over. */
  extras: ((view: View) => Data)[];
  /** Defaults for a page's front matter. */
  defaults?: (view: View) => Data;
  /** A page in each of its languages. */
  translate?: (view: View) => View[];
  /** The folder of a language, with its slash. */
  folderOf?: (lang: string) => string;
  /** The pages that a listing stands for. */
  paginate?: (view: View) => View[];
  /** Hears the HTML of a Markdown body. */
  converted?: (html: string, view: View) => void;
}

const sites = new WeakMap<App, Site>();

export function siteOf(app: App): Site {
  if (!app?.isApp) {
    const hint = 'Write app.use(permalinks()) for a plugin, and feed(app, options) for a stream.';
    throw new MillraceError('ARGUMENT_INVALID', 'Expected an app', { hint });
  }
  return sites.get(app) ?? new Site(app);
}

export function existingSite(app: App): Site | undefined {
  return sites.get(app);
}

/** What the plugins of one app share: which views are pages, where they go, and what was worked out from them. */
export class Site {
  readonly app: App;
  readonly settings: Settings = { timeZone: 'UTC', locale: 'en', base: { origin: '', path: '/' } };
  readonly hooks: Hooks = { extras: [] };
  readonly #steps: Partial<Record<Step, (view: View) => void>> = {};
  readonly #known = new Map<unknown, Map<string, { value?: unknown; error?: unknown }>>();

  constructor(app: App) {
    sites.set(app, this);
    this.app = app;
    this.#steps.read = (view) => readPage(this, view);
    this.#steps.place = (view) => this.#tryToPlace(view);
    app.onLoad(
      /^/,
      Object.assign((view: View) => this.#load(view), { pure: true }),
    );
    for (const event of ['starting', 'task:starting', 'data']) app.on(event, () => this.#known.clear());
    const _pages = pageIndex(this);
    this.hooks.extras.push(() => ({ _pages }));
    addHelpers(this);
    publish(this);
    this.configure({});
  }

  /** Applies to the views that are loaded already, too. */
  configure(settings: Partial<Settings>): void {
    Object.assign(this.settings, settings);
    // A view that is loaded again takes the same steps, so a watcher need not start afresh for this.
    unseen(() => {
      for (const views of Object.values(this.app.views)) for (const view of Object.values(views)) this.#load(view);
    });
  }

  /** Sets a step of loading. It may meet a page more than once. */
  onLoad(step: Step, run: (view: View) => void): void {
    this.#steps[step] = run;
    this.configure({});
  }

  /** Works something out once, until a task starts or a page loads. */
  remember<T>(key: string, make: () => T): T {
    // A tracker has to see each task read the collections for itself.
    const task = tracker && currentRun();
    const table = this.#known.get(task) ?? this.#known.set(task, new Map()).get(task)!;
    let known = table.get(key);
    try {
      known ??= { value: make() };
    } catch (error) {
      known = { error };
    }
    table.set(key, known);
    if ('error' in known) throw known.error;
    return known.value as T;
  }

  /** A page's front matter over its defaults. */
  dataOf(view: View): Data {
    return this.hooks.defaults ? { ...this.hooks.defaults(view), ...view.data } : view.data;
  }

  /** The pages of some collections, or of all, without drafts and before pagination. */
  members(collections: string[] = this.app.viewTypes.renderable): View[] {
    const viewsOf = (name: string) => tracker?.amongPages(() => this.app.getViews(name)) ?? this.app.getViews(name);
    return collections.flatMap((name) => Object.values(viewsOf(name)).flatMap((view) => this.#published(view)));
  }

  /** Every page that is written. */
  pages(collections?: string[]): View[] {
    return this.members(collections).flatMap((view) => this.#written(view));
  }

  /** A page like another, with more data. */
  variant(view: View, data: Data): View {
    const copy = view.clone({ contents: false });
    copy.data = { ...view.data, ...data };
    copy.locals = { ...view.locals };
    copy.options = { ...view.options, handled: [...(view.options.handled ?? [])], expand: undefined };
    return copy;
  }

  /** The permalink that is meant for a page. */
  permalinkOf(view: View): unknown {
    const { data, options } = view;
    const { name } = placeOf(view)!;
    if (data.permalink != null) return data.permalink;
    // Servers look for these by name.
    if (name === '404' || /\.(?:xml|txt|json|webmanifest)$/i.test(name)) return undefined;
    const shared: unknown = options.permalink ?? (this.app as Data)[options.collection]?.options?.permalink;
    return (
      shared ?? (name === 'index' && typeof this.settings.permalink === 'string' ? undefined : this.settings.permalink)
    );
  }

  /** Gives a page its path and its `url`. */
  place(view: View, output = outputOf(view, this.permalinkOf(view), this.settings.timeZone)): void {
    view.options.place = { ...placeOf(view), output };
    if (output === false) delete view.data.url;
    else view.data.url = urlOf(output, this.settings.base);
  }

  /** A view that is never rendered needs no path, so any error waits until it is. */
  #tryToPlace(view: View): void {
    try {
      this.place(view);
    } catch {
      view.options.place = { ...placeOf(view), output: undefined };
    }
  }

  #load(view: View): void {
    if (view.isLayout) this.#known.clear();
    if (!view.isRenderable || !view.path) return;
    for (const step of STEPS) if (step === 'read' || placeOf(view)) this.#steps[step]?.(view);
    if (!placeOf(view)) return;
    this.#known.clear();
    view.options.context ??= this.#context;
    view.options.expand ??= this.#expand;
  }

  #published(view: View): View[] {
    if (!placeOf(view) || (isDraft(this.dataOf(view)) && !this.app.options.drafts)) return [];
    return this.hooks.translate?.(view) ?? [view];
  }

  #written(view: View): View[] {
    return (this.hooks.paginate?.(view) ?? [view]).filter((page) => placeOf(page)!.output !== false);
  }

  readonly #expand = (view: View): View[] => {
    const pages = this.#published(view).flatMap((one) => this.#written(one));
    // Pages from one source are told apart by their paths, from the start.
    for (const page of pages) {
      const { output } = placeOf(page)!;
      if (page !== view && output) page.key = page.path = path.join(page.base, output);
    }
    return pages;
  };

  readonly #context = ((site: Site) =>
    function (this: View, data?: Data, locals?: Data): Data {
      const { extras, defaults } = site.hooks;
      const shared = Object.assign({}, ...extras.map((extra) => extra(this)), data, defaults?.(this)) as Data;
      return View.context.call(this, shared, locals);
    })(this);
}
