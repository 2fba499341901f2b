import { availableParallelism } from 'node:os';
import { isMainThread, MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';

/** A job's result, or nothing if it threw: whoever posted it then does it again, and so gets the real error. */
export type Outcome<Result> = { value: Result } | undefined;

export interface Batch<Result> {
  outcomes?: Outcome<Result>[];
}

/** One kind of job. The default export of `script` does it. */
export interface Lane {
  script: string;
  port: MessagePort;
  counters: Int32Array;
}

/** The slots of the counters that the threads share. */
export const [READY, ANSWERED] = [0, 1];
const PATIENCE_MS = 60_000;

/** Where lanes are announced. It is null if there can be no thread. */
let office: MessagePort | null | undefined;
let hasDied = false;

/**
 * Takes one kind of pure work off the main thread; all kinds share one thread. It is only ever an offer: until that has
 * started, and wherever it cannot, the caller does the work itself. Results are collected synchronously, so callers
 * need no second code path.
 */
export class SecondThread<Job, Result> {
  /** Off where the other cores have work already. */
  static isAllowed = isMainThread;

  readonly #script: URL;
  readonly #counters = new Int32Array(new SharedArrayBuffer(8));
  readonly #open: Batch<Result>[] = [];
  #port: MessagePort | undefined;
  #received = 0;

  constructor(script: URL) {
    this.#script = script;
  }

  /** Starts the thread if need be, and tells whether it takes jobs yet. */
  isReady(): boolean {
    if (!SecondThread.isAllowed || hasDied) return false;
    this.#port ??= this.#openLane();
    return Atomics.load(this.#counters, READY) === 1;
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
      hasDied ||= Atomics.wait(this.#counters, ANSWERED, this.#received, PATIENCE_MS) === 'timed-out';
      if (hasDied) return [];
    }
    return batch.outcomes!;
  }

  #openLane(): MessagePort {
    const { port1, port2 } = new MessageChannel();
    const lane: Lane = { script: this.#script.href, port: port2, counters: this.#counters };
    if (office === undefined) office = startThread();
    office?.postMessage(lane, [port2]);
    return port1;
  }
}

export function attempt<Job, Result>(work: (job: Job) => Result, job: Job): Outcome<Result> {
  try {
    return { value: work(job) };
  } catch {
    return undefined;
  }
}

function startThread(): MessagePort | null {
  if (availableParallelism() < 2) return null;
  const { port1, port2 } = new MessageChannel();
  try {
    const worker = new Worker(new URL('second-thread.js', import.meta.url), {
      workerData: port2,
      transferList: [port2],
      execArgv: [],
      resourceLimits: { maxYoungGenerationSizeMb: 8 },
    });
    worker.on('error', () => (hasDied = true)).unref();
    return port1;
  } catch {
    // Threads may be forbidden or used up.
    return null;
  }
}
