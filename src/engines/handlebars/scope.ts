import { type Data, isObject, type Loose } from '../../base/values.ts';
import type { Path } from './syntax.ts';

/** One step of `../`. */
export interface Level {
  context: Loose;
  parent: Level | undefined;
  /** Whether it only repeats its parent, as inside `if`. assemble counts such a level; Handlebars does not. */
  isEcho: boolean;
}

export interface BlockParams {
  names: string[];
  values: unknown[];
  parent: BlockParams | undefined;
}

export interface Scope {
  level: Level;
  /** The `@` variables. */
  data: Data;
  blockParams: BlockParams | undefined;
  /** The inline partials in reach. Decorators replace `partials` while their block runs. */
  container: { partials: Data };
}

/** A block as helpers get it, in `options.fn`. */
export type Block = ((context?: unknown, options?: Data) => string) & Data;

export type Reader = (holder: Loose, key: string) => unknown;

/** Whether a path may name a helper or a block parameter: it starts with neither `this`, a dot nor `@`. */
export function isBare(path: Path): boolean {
  const { data, depth, parts, original } = path;
  return (path.isBare ??= !data && depth === 0 && parts.length > 0 && !/^(?:\.|this(?![\w$-]))/.test(original));
}

/** The level that a block runs in. It `isEcho` if a helper has passed its own `this` as the context. */
export function enter(outer: Level, given: unknown, isEcho: boolean, isStandard: boolean): Level {
  if (!isEcho) return given === outer.context ? outer : { context: given, parent: outer, isEcho };
  // A helper's `this` is an object with named fields, so any other context is put back.
  const context = isObject(outer.context) ? given : outer.context;
  return isStandard ? { ...outer, context } : { context, parent: outer, isEcho };
}

export function findBlockParam(path: Path, scope: Scope): { value: unknown } | undefined {
  for (let params = scope.blockParams; params; params = params.parent) {
    const index = params.names.indexOf(path.parts[0]!);
    if (index >= 0 && isBare(path)) return { value: params.values[index] };
  }
  return undefined;
}

export function resolvePath(path: Path, scope: Scope, read: Reader): unknown {
  const { parts, depth } = path;
  const param = findBlockParam(path, scope);
  if (param) return follow(param.value, parts, 1, read);
  if (path.data) {
    let frame: Data | undefined = scope.data;
    for (let left = depth; left > 0; left--) frame = frame?._parent;
    return follow(frame, parts, 0, read);
  }
  if (depth === 0) return follow(scope.level.context, parts, 0, read);
  // Where assemble's way of counting finds nothing, the template was written for that of Handlebars.
  const value = follow(ancestor(scope.level, depth, true), parts, 0, read);
  return value === undefined ? follow(ancestor(scope.level, depth, false), parts, 0, read) : value;
}

function follow(start: unknown, keys: string[], from: number, read: Reader): unknown {
  let value = start;
  for (let index = from; index < keys.length && value != null; index++) value = read(value, keys[index]!);
  return value;
}

function ancestor(start: Level, depth: number, countsEchoes: boolean): unknown {
  let level: Level | undefined = start;
  for (let left = depth; level && left > 0; level = level.parent) if (countsEchoes || !level.isEcho) left--;
  return level?.context;
}

/** `each` reuses one frame for all its turns, so a block that runs later needs a copy. */
export function frozen(data: Data): Data {
  return data._parent ? { ...data, _parent: frozen(data._parent) } : { ...data };
}
