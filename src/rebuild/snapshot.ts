import { type Data, setOwn } from '../base/values.ts';
import { digestOf, fingerprint } from '../tracking/digest.ts';
import { copyData } from '../views/checkpoint.ts';
import { STATE, State } from '../views/state.ts';
import type { View } from '../views/view.ts';

/** A view as it was loaded. */
export interface Snapshot {
  digest: string;
  /** Takes back whatever tasks and middleware did to it since. */
  restore(): void;
}

/** A file that changes is loaded into a new view, so one snapshot of each lasts. */
const snapshots = new WeakMap<View, Snapshot>();

export function snapshotOf(view: View): Snapshot {
  let snapshot = snapshots.get(view);
  if (!snapshot) snapshots.set(view, (snapshot = take(view)));
  return snapshot;
}

function take(view: View): Snapshot {
  const state = Object.assign(new State(), view[STATE]);
  const fields = Object.fromEntries(Object.entries(view));
  const [history, ...tables] = [[...view.history], ...[view.data, view.locals, view.options].map(copyData)];
  const { body } = state;
  // A large file is not read for this.
  const contents = body.unreadFile || body.isNull || body.isStream ? view.stat?.ctimeMs : digestOf(body.writable);
  return {
    digest: fingerprint([view.key, view.path, contents, view.data, view.locals, state.failure?.message]),
    restore() {
      refill(view, fields);
      Object.assign(view[STATE], state);
      view.history = [...history];
      for (const [index, table] of [view.data, view.locals, view.options].entries())
        refill(table, copyData(tables[index]!));
    },
  };
}

/** Gives an object the properties of another, in place, since lists and plugins may hold it. */
export function refill(target: Data, source: Data): void {
  for (const key of Object.keys(target)) if (!Object.hasOwn(source, key)) delete target[key];
  for (const key of Object.keys(source)) {
    if (target[key] === source[key] && Object.hasOwn(target, key)) continue;
    if (key === '__proto__') setOwn(target, key, source[key]);
    else Reflect.set(target, key, source[key]);
  }
}
