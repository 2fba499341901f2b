import { type MillraceError, toError } from '../base/error.ts';
import { Failures, reportStray } from '../base/failures.ts';
import { isThenable, perform, type Steps } from '../base/steps.ts';
import { STATE } from '../views/state.ts';
import type { View } from '../views/view.ts';

/** Failed views that no build or render has met yet. Should none ever do, the process says so as it ends. */
const unmet = new Set<View>();

function reportUnmet(): void {
  for (const view of unmet) if (!view[STATE].isFailureKnown) reportStray(view[STATE].failure!);
}

/**
 * The views that are still loading, and those that could not be loaded. Adding a view neither waits nor throws,
 * so the tasks do both for it: then one run names every broken file, and a watcher outlives them.
 */
export class Loading {
  readonly #pending = new Set<Promise<void>>();
  readonly #failed = new Set<View>();

  /** `isHeard` tells that a callback or a listener gets any error. */
  start(view: View, steps: Steps, isHeard: boolean): void {
    const state = view[STATE];
    const fail = (error: unknown) => {
      state.failure = toError(error, 'MIDDLEWARE_FAILED');
      this.#failed.add(view);
      if (isHeard) return;
      if (!process.listeners('exit').includes(reportUnmet)) process.on('exit', reportUnmet);
      unmet.add(view);
    };
    try {
      const outcome = perform(steps);
      if (!isThenable(outcome)) return;
      const loading = outcome.catch(fail).then(() => {
        state.loading = undefined;
        this.#pending.delete(loading);
      });
      this.#pending.add((state.loading = loading));
    } catch (error) {
      fail(error);
    }
  }

  /** A view that was replaced or deleted fails nothing any more. */
  forget(view: View): void {
    this.#failed.delete(view);
    unmet.delete(view);
  }

  async settled(): Promise<void> {
    while (this.#pending.size > 0) await Promise.all(this.#pending);
  }

  throwIfFailed(earlier: MillraceError | undefined): void {
    const failures = new Failures();
    if (earlier) failures.add(earlier);
    for (const view of this.#failed) {
      const state = view[STATE];
      unmet.delete(view);
      // `src` has put that error into its stream, where the user may have handled it.
      if (!(state.isTransient && state.isFailureKnown)) failures.add(state.failure!);
    }
    if (earlier && this.#failed.size === 0) throw earlier;
    failures.throwIfAny();
  }
}
