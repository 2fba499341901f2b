import type { Piscina } from 'piscina';
import { MillraceError, messageOf } from '../base/error.ts';
import { lazy } from '../base/lazy.ts';
import { WORKER_SCRIPT } from './aside.ts';
import type { Launch, Result } from './messages.ts';
import type { ThreadOrder } from './serve.ts';

const piscina = lazy<{ Piscina: typeof Piscina }>('piscina');

/** One worker thread. It has a pool to itself, since each step must find the app as the one before left it. */
export class Thread {
  readonly #launch: Launch;
  readonly #pool: Piscina<ThreadOrder, Result>;
  #onProgress: ((files: number) => void) | undefined;
  #crash: unknown;

  constructor(launch: Launch) {
    this.#launch = launch;
    this.#pool = new (piscina().Piscina)({
      filename: WORKER_SCRIPT,
      minThreads: 1,
      maxThreads: 1,
      // A step then waits in the thread, and not for a turn of this busy one.
      concurrentTasksPerWorker: 2,
      argv: launch.words,
      // Otherwise an idle thread blocks, and holds back what it has printed.
      atomics: 'disabled',
      recordTiming: false,
    });
    this.#pool.on('message', ({ files }: { files: number }) => this.#onProgress?.(files));
    // The pool replaces a thread that dies between steps, with one that knows nothing of the earlier ones.
    this.#pool.on('error', (error) => (this.#crash ??= error));
  }

  async run(order: Omit<ThreadOrder, 'launch'>, onProgress?: (files: number) => void): Promise<Result> {
    try {
      if (this.#crash) throw this.#crash;
      this.#onProgress = onProgress;
      const result = await this.#pool.run({ launch: this.#launch, ...order });
      if (onProgress) this.#onProgress = undefined;
      return result;
    } catch (cause) {
      this.#crash ??= cause;
      throw new MillraceError('WORKER_FAILED', `A worker thread stopped: ${messageOf(cause)}`, { cause });
    }
  }

  close(): Promise<void> {
    return this.#pool.destroy();
  }
}
