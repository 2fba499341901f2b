import type { MillraceError } from './error.ts';

const PATIENCE_MS = 15_000;

interface Wait {
  /** The error that names what never answered. */
  describe(): MillraceError;
  /** Called instead, once, if given: a last try at getting the work moving. */
  rescue?: (() => void) | undefined;
  /** A task may wait for ever on purpose, as one that serves does; and what it waits for explains a stall better. */
  isTask?: boolean;
}

const waits = new Map<Wait, { reject(error: MillraceError): void; since: number }>();
let reminder: NodeJS.Timeout | undefined;

/** Rejects if the process runs out of work before the promise settles, which proves that it never would. */
export function unlessStalled<T>(promise: PromiseLike<T>, wait: Wait): Promise<T> {
  if (!reminder) {
    process.on('beforeExit', giveUpOne);
    reminder = setInterval(remind, PATIENCE_MS).unref();
  }
  return new Promise<T>((resolve, reject) => {
    waits.set(wait, { reject, since: Date.now() });
    promise.then(resolve, reject);
  }).finally(() => waits.delete(wait));
}

function giveUpOne(): void {
  const newestFirst = [...waits.keys()].reverse();
  const wait =
    newestFirst.find((other) => !other.isTask) ?? newestFirst.find((other) => other.rescue) ?? newestFirst[0];
  if (!wait) return;
  // On the event loop, so that the process comes back here for the next one.
  setImmediate(() => {
    const { rescue } = wait;
    wait.rescue = undefined;
    if (rescue) rescue();
    else waits.get(wait)?.reject(wait.describe());
  });
}

/** A server or a timer keeps the process alive, so a stall cannot be proven; it can still be named. */
function remind(): void {
  for (const [wait, state] of waits) {
    if (wait.isTask || Date.now() - state.since < PATIENCE_MS) continue;
    state.since = Infinity;
    console.warn(`millrace: still waiting. ${wait.describe().message}`);
  }
}
