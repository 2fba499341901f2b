import { compositionOf } from '../tasks/graph.ts';
import type { Task } from '../tasks/task.ts';

/** `once` is what the assemblefile asks for; `unmarked` runs once too, but is watched for what workers would miss. */
export type Role = 'sharded' | 'loading' | 'once' | 'unmarked';

const CLEAN = /^clean(?::|$)/;

/** The nearest task that says anything decides, from this one up through those that wait for it. */
export function roleOf(task: Task, chain: Task[]): Role {
  for (const one of [task, ...chain.toReversed()]) {
    const { shard } = one.options;
    if (shard === false || (!shard && CLEAN.test(one.name))) return 'once';
    if (shard) return one === task || isGroup(one) ? 'sharded' : 'loading';
  }
  return 'unmarked';
}

/** A task that only names others has no files of its own to divide, so it means theirs. */
function isGroup({ fn }: Task): boolean {
  return !fn || compositionOf(fn) !== undefined;
}
