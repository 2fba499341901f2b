// assemble 0.6 exported an app rather than a constructor. The default export doubles as one, made on first use.
import type { Duplex } from 'node:stream';
import type { Steps } from '../base/steps.ts';
import { type Data, defineHidden } from '../base/values.ts';
import type { Views } from '../collections/views.ts';
import type { Globs } from '../files/find.ts';
import { findEngine } from '../render/choose-engine.ts';
import { RenderFile } from '../streams/render-file.ts';
import type { SrcOptions } from '../streams/src.ts';
import { View } from '../views/view.ts';
import type { Item } from '../views/item.ts';
import { Assemble } from './assemble.ts';

/** Leads from the default export to its app, if that has been used. */
export const SINGLETON = Symbol.for('millrace.singleton');

const TABLES = new Set([
  'page',
  'pages',
  'layout',
  'layouts',
  'partial',
  'partials',
  'getPage',
  'getLayout',
  'getPartial',
  'load',
  'options',
  'cache',
  'views',
  'viewTypes',
  'inflections',
  'engines',
]);

/** Renders what has an engine to `.html`, and passes the rest on. */
class RenderTemplates extends RenderFile {
  readonly #app: Assemble;

  constructor(app: Assemble) {
    super(app, {});
    this.#app = app;
  }

  protected override *take(file: Item): Steps {
    if (file instanceof View && findEngine(this.#app, file)) yield* super.take(file);
    else this.stream.push(file);
  }

  protected override *send(file: Item): Steps {
    file.extname = this.#app.options.ext ?? '.html';
    yield* super.send(file);
  }
}

/** An app whose `src` renders. */
export class Assemble06 extends Assemble {
  override src(globs: Globs, options?: SrcOptions, into?: Views): Duplex {
    const { stream } = new RenderTemplates(this);
    const files = super.src(globs, options, into);
    return files.on('error', (error) => stream.destroy(error)).pipe(stream);
  }
}

export function withSingleton<Constructor extends object>(constructor: Constructor): Constructor {
  let app: Assemble06 | undefined;
  const isOfApp = (key: string) =>
    (app ? key in app : TABLES.has(key) || key in Assemble.prototype) &&
    !(key in Function.prototype) &&
    !/^(?:is[A-Z]\w*|_name)$/.test(key);
  const exported: Constructor = new Proxy(constructor, {
    get(target, key, receiver) {
      if (key === SINGLETON) return app;
      const isOwnOfApp = typeof key === 'string' && app !== undefined && Object.hasOwn(app, key);
      if (typeof key !== 'string' || receiver !== exported || (!isOwnOfApp && key in target))
        return Reflect.get(target, key, receiver);
      if (!isOfApp(key) && !/^is(?:True|False|Boolean|Registered)$/.test(key)) return undefined;
      const value: unknown = ((app ??= new Assemble06()) as Data)[key];
      const isMethod = typeof value === 'function' && !(value as Data).isCollection && Object.keys(value).length === 0;
      return isMethod ? value.bind(app) : value;
    },
  });
  defineHidden(constructor, 'init', (options?: Data) => new Assemble06(options));
  return exported;
}
