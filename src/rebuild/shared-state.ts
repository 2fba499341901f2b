// Tasks talk to each other through the app: its data and its collections. Each of those has a name here.
import type { App } from '../app.ts';
import { type Data, setOwn } from '../base/values.ts';
import type { Views } from '../collections/views.ts';
import { fingerprint } from '../tracking/digest.ts';
import { isMuted, unseen } from '../tracking/hooks.ts';
import { refill, snapshotOf } from './snapshot.ts';

/** The command's flags are options too, but these change nothing about the output. */
const NEUTRAL_OPTIONS = new Set(['cwd', 'tasks', 'silent', 'verbose', 'incremental', 'dry-run', 'port', 'host']);
const EMPTY = '';
/** Every `src` adds to this collection. Its pages count apart, or a site's lists would depend on its style sheets. */
export const STREAMED = 'the collection streamFiles';
export const STREAMED_PAGES = 'the pages among streamFiles';

export function optionsThatCount(options: Data): Data {
  return Object.fromEntries(Object.entries(options).filter(([key]) => !NEUTRAL_OPTIONS.has(key)));
}

/** Knows who reads what is shared, and takes it back to what the assemblefile made, so that a rebuild starts afresh. */
export class SharedState {
  readonly apps: App[] = [];
  /** As they were before any task had run. */
  digests = new Map<string, string>();
  readonly #names = new WeakMap<object, string>();
  readonly #collections = new Map<string, Views>();
  readonly #captured = new WeakSet<Views>();
  readonly #onRead: (name: string) => void;
  #undo = new Map<string, () => void>();

  constructor(onRead: (name: string) => void) {
    this.#onRead = onRead;
  }

  adoptApp(app: App): void {
    const name = `data${this.#suffix(this.apps.push(app) - 1)}`;
    this.#names.set(app, name);
    this.#notice(app, 'cache', name);
  }

  adoptCollection(app: App, collection: Views): void {
    if (!this.apps.includes(app)) return;
    const { plural } = collection.options;
    const name = `the collection ${plural}${this.#suffix(this.apps.indexOf(app))}`;
    this.#names.set(collection, name);
    this.#collections.set(name, collection);
    this.#notice(collection, 'views', name);
    this.#notice(app.views, plural, name);
  }

  nameOf(target: object): string | undefined {
    return this.#names.get(target);
  }

  /** Whether it holds pages, which whoever reads them may render, rename or change. */
  isRenderable(name: string): boolean {
    return this.#collections.get(name)?.isType('renderable') ?? !name.startsWith('data');
  }

  /** Whether any of these files is a page in `streamFiles`. */
  hasStreamedPage(files: Map<string, unknown>): boolean {
    const views = Object.values(unseen(() => this.#collections.get(STREAMED)?.views) ?? {});
    return views.some((view) => view.options.place && files.has(view.history[0]!));
  }

  isLoaded(name: string): boolean {
    const collection = this.#collections.get(name);
    return !collection || collection.loaders.length > 0;
  }

  digestOf(name: string): string {
    return this.digests.get(name) ?? EMPTY;
  }

  /** The data that differs from what it was before any task had run. */
  changedData(): string[] {
    const changed = this.apps.filter((app) => unseen(() => digestOfData(app)) !== this.digestOf(this.nameOf(app)!));
    return changed.map((app) => this.nameOf(app)!);
  }

  /** Changes when middleware is added, which cannot be taken back: a plugin would not add it a second time. */
  countMiddleware(): number {
    const routers = [...this.apps, ...this.#collections.values()].map((owner) => owner.router);
    return routers.reduce((count, router) => count + router.stack.length, 0);
  }

  capture(): void {
    this.digests = new Map();
    this.#undo = new Map();
    unseen(() => {
      for (const app of this.apps) this.#captureData(app);
      for (const [name, collection] of this.#collections) this.#captureViews(name, collection);
    });
  }

  /** Undoes what tasks have done to all data, and to the collections that they touched. */
  restore(touched: Set<string>): void {
    unseen(() => {
      for (const [name, collection] of this.#collections) {
        if (!this.#undo.has(name) || !this.#captured.has(collection)) empty(collection);
      }
      for (const [name, undo] of this.#undo) if (touched.has(name) || !this.#collections.has(name)) undo();
    });
  }

  #captureData(app: App): void {
    const name = this.nameOf(app)!;
    const [data, options, forgetJournal] = [{ ...app.cache.data }, { ...app.options }, app.dataStore.checkpoint()];
    const layouts = app.shelves('renderable').map((shelf) => [shelf, shelf.options.layout] as const);
    this.digests.set(name, digestOfData(app));
    this.#undo.set(name, () => {
      forgetJournal();
      refill(app.cache.data, data);
      refill(app.options, options);
      for (const [shelf, layout] of layouts) shelf.options.layout = layout;
    });
  }

  #captureViews(name: string, collection: Views): void {
    const entries = Object.entries(collection.views);
    const snapshots = entries.map(([, view]) => snapshotOf(view));
    const forgetLoaders = collection.checkpoint();
    this.#captured.add(collection);
    if (entries.length > 0) this.digests.set(name, fingerprint(snapshots.map((one) => one.digest).join()));
    this.#undo.set(name, () => {
      const { views } = collection;
      const now = Object.values(views);
      if (now.length !== entries.length || now.some((view, index) => view !== entries[index]![1])) {
        const kept = new Set(entries.map(([, view]) => view));
        for (const view of now) if (!kept.has(view)) collection.deleteView(view);
        for (const key of Object.keys(views)) delete views[key];
        for (const [key, view] of entries) setOwn(views, key, view);
      }
      forgetLoaders();
      for (const snapshot of snapshots) snapshot.restore();
    });
  }

  #notice(owner: Data, key: string, name: string): void {
    let value: unknown = unseen(() => owner[key]);
    const get = () => {
      if (!isMuted) this.#onRead(name);
      return value;
    };
    const set = (next: unknown) => {
      value = next;
    };
    Object.defineProperty(owner, key, { get, set, enumerable: true, configurable: true });
  }

  #suffix(index: number): string {
    return index === 0 ? '' : ` of app ${index + 1}`;
  }
}

function digestOfData(app: App): string {
  return fingerprint([app.cache.data, optionsThatCount(app.options)]);
}

/** For a collection that a task made. */
function empty(collection: Views): void {
  for (const view of Object.values(collection.views)) collection.deleteView(view);
  collection.checkpoint(true)();
}
