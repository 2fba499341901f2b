import { availableParallelism } from 'node:os';
import {
  isMainThread,
  MessageChannel,
  type MessagePort,
  receiveMessageOnPort,
  Worker,
  workerData,
} from 'node:worker_threads';

/** A job's result, or nothing if it threw: whoever posted it then does it again, and so gets the real error. */
export type Outcome<Result> = { value: Result } | undefined;

export interface Batch<Result> {
  outcomes?: Outcome<Result>[];
}

/** The slots of the counters that the threads share. */
const [READY, ANSWERED] = [0, 1];
const PATIENCE_MS = 60_000;

/**
 * A thread that takes pure work off the main one. It is only ever an offer: until it has started, and wherever it
 * cannot, the caller does the work itself. Results are collected synchronously, so callers need no second code path.
 */
export class SecondThread<Job, Result> {
  /** Off where the other cores have work already. */
  static isAllowed = isMainThread;

  readonly #script: URL;
  readonly #counters = new Int32Array(new SharedArrayBuffer(8));
  readonly #open: Batch<Result>[] = [];
  #port: MessagePort | undefined;
  #hasStarted = false;
  #received = 0;

  constructor(script: URL) {
    this.#script = script;
  }

  /** Starts the thread if need be, and tells whether it takes jobs yet. */
  isReady(): boolean {
    if (!this.#hasStarted && SecondThread.isAllowed) this.#start();
    return SecondThread.isAllowed && Atomics.load(this.#counters, READY) === 1;
  }

  /** How many batches it has yet to finish. */
  get backlog(): number {
    return this.#received + this.#open.length - Atomics.load(this.#counters, ANSWERED);
  }

  post(jobs: Job[]): Batch<Result> {
    const batch = {};
    this.#open.push(batch);
    this.#port!.postMessage(jobs);
    return batch;
  }

  /** The outcomes of a batch, if it is finished. */
  poll(batch: Batch<Result>): Outcome<Result>[] | undefined {
    while (!batch.outcomes && this.#received < Atomics.load(this.#counters, ANSWERED)) {
      this.#open.shift()!.outcomes = receiveMessageOnPort(this.#port!)!.message;
      this.#received++;
    }
    return batch.outcomes;
  }

  /** Waits for a batch. Should the thread have died, there are no outcomes. */
  collect(batch: Batch<Result>): Outcome<Result>[] {
    while (!this.poll(batch)) {
      const isAlive = Atomics.load(this.#counters, READY) === 1;
      if (isAlive && Atomics.wait(this.#counters, ANSWERED, this.#received, PATIENCE_MS) !== 'timed-out') continue;
      Atomics.store(this.#counters, READY, 0);
      return [];
    }
    return batch.outcomes!;
  }

  #start(): void {
    this.#hasStarted = true;
    if (availableParallelism() < 2) return;
    const { port1, port2 } = new MessageChannel();
    this.#port = port1;
    try {
      const settings = { workerData: { port: port2, counters: this.#counters }, transferList: [port2], execArgv: [] };
      const worker = new Worker(this.#script, { ...settings, resourceLimits: { maxYoungGenerationSizeMb: 8 } });
      worker.on('error', () => Atomics.store(this.#counters, READY, 0)).unref();
    } catch {
      // Threads may be forbidden or used up.
    }
  }
}

/** The other side: answers each batch, for as long as the process lives. */
export function serve<Job>(work: (job: Job) => unknown): void {
  const { port, counters } = workerData as { port: MessagePort; counters: Int32Array };
  const attempt = (job: Job) => {
    try {
      return { value: work(job) };
    } catch {
      return undefined;
    }
  };
  port.on('message', (jobs: Job[]) => {
    port.postMessage(jobs.map(attempt));
    Atomics.add(counters, ANSWERED, 1);
    Atomics.notify(counters, ANSWERED);
  });
  Atomics.store(counters, READY, 1);
}
