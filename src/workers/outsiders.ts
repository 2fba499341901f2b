import path from 'node:path';
import type { App } from '../app.ts';
import { performSync, type Steps } from '../base/steps.ts';
import { own } from '../base/values.ts';
import type { Views } from '../collections/views.ts';
import type { Item } from '../views/item.ts';
import { View } from '../views/view.ts';
import { trap } from './trap.ts';

const LOAD_EVENTS = ['view', 'load', 'onLoad', 'onStream'];

/** The views of one stage that other shares build. Some are not read until a page looks for them. */
export class Outsiders {
  readonly #app: App;
  readonly #views: View[] = [];
  /** What has been done to all of them, and so is due for one that is read later. */
  readonly #history: ((view: View) => void)[] = [];
  #isUnobserved: boolean | undefined;

  constructor(app: App) {
    this.#app = app;
  }

  add(view: View): void {
    this.#views.push(view);
    for (const action of this.#history) action(view);
  }

  each(action: (view: View) => void): void {
    this.#history.push(action);
    for (const view of this.#views) action(view);
  }

  /** Keeps a file's place in its collection, unless someone could tell that it had not been loaded. */
  reserve(file: string, collection: Views, load: () => Steps<Item | undefined>): boolean {
    const { views } = collection;
    this.#isUnobserved ??= isUnobserved(this.#app, collection);
    // A binary file would not join the collection, and a template is none.
    if (!this.#isUnobserved || !own(this.#app.engines, path.extname(file)) || Object.hasOwn(views, file)) return false;
    views[file] = undefined as never;
    trap(views, file, () => {
      const loaded = performSync(load(), 'src');
      if (loaded instanceof View) this.add(loaded);
      else delete views[file];
    });
    return true;
  }
}

/** Middleware, listeners and plugins may keep lists of their own, and a key may come from the contents. */
function isUnobserved(app: App, collection: Views): boolean {
  const events = [...LOAD_EVENTS, collection.options.inflection];
  return (
    !collection.fns?.length &&
    [app, collection].every((one) => !one.options.renameKey && !events.some((event) => one.observes(event)))
  );
}
