// What a share did to its views, so that whoever holds the same views can make them look the same.
import { deserialize, serialize } from 'node:v8';
import { MillraceError } from '../base/error.ts';
import { type Data, isPlainObject, setOwn } from '../base/values.ts';
import { driverOf } from '../engines/engine.ts';
import { findEngine } from '../render/choose-engine.ts';
import type { Host } from '../render/host.ts';
import { fileOf } from '../render/sources.ts';
import { Body } from '../views/body.ts';
import { checkIn, copyData, looksSame } from '../views/checkpoint.ts';
import { STATE } from '../views/state.ts';
import type { View } from '../views/view.ts';
import { portableName, rebase } from './portion.ts';

/** The places where middleware keeps things: `self` is the view itself. */
const BAGS = ['data', 'locals', 'self'] as const;
const NOT_IN_SELF = new Set(['data', 'locals', 'options', 'history', 'stat']);

export type Bag = (typeof BAGS)[number];
export type Snapshot = Record<Bag, Data> & { body: Body; pathCount: number };

export interface Change {
  paths: string[];
  handled: string[];
  /** In threes: bag, key and value. */
  values: unknown[];
  deleted?: [Bag, string][];
  /** Values such as functions and views, which cannot leave their thread. */
  withheld?: [Bag, string][];
  /** The output that holds its new body, or else that body. */
  output?: string;
  body?: string | Buffer;
  isRendered: boolean;
}

export function bagOf(view: View, bag: Bag): Data {
  return bag === 'self' ? view : view[bag];
}

export function idOf(view: View): string {
  return `${view.options.collection}:${portableName(process.cwd(), fileOf(view) ?? '')}`;
}

export function snapshot(view: View): Snapshot {
  const { data, locals, history } = view;
  const { body } = view[STATE];
  return {
    data: copyData(data),
    locals: copyData(locals),
    self: { ...(view as Data) },
    body,
    pathCount: history.length,
  };
}

export function changeOf(view: View, before: Snapshot, outputOf: (body: Body) => string | undefined): Change {
  const { body, rendered } = view[STATE];
  const paths = view.history.slice(before.pathCount);
  const change: Change = { paths, handled: view.options.handled, values: [], isRendered: rendered !== undefined };
  for (const bag of BAGS) {
    const [old, now] = [before[bag], bagOf(view, bag)];
    for (const key of Object.keys(now)) {
      const value: unknown = now[key];
      if (value === old[key] || (bag === 'self' && NOT_IN_SELF.has(key)) || looksSame(value, old[key])) continue;
      if (isPortable(value)) change.values.push(bag, key, value);
      else (change.withheld ??= []).push([bag, key]);
    }
    for (const key in old) if (!(key in now)) (change.deleted ??= []).push([bag, key]);
  }
  if (body === before.body || body.isNull || body.isStream) return change;
  const output = outputOf(body);
  return Object.assign(change, output === undefined ? { body: body.writable } : { output });
}

/** The keys that a change sets or deletes. */
export function* keysOf({ values, deleted = [], withheld = [] }: Change): Iterable<[Bag, string]> {
  for (let at = 0; at < values.length; at += 3) yield [values[at] as Bag, values[at + 1] as string];
  yield* [...deleted, ...withheld];
}

export function writeLedger(changes: Map<string, Change>): Uint8Array {
  return serialize([process.cwd(), changes]);
}

/** The changes of several shares, which are decoded only if a view is there to get them. */
export class Ledger {
  readonly #encoded: Uint8Array[];
  readonly #locate: (output: string) => string | undefined;
  #parts: [root: string, changes: Map<string, Change>][] | undefined;

  /** `locate` says where an output can be read, if it can. */
  constructor(encoded: Uint8Array[], locate: (output: string) => string | undefined) {
    this.#encoded = encoded;
    this.#locate = locate;
  }

  /** Tells how much of the view is now as its own share left it. */
  apply(view: View, host: Host): 'all' | 'all but the body' | 'nothing' {
    const id = idOf(view);
    const [root, changes] = (this.#parts ??= this.#encoded.map(deserialize)).find(([, one]) => one.has(id)) ?? [];
    if (!changes) return 'nothing';
    const { paths, handled, values, deleted = [], withheld = [], output, body, isRendered } = changes.get(id)!;
    const local = (value: unknown) => (typeof value === 'string' ? rebase(value, root!) : value);
    const state = view[STATE];
    const engine = isRendered && findEngine(host, view);
    if (engine) state.rendered ??= { body: state.body, engine: driverOf(engine) };

    view.history.length = state.checkpoint?.pathCount ?? view.history.length;
    for (const step of paths) view.history.push(rebase(step, root!));
    view.options.handled = handled;
    for (let at = 0; at < values.length; at += 3)
      setOwn(bagOf(view, values[at] as Bag), values[at + 1] as string, local(values[at + 2]));
    for (const [bag, key] of deleted) delete bagOf(view, bag)[key];
    for (const [bag, key] of withheld) withhold(view, bag, key);
    const file = output && this.#locate(rebase(output, root!));
    if (file || body !== undefined) Object.assign(state, { body: new Body(body, file), isBinary: undefined });
    // So that a later render can tell these changes from the user's.
    checkIn(view);
    return output && !file ? 'all but the body' : 'all';
  }
}

function isPortable(value: unknown, seen?: Set<unknown>): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'function' && typeof value !== 'symbol';
  if (value instanceof Date || value instanceof RegExp || value instanceof Uint8Array || seen?.has(value)) return true;
  const isCollection = value instanceof Map || value instanceof Set;
  if (!isCollection && !Array.isArray(value) && !isPlainObject(value)) return false;
  const visited = (seen ?? new Set()).add(value);
  return (isCollection ? [...value] : Object.values(value)).every((one) => isPortable(one, visited));
}

function withhold(view: View, bag: Bag, key: string): void {
  const target = bagOf(view, bag);
  Object.defineProperty(target, key, {
    configurable: true,
    enumerable: false,
    set(value) {
      Object.defineProperty(target, key, { value, writable: true, enumerable: true });
    },
    get() {
      throw new MillraceError('NOT_SHARED', `Its "${key}" was set in another share, and is not plain data`, {
        file: fileOf(view),
        hint: 'Set it in onLoad, or in a task that the sharded one depends on.',
      });
    },
  });
}
