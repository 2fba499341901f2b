import { setTimeout as sleep } from 'node:timers/promises';
import type { Job, Queue, QueueEvents } from 'bullmq';
import type { App } from '../../app.ts';
import { MillraceError, messageOf } from '../../base/error.ts';
import { allOrErrors } from '../coordinator.ts';
import type { Assignment, Crew } from '../crew.ts';
import type { Launch, Result } from '../messages.ts';
import { ALL, divide, NONE, portableName } from '../portion.ts';
import { codeFiles, digests, loadedFiles, streamedFiles } from '../sources.ts';
import { type Connection, unreachable } from './connection.ts';
import { Delivery } from './delivery.ts';
import { type JobData, KEEP_SECONDS, type Order, Parcels, type SentFile } from './parcels.ts';

const LOOK_EVERY_MS = 500;
const WARN_AFTER_MS = 2000;
const JOB_OPTIONS = {
  attempts: 3,
  removeOnComplete: { age: KEEP_SECONDS },
  removeOnFail: { age: KEEP_SECONDS },
};

export interface QueueSettings {
  launch: Launch;
  version: string;
  /** By default, one for each worker that is there. */
  shares: number | undefined;
}

/** `--queue`. The coordinator builds no share, but runs the task without files to learn what it reads and where it writes. */
export class QueueCrew implements Crew {
  readonly ownPortion = NONE;
  readonly #connection: Connection;
  readonly #settings: QueueSettings;
  readonly #queue: Queue<JobData, string>;
  readonly #events: QueueEvents;
  readonly #parcels: Parcels;
  /** What this build has put into Redis. */
  readonly #leftovers: (() => Promise<unknown>)[] = [];

  constructor(connection: Connection, settings: QueueSettings) {
    const { bullmq, redis, name } = connection;
    this.#connection = connection;
    this.#settings = settings;
    this.#parcels = new Parcels(connection);
    // A lost connection is noticed in `#supervise`.
    this.#queue = new bullmq.Queue<JobData, string>(name, { connection: redis }).on('error', () => {});
    this.#events = new bullmq.QueueEvents(name, { connection: redis }).on('error', () => {}).setMaxListeners(0);
    this.#queue.setMaxListeners(0);
  }

  async ready(): Promise<void> {}

  load(): [] {
    return [];
  }

  assign(assignment: Assignment): Promise<unknown>[] {
    const start = async () => {
      const done = new AbortController();
      try {
        await Promise.race([this.#run(assignment, done.signal), this.#supervise(assignment.app, done.signal)]);
      } finally {
        done.abort();
      }
    };
    return [assignment.ownRun.then(start, () => {})];
  }

  async close(): Promise<void> {
    const { redis } = this.#connection;
    if (redis.status === 'ready') await Promise.allSettled(this.#leftovers.map((remove) => remove()));
    await Promise.race([
      Promise.allSettled([this.#events.close(), this.#queue.close()]),
      sleep(1000, 0, { ref: false }),
    ]);
    redis.disconnect();
  }

  async #run(assignment: Assignment, signal: AbortSignal): Promise<void> {
    const { app, timeline, share } = assignment;
    const { steps } = timeline;
    const { launch, version, shares } = this.#settings;
    const order: Order = {
      version,
      assemblefile: portableName(process.cwd(), launch.file),
      words: launch.words,
      steps,
      code: digests(codeFiles(launch.file)),
      sources: digests([...loadedFiles(app), ...streamedFiles(timeline, share)]),
    };
    const id = await this.#parcels.send([order]);
    this.#leftovers.push(() => this.#parcels.remove(id));
    let count = shares;
    while (!(count ||= await this.#queue.getWorkersCount())) await sleep(LOOK_EVERY_MS, 0, { signal });

    await this.#events.waitUntilReady();
    const { name } = steps.at(-1)!.task;
    const jobs = await this.#queue.addBulk(
      divide(ALL, count).map((portion) => ({ name, data: { order: id, portion }, opts: JOB_OPTIONS })),
    );
    const delivery = new Delivery(share.log.dests, order);
    await allOrErrors(jobs.map((job) => this.#collect(job, assignment, delivery)));
  }

  async #collect(job: Job<JobData, string>, assignment: Assignment, delivery: Delivery): Promise<void> {
    const { index, count } = job.data.portion;
    const onProgress = ({ jobId, data }: { jobId: string; data: unknown }) =>
      jobId === job.id && assignment.onProgress(index, Number(data));
    this.#leftovers.push(() => job.remove());
    this.#events.on('progress', onProgress);
    const parcel = await job.waitUntilFinished(this.#events).catch((cause: unknown) => {
      throw new MillraceError('WORKER_FAILED', `Share ${index + 1} of ${count} of "${job.name}": ${messageOf(cause)}`);
    });
    this.#events.off('progress', onProgress);
    assignment.onProgress(index, 0);

    try {
      const result = await this.#parcels.read<Result>(parcel, 0);
      delivery.check(result);
      assignment.accept(result);
      for (let part = 1, received = 0; received < result.files.length; part++) {
        for (const sent of await this.#parcels.read<SentFile[]>(parcel, part)) {
          const hasChanged = delivery.write(result.files[sent.index]!, sent);
          if (hasChanged !== undefined) assignment.app.outputs.count(hasChanged);
          received++;
        }
      }
    } finally {
      await this.#parcels.remove(parcel);
    }
  }

  /** Rejects once the queue has been without Redis, or without a worker, for too long. */
  async #supervise(app: App, signal: AbortSignal): Promise<never> {
    const { redis, name, shown, patienceMs } = this.#connection;
    const seconds = patienceMs / 1000;
    for (let lastSeen = Date.now(); ; await sleep(LOOK_EVERY_MS, 0, { signal })) {
      const isConnected = redis.status === 'ready';
      // A question that is asked as the connection breaks waits for the next one.
      const asking = isConnected && Promise.race([this.#queue.getWorkersCount(), sleep(patienceMs, 0, { ref: false })]);
      if (await asking) lastSeen = Date.now();
      const waited = Date.now() - lastSeen;
      if (waited >= patienceMs && redis.status !== 'ready')
        throw unreachable(shown, `it has been gone for ${seconds} s`);
      if (waited >= patienceMs) {
        throw new MillraceError('NO_WORKER', `The queue "${name}" at ${shown} has had no worker for ${seconds} s`, {
          hint: 'Start one with `millrace --worker --queue …`, or wait longer with ?wait=<seconds> in the address.',
        });
      }
      if (isConnected && waited >= WARN_AFTER_MS) app.warn(`The queue "${name}" has no worker. Waiting for one.`);
    }
  }
}
