import type { Steps } from './steps.ts';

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
export function* timed<T>(account: Account, steps: Steps<T>, countsWaiting = false): Steps<T> {
  let step = profiler!.time(account, () => steps.next());
  while (!step.done) {
    const since = performance.now();
    let resume: () => typeof step;
    try {
      const value = yield step.value;
      resume = () => steps.next(value);
    } catch (error) {
      resume = () => steps.throw(error);
    }
    if (countsWaiting) profiler!.waited(account, performance.now() - since);
    step = profiler!.time(account, resume, false);
  }
  return step.value;
}
