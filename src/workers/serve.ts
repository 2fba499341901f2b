// The worker's end of a thread, and of the child process that builds aside.
import fs from 'node:fs';
import { text } from 'node:stream/consumers';
import { serialize } from 'node:v8';
import { MessagePort, parentPort } from 'node:worker_threads';
import { sendError } from '../base/sent-error.ts';
import type { Data } from '../base/values.ts';
import type { AsideOrder } from './aside.ts';
import type { Launch, Result, Step } from './messages.ts';
import { type LoadApp, Session } from './session.ts';
import { compare, type Digests, loadedFiles, refusal, streamedFiles, unreadFiles } from './sources.ts';

const PROGRESS_EVERY_MS = 100;

export interface ThreadOrder {
  launch: Launch;
  steps: Step[];
  staging?: string;
  /** The coordinator's sources, where the worker has its own copy of them. */
  sources?: Digests;
}

export function serveThread(load: LoadApp): (order: ThreadOrder) => Promise<Result> {
  let session: Session | undefined;
  let ports: MessagePort[] | undefined;
  let last: Promise<Result> | undefined;
  const run = async ({ launch, steps, staging, sources }: ThreadOrder) => {
    session ??= new Session(launch, load, staging);
    // A task that can never finish is found when nothing keeps the thread alive, as the pool's ports would.
    ports ??= ((process as Data)._getActiveHandles?.() ?? []).filter((one: unknown) => one instanceof MessagePort);
    for (const port of ports!) port.unref();
    const report = () => {
      const { written = 0, unchanged = 0 } = session?.app?.outputs ?? {};
      parentPort!.postMessage({ files: written + unchanged });
    };
    const ticker = setInterval(report, PROGRESS_EVERY_MS).unref();
    try {
      return await (sources ? runAndCompare(session, steps, sources) : session.run(steps));
    } finally {
      clearInterval(ticker);
      for (const port of ports!) port.ref();
    }
  };
  // Each step builds on those before it.
  return (order) => (last = last?.then((earlier) => (earlier.error ? earlier : run(order))) ?? run(order));
}

/** Which files a task reads is known only once it has run. */
async function runAndCompare(session: Session, steps: Step[], expected: Digests): Promise<Result> {
  // Before any page renders, since a page may load one more and the coordinator renders none.
  let loaded: string[] | undefined;
  const result = await session.run(steps, () => (loaded ??= loadedFiles(session.app!)));
  const { app, share } = session;
  if (!app || !share) return result;
  const differences = compare(
    expected,
    [...(loaded ?? loadedFiles(app)), ...streamedFiles(session.timeline!, share)],
    unreadFiles(share),
  );
  return differences.length > 0 ? { ...session.result(undefined), error: sendError(refusal(differences)) } : result;
}

export async function serveAside(load: LoadApp): Promise<void> {
  const { launch, steps, staging, upTo, answer }: AsideOrder = JSON.parse(await text(process.stdin));
  const session = new Session(launch, load, staging);
  const finish = (result: Result) => {
    fs.writeFileSync(answer, serialize(result));
    process.exit();
  };
  finish(await session.run(steps, (renderer) => renderer === upTo && finish(session.result(session.share))));
}
