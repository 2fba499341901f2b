import { App, type AppOptions } from '../app.ts';
import type { Plugin } from '../base/base.ts';
import { type Data, defineHidden, type Loose } from '../base/values.ts';
import type { LoadOptions } from '../collections/loader.ts';
import type { CollectionOptions } from '../collections/views.ts';
import type { Globs } from '../files/find.ts';
import type { MiddlewareList, Pattern } from '../routes/route.ts';
import * as classes from './classes.ts';
import { warnOfGruntOptions } from './grunt-options.ts';
import { logger } from './logger.ts';

const TYPE_FLAGS = { isRenderable: 'renderable', isLayout: 'layout', isPartial: 'partial' } as const;
const EXPOSED = ['Item', 'View', 'Views', 'Collection', 'List', 'Group'] as const;

/** The app, with the calling styles of assemble's earlier versions. */
export class Assemble extends App {
  declare Item: typeof classes.Item;
  declare View: typeof classes.View;
  declare Views: typeof classes.Views;
  declare Collection: typeof classes.Collection;
  declare List: typeof classes.List;
  declare Group: typeof classes.Group;

  constructor(options?: AppOptions) {
    super(options);
    for (const [name, method] of Object.entries(this.options.mixins ?? {})) this.mixin(name, method);
    const { plugins } = this.options;
    // The package assemble-loader stands back where it finds its work done.
    if (plugins !== false && plugins?.loader !== false) this.define('load', load).isRegistered('assemble-loader');
    warnOfGruntOptions(this);
    setup(this, 'Templates');
  }

  /** Runs a plugin; or, given a pattern first, adds middleware for every stage. */
  override use(plugin: Plugin<this>): this;
  override use(pattern: Pattern, ...handlers: MiddlewareList<classes.View>): this;
  override use(first: Plugin<this> | Pattern, ...handlers: MiddlewareList<classes.View>): this {
    return typeof first === 'function' || handlers.length === 0
      ? super.use(first as Plugin<this>)
      : this.all(first, ...handlers);
  }

  /** Takes `isPartial`, `isLayout` and `isRenderable` for `viewType`, and a plural name before the options. */
  override create(
    name: string,
    ...rest: [options?: CollectionOptions] | [plural: string, options?: CollectionOptions]
  ): classes.Views {
    const [plural, options] = typeof rest[0] === 'string' ? [rest[0], rest[1]] : [name, rest[0]];
    const types = Object.entries(TYPE_FLAGS).flatMap(([flag, type]) => (options?.[flag] === true ? [type] : []));
    if (types.length === 0 || options?.viewType) return super.create(plural, options);
    const renameKey = types.includes('renderable')
      ? undefined
      : (this.collectionNamed('partials')?.options.renameKey as Loose);
    return super.create(plural, { engine: 'hbs', renameKey, ...options, viewType: types });
  }

  /** Adds a method to this app. */
  mixin(name: string, method: unknown): this {
    defineHidden(this, name, method);
    return this;
  }

  /** Makes a class readable on the app, where an option of its name can replace it. */
  expose(name: string): this {
    expose(this, name);
    return this;
  }

  get log(): ReturnType<typeof logger> {
    return logger(this);
  }

  set log(value: Loose) {
    defineHidden(this, 'log', value);
  }
}

for (const name of EXPOSED) expose(Assemble.prototype, name);

function expose(target: object, name: string): void {
  Object.defineProperty(target, name, {
    configurable: true,
    get(this: App) {
      return this.options[name] ?? (classes as Data)[name];
    },
    set(this: App, value: unknown) {
      this.options[name] = value;
    },
  });
}

/** Loads views that belong to no collection, and returns them by key. */
function load(this: App, globs: Globs, options?: LoadOptions): Record<string, classes.View> {
  return this.collection().addViews(globs, options).views;
}

/** Calls the option `init<Name>` with the app, if there is one. */
export function setup(app: { options: Data }, name = app.constructor.name): void {
  app.options[`init${name}`]?.call(app, app, app.options);
}
