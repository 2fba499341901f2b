import fs from 'node:fs';
import path from 'node:path';
import type { Job } from 'bullmq';
import { messageOf } from '../../base/error.ts';
import { receiveError, sendError } from '../../base/sent-error.ts';
import type { Launch, Result } from '../messages.ts';
import { NONE, portableName } from '../portion.ts';
import { compare, refusal } from '../sources.ts';
import { Thread } from '../thread.ts';
import { staged } from '../write-log.ts';
import type { Connection } from './connection.ts';
import { type JobData, type Order, Parcels, type SentFile } from './parcels.ts';

const BATCH_BYTES = 4 * 2 ** 20;
/** The build runs on another thread, so this one is always free to renew its lock, and the lock can be short. */
const STALLING = { lockDuration: 8000, stalledInterval: 2000, maxStalledCount: 3 };

export interface WorkerSettings {
  launch: Launch;
  version: string;
  /** How many shares to build at once. */
  jobs: number;
  say(line: string): void;
  warn(message: string): void;
}

/** Builds shares from the queue. The first signal lets those at hand finish. */
export async function work(connection: Connection, settings: WorkerSettings): Promise<void> {
  const { bullmq, redis, name, shown } = connection;
  const parcels = new Parcels(connection);
  const worker = new bullmq.Worker<JobData, string>(name, (job) => runJob(job, parcels, settings), {
    ...STALLING,
    connection: redis,
    concurrency: settings.jobs,
  });
  let lastError: string | undefined;
  redis.on('ready', () => (lastError = undefined));
  worker.on('error', (error) => {
    if (lastError === undefined) settings.warn(`${shown}: ${(lastError = messageOf(error))}. Trying again.`);
  });
  worker.on('failed', (job, error) => settings.warn(`${job ? titleOf(job) : 'A job'} failed: ${error.message}`));
  await worker.waitUntilReady();
  settings.say(`Waiting for jobs on the queue "${name}" at ${shown}`);

  await new Promise<void>((resolve) => {
    const stop = () => {
      process.off('SIGINT', stop).off('SIGTERM', stop);
      resolve();
    };
    process.on('SIGINT', stop).on('SIGTERM', stop);
  });
  await worker.close(redis.status !== 'ready');
  redis.disconnect();
}

/** A build's error is a result, which another try would not change. What is thrown, BullMQ tries again. */
async function runJob(job: Job<JobData>, parcels: Parcels, settings: WorkerSettings): Promise<string> {
  const order = await parcels.read<Order>(job.data.order, 0);
  const scratch = path.join(settings.launch.scratch, job.token!.replace(/\W/g, '-'));
  const staging = path.join(scratch, 'outputs');
  settings.say(`… ${titleOf(job)}`);
  try {
    const result = refuse(order, settings) ?? (await build(job, order, { ...settings.launch, scratch }, staging));
    const parcel = await parcels.send(partsOf(result, staging));
    if (result.error) settings.warn(`${titleOf(job)}: ${receiveError(result.error, result.root).message}`);
    else settings.say(`✓ ${titleOf(job)}: ${result.files.length} files`);
    return parcel;
  } finally {
    await fs.promises.rm(scratch, { recursive: true, force: true });
  }
}

/** Before any of the project's code runs. */
function refuse(order: Order, { launch, version }: WorkerSettings): Result | undefined {
  const assemblefile = portableName(process.cwd(), launch.file);
  const differences = [
    ...(order.version === version ? [] : [`Millrace is ${version} and not ${order.version}`]),
    ...(order.assemblefile === assemblefile ? [] : [`it runs ${assemblefile} and not ${order.assemblefile}`]),
    ...compare(order.code),
  ];
  if (differences.length === 0) return undefined;
  const error = sendError(refusal(differences));
  return { root: process.cwd(), error, warnings: [], written: 0, unchanged: 0, files: [] };
}

/** In a new thread, so that no job sees what another has left. */
async function build(job: Job<JobData>, order: Order, launch: Launch, staging: string): Promise<Result> {
  const last = order.steps.at(-1);
  const steps = order.steps.map((step) =>
    step.portion ? { ...step, portion: step === last ? job.data.portion : NONE } : step,
  );
  const thread = new Thread({ ...launch, words: order.words });
  try {
    const onProgress = (files: number) => files !== job.progress && void job.updateProgress(files).catch(() => {});
    return await thread.run({ steps, staging, sources: order.sources }, onProgress);
  } finally {
    await thread.close();
  }
}

function* partsOf(result: Result, staging: string): Iterable<Result | SentFile[]> {
  yield { ...result, written: 0, unchanged: 0 };
  let batch: SentFile[] = [];
  let size = 0;
  for (const [index, { target, isFolder }] of result.files.entries()) {
    const file = staged(staging, target);
    const bytes = isFolder ? Buffer.alloc(0) : fs.readFileSync(file);
    batch.push({ index, bytes, mode: fs.statSync(file).mode });
    if ((size += bytes.length) < BATCH_BYTES) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

function titleOf({ name, data: { portion } }: Job<JobData>): string {
  return `${name}, share ${portion.index + 1} of ${portion.count}`;
}
