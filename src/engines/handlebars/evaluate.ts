import { MillraceError, toError } from '../../base/error.ts';
import { didYouMean } from '../../base/nearest.ts';
import { type Data, getPath, type Loose, own, setOwn } from '../../base/values.ts';
import { tracker } from '../../tracking/hooks.ts';
import type { HelperFunction, Job } from '../job.ts';
import { type Registry, stockRegistry, utilities } from './library.ts';
import { Includer } from './partials.ts';
import { findBlockParam, frozen, isBare, resolvePath, type Scope } from './scope.ts';
import {
  type Arguments,
  type Expression,
  type Invocation,
  type Path,
  placeOf,
  type Program,
  type Statement,
} from './syntax.ts';

export type Block = ((context?: unknown, options?: Data) => string) & Data;

const NO_CONTEXT = Object.seal({});
const NO_BLOCK: Block = () => '';
/** What assemble lets a template reach inside a block, through the helper's `this`. */
const HELPER_FIELDS = new Set(['view', 'app', 'context']);

/**
 * Runs a parsed Handlebars template. A page runs once, so compiling it to JavaScript costs more than it saves; and
 * the tree knows the line of every tag. The built-in helpers are Handlebars' own.
 */
export class Evaluation {
  readonly job: Job;
  /** The Handlebars instances that users may have registered things on. */
  readonly registries: Registry[];
  /** Off, this follows assemble: what a helper returns is neither escaped nor indented, and `../` counts every block. */
  readonly isStandard: boolean;
  readonly #includer = new Includer(this);
  readonly #escape = utilities().escapeExpression;
  readonly #stock = stockRegistry();
  /** The helper that gave the value that was last invoked, if one did. */
  #answeredBy: HelperFunction | undefined;

  constructor(job: Job, registries: Registry[]) {
    this.job = job;
    this.registries = registries;
    this.isStandard = job.surroundings.options.standardHandlebars === true;
  }

  /** Runs a whole template or partial, which `../` cannot leave. */
  root(program: Program, context: unknown, data: Data, partials: Data): string {
    const scope = {
      level: { context, parent: undefined, isEcho: false },
      data,
      blockParams: undefined,
      container: { partials },
    };
    return this.block(program, scope)(context);
  }

  /** A block as the function that helpers get. `self` is the `this` of the helper that gets it. */
  block(program: Program, outer: Scope, self?: { value: unknown }): Block {
    const run: Block = (given, options) => {
      const isEcho = self !== undefined && given === self.value;
      // A helper's `this` cannot be a string or a number, so such a context is put back.
      const context =
        isEcho && (Object(outer.level.context) !== outer.level.context || Array.isArray(outer.level.context))
          ? outer.level.context
          : given;
      const isSame = isEcho ? this.isStandard && context === outer.level.context : context === outer.level.context;
      const names = program.blockParams;
      const scope: Scope = {
        level:
          isEcho && this.isStandard
            ? { ...outer.level, context }
            : isSame
              ? outer.level
              : { context, parent: outer.level, isEcho },
        data: options?.data ?? outer.data,
        blockParams: names
          ? { names, values: options?.blockParams ?? [], parent: outer.blockParams }
          : outer.blockParams,
        container: outer.container,
      };
      let output = '';
      for (const statement of program.body) {
        output += statement.type === 'ContentStatement' ? statement.value : this.#statement(statement, scope);
      }
      return output;
    };
    const decorated = program.body.some(isDecorator) ? this.#decorate(run, program, outer) : run;
    decorated.blockParams = program.blockParams?.length ?? 0;
    return decorated;
  }

  value(node: Expression, scope: Scope): unknown {
    if (node.type === 'PathExpression') return this.#resolve(node, scope);
    return node.type === 'SubExpression' ? this.#invoke(node, scope) : (node as { value: unknown }).value;
  }

  hash(node: Arguments, scope: Scope): Data {
    const hash: Data = {};
    const pairs = node.hash?.pairs.map(({ key, value }) => [key, this.value(value, scope)] as const) ?? [];
    // Handlebars fills a hash from its end, which helpers that print attributes show.
    for (const [key, value] of pairs.reverse()) setOwn(hash, key, value);
    return hash;
  }

  /** Reads an own property. Of what is inherited, only the accessors of a file are data. */
  readonly read = (holder: Loose, key: string): unknown => {
    const value: unknown = holder[key];
    if (value == null) return value;
    if (Object.hasOwn(holder, key))
      return key === 'constructor' && (value as Data).prototype === holder ? undefined : value;
    if (typeof value === 'function' || key === '__proto__') return undefined;
    if (holder._isVinyl) return value;
    this.job.surroundings.warn(`Templates cannot read "${key}", since it is inherited and not an own property`);
    return undefined;
  };

  #statement(node: Statement, scope: Scope): string {
    try {
      if (node.type === 'PartialStatement' || node.type === 'PartialBlockStatement')
        return this.#includer.include(node, scope);
      if (node.type !== 'MustacheStatement' && node.type !== 'BlockStatement') return '';
      const held = this.#includer.suspendIndent();
      const value: Loose = this.#invoke(node, scope);
      const helper = this.#answeredBy;
      this.#includer.resumeIndent(held);
      if (helper && !this.isStandard) return this.#includer.unindented(value === undefined ? '' : String(value));
      const isRaw = !node.escaped || helper?.async || this.job.deferrals.awaits(value);
      return isRaw ? String(value ?? '') : this.#escape(value);
    } catch (error) {
      throw error instanceof MillraceError && error.file
        ? error
        : toError(error, 'TEMPLATE_FAILED', placeOf(node as Invocation));
    }
  }

  #invoke(node: Invocation, scope: Scope): unknown {
    const path = toPath(node.path);
    const isName = path.parts.length === 1 && isBare(path);
    const isParam = isName && scope.blockParams !== undefined && findBlockParam(path, scope) !== undefined;
    const hasArguments =
      !isParam && (node.params.length > 0 || node.hash !== undefined || node.type === 'SubExpression');

    let helper = isName && !isParam ? this.#helper(path.parts[0]!) : undefined;
    const found = helper && (hasArguments || !helper.yieldsToData) ? undefined : this.#resolve(path, scope);
    if (found !== undefined) helper = undefined;
    else if (!isName && path.parts.length > 1 && isBare(path)) helper = this.#groupMember(path);
    if (helper) return this.#call(path.original, helper, node, scope);

    let value = found;
    if (typeof found === 'function') {
      const { context } = scope.level;
      value =
        hasArguments || isName
          ? found.call(context ?? NO_CONTEXT, ...this.#arguments(path.original, node, scope, undefined))
          : found.call(context);
      if (hasArguments) return ((this.#answeredBy = undefined), value);
    } else if (hasArguments || (isName && !isParam && found == null)) {
      const fallback = this.#helper('helperMissing');
      if (fallback && fallback !== this.#stock.helpers.helperMissing) {
        value = this.#call(path.original, fallback, node, scope);
        if (hasArguments || node.type !== 'BlockStatement') return value;
      } else if (node.params.length > 0 || (hasArguments && found)) throw this.#missingHelper(path.original);
      else if (hasArguments) return (this.#answeredBy = undefined);
    }
    if (node.type === 'BlockStatement')
      return this.#call(path.original, this.#helper('blockHelperMissing')!, node, scope, [value]);
    this.#answeredBy = undefined;
    return value;
  }

  #call(name: string, helper: HelperFunction, node: Invocation, scope: Scope, params?: unknown[]): unknown {
    const { job } = this;
    const context = scope.level.context ?? NO_CONTEXT;
    const isStock = helper === own(this.#stock.helpers, params ? 'blockHelperMissing' : name);
    const self = isStock ? context : job.surroundings.helperThis(name, context);
    const values = params ?? node.params.map((param) => this.value(param, scope));
    const mayRunLater = !isStock || job.deferrals.isWaiting;
    const inner = mayRunLater && scope.data._parent ? { ...scope, data: frozen(scope.data) } : scope;
    // `each` and `with` may enter the very context that they are in, which is no echo.
    const echoes = !isStock || values[0] !== context || name === 'if' || name === 'unless';
    const args = this.#arguments(name, node, inner, echoes ? { value: self } : undefined, values);
    const result = job.call({ name, helper, self, args, place: () => placeOf(node) });
    this.#answeredBy = helper;
    return result;
  }

  #arguments(
    name: string,
    node: Invocation,
    scope: Scope,
    self: { value: unknown } | undefined,
    values = node.params.map((param) => this.value(param, scope)),
  ): unknown[] {
    const options: Data = { lookupProperty: this.read, name, hash: this.hash(node, scope) };
    if (node.program || node.inverse) {
      options.fn = node.program ? this.block(node.program, scope, self) : NO_BLOCK;
      options.inverse = node.inverse ? this.block(node.inverse, scope, self) : NO_BLOCK;
    }
    options.data = scope.data;
    options.loc = { start: node.loc.start, end: (node.loc as Data).end };
    return [...values, options];
  }

  #resolve(path: Path, scope: Scope): unknown {
    const value = resolvePath(path, scope, this.read);
    if (value !== undefined || !scope.level.isEcho || path.parts.length < 2 || !HELPER_FIELDS.has(path.parts[0]!))
      return value;
    const context = this.job.surroundings.helperThis('', undefined);
    return isBare(path) ? resolvePath(path, { ...scope, level: { ...scope.level, context } }, this.read) : undefined;
  }

  #helper(name: string): HelperFunction | undefined {
    const ours = this.job.surroundings.helper(name);
    if (typeof ours === 'function') return ours as HelperFunction;
    const stock = own<HelperFunction>(this.#stock.helpers, name);
    for (const { helpers } of this.registries) {
      const theirs = own<HelperFunction>(helpers, name);
      // Every instance has its own copy of the built-in helpers.
      if (theirs && (!stock || String(theirs) !== String(stock))) return theirs;
    }
    return stock;
  }

  #groupMember({ parts: [group, ...rest] }: Path): HelperFunction | undefined {
    const member: unknown = getPath(this.job.surroundings.helper(group!) ?? {}, rest);
    return typeof member === 'function' ? (member as HelperFunction) : undefined;
  }

  #missingHelper(name: string): MillraceError {
    const known = [...this.job.surroundings.helperNames(), ...Object.keys(this.#stock.helpers)];
    return new MillraceError('HELPER_NOT_FOUND', `Missing helper: "${name}"`, { hint: didYouMean(name, known) });
  }

  #decorate(run: Block, program: Program, scope: Scope): Block {
    const properties = {};
    let block = run;
    for (const node of program.body.filter(isDecorator)) {
      const name = toPath(node.path).original;
      const decorator = [...this.registries, this.#stock]
        .map((registry) => own(registry.decorators, name))
        .find(Boolean);
      if (!decorator) throw new MillraceError('HELPER_NOT_FOUND', `Missing decorator: "${name}"`, placeOf(node));
      if (name !== 'inline') tracker?.calling(decorator, `decorator "${name}"`);
      const args = this.#arguments(name, node, scope, undefined);
      const options = args.pop() as Data;
      block = decorator(block, properties, scope.container, { ...options, args }) ?? block;
    }
    return Object.assign(block, properties);
  }
}

function isDecorator(statement: Statement): statement is Invocation {
  return statement.type === 'Decorator' || statement.type === 'DecoratorBlock';
}

/** `{{"a b"}}` and `{{0}}` name a property. */
function toPath(node: Invocation['path']): Path {
  if (node.type === 'PathExpression') return node;
  const original = String(node.original);
  return { type: 'PathExpression', original, parts: [original], depth: 0, data: false };
}
