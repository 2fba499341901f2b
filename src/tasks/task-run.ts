import { AsyncLocalStorage } from 'node:async_hooks';
import type { MillraceError } from '../base/error.ts';
import { type AnyStream, follow, type Link, type Supervisor } from './pipe-graph.ts';
import { fromPluginError } from './plugin-error.ts';

const current = new AsyncLocalStorage<TaskRun>();

/** The run of the task whose code is executing, however many callbacks later. */
export function currentRun(): TaskRun | undefined {
  const run = current.getStore();
  return run?.isActive ? run : undefined;
}

/** One run of one task's function, with the pipelines that it started. */
export class TaskRun implements Supervisor {
  readonly name: string;
  readonly options: Record<string, unknown>;
  /** How many runs this one was started from inside of. */
  readonly depth: number;
  isActive = true;
  /** An error that the user handled. It fails the task after all if the pipeline then cannot end. */
  handledError: MillraceError | undefined;
  readonly done: Promise<void>;

  readonly #links = new Set<Link>();
  readonly #broken = new Set<Link>();
  readonly #cleanUps: (() => void)[] = [];
  #hasReturned = false;
  #isCheckDue = false;
  #settle!: (error?: unknown) => void;

  constructor(name: string, options: Record<string, unknown>) {
    this.depth = (currentRun()?.depth ?? 0) + 1;
    this.name = name;
    this.options = options;
    this.done = new Promise((resolve, reject) => {
      this.#settle = (error) => (error === undefined ? resolve() : reject(error));
    });
  }

  enter<T>(work: () => T): T {
    return current.run(this, work);
  }

  onEnd(cleanUp: () => void): void {
    this.#cleanUps.push(cleanUp);
  }

  /** The task's own code is through; its pipelines, and a stream that it returned, are all that is left. */
  returned(stream?: AnyStream): void {
    if (stream) {
      const link = follow(stream);
      link.isFed = true;
      link.supervise(this);
      this.#links.add(link);
      if (stream.errored) this.failed(link, stream.errored, false);
    }
    this.#hasReturned = true;
    this.changed();
  }

  end(error?: unknown): void {
    if (!this.isActive) return;
    this.isActive = false;
    // A failed task writes no more. What its other stages say as they stop would only hide the cause.
    if (error !== undefined) {
      for (const { stream, role } of this.#links) {
        stream.on('error', () => {});
        if (role) stream.destroy();
      }
    }
    for (const cleanUp of this.#cleanUps.splice(0)) cleanUp();
    this.#links.clear();
    this.#broken.clear();
    this.#settle(error);
  }

  /** The process has nothing left to do, so nobody is going to read these streams, or end those that have finished. */
  rescue(): void {
    for (const link of this.#links) {
      link.drain();
      if (link.hasFinished && !link.stream.readableLength && !this.handledError) link.hasEnded = true;
    }
    this.changed();
  }

  get isWaitingForStreams(): boolean {
    return this.#hasReturned;
  }

  add(link: Link): void {
    this.#links.add(link);
    this.changed();
  }

  changed(): void {
    if (this.#isCheckDue || !this.isActive) return;
    this.#isCheckDue = true;
    // Later, so that a chain of `.pipe()` calls is complete and the listeners of an event have had their turn.
    setImmediate(() => this.#check());
  }

  failed(link: Link, error: unknown, isHandled: boolean): void {
    if (!isHandled) return this.end(fromPluginError(error));
    this.handledError = fromPluginError(error);
    this.#broken.add(link);
    this.changed();
  }

  #check(): void {
    this.#isCheckDue = false;
    if (!this.isActive) return;
    if ([...this.#broken].some(cannotEnd)) return this.end(this.handledError);
    const last = [...this.#links].filter((link) => link.next.length === 0);
    // Until the task returns, it may still pipe a stream on, unless it is waiting for that stream's end.
    for (const link of last) if (this.#hasReturned || link.endListeners > link.ownEndListeners) link.drain();
    if (this.#hasReturned && last.every((link) => link.isDone || !link.isFed)) this.end();
  }
}

function cannotEnd({ stream, hasEnded, lostInput }: Link): boolean {
  return !hasEnded && (stream.destroyed === true || (lostInput && !stream._writableState?.ended));
}
