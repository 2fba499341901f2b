import { inStretches, type Steps } from './steps.ts';

export type Kind = 'stage' | 'middleware' | 'plugin' | 'helper' | 'page';

/** Who the time is spent in: a name, or a function whose place in the source names it. */
export interface Account {
  kind: Kind;
  name: string;
  code?: object;
}

export interface Profiler {
  /** Times a synchronous stretch of work. With `isNew` false, it continues a call that was counted before. */
  time<T>(account: Account, work: () => T, isNew?: boolean): T;
  /** Adds time that passed while work was waited for. */
  waited(account: Account, milliseconds: number): void;
}

/** Set only under `--profile`. */
export let profiler: Profiler | undefined;

export function setProfiler(next: Profiler): void {
  profiler = next;
}

/** The same steps, timed. With `countsWaiting`, the time between them counts as well. */
export function timed<T>(account: Account, steps: Steps<T>, countsWaiting = false): Steps<T> {
  let pausedAt: number | undefined;
  return inStretches(steps, (stretch) => {
    if (countsWaiting && pausedAt !== undefined) profiler!.waited(account, performance.now() - pausedAt);
    const step = profiler!.time(account, stretch, pausedAt === undefined);
    pausedAt = performance.now();
    return step;
  });
}
