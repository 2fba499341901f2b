import type { Data, Loose } from '../../base/values.ts';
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

export type Reader = (holder: Loose, key: string) => unknown;

/** Whether a path may name a helper or a block parameter: it starts with neither `this`, a dot nor `@`. */
export function isBare(path: Path): boolean {
  return (
    !path.data &&
    path.depth === 0 &&
    path.parts.length > 0 &&
    (path.original === path.parts[0] ? true : !/^(?:\.|this\b)/.test(path.original))
  );
}

export function findBlockParam(path: Path, scope: Scope): { value: unknown } | undefined {
  for (let params = scope.blockParams; params; params = params.parent) {
    const index = params.names.indexOf(path.parts[0]!);
    if (index >= 0 && isBare(path)) return { value: params.values[index] };
  }
  return undefined;
}

export function resolvePath(path: Path, scope: Scope, read: Reader): unknown {
  const follow = (start: unknown, from: number) => {
    let value = start;
    for (let index = from; index < path.parts.length && value != null; index++) value = read(value, path.parts[index]!);
    return value;
  };
  const param = scope.blockParams && findBlockParam(path, scope);
  if (param) return follow(param.value, 1);
  if (path.data) {
    let frame: Data | undefined = scope.data;
    for (let depth = 0; depth < path.depth; depth++) frame = frame?._parent;
    return follow(frame, 0);
  }
  if (path.depth === 0) return follow(scope.level.context, 0);
  // Where assemble's way of counting finds nothing, the template was written for that of Handlebars.
  const value = follow(ancestor(scope.level, path.depth, true), 0);
  return value === undefined ? follow(ancestor(scope.level, path.depth, false), 0) : value;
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
