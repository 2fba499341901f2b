// The other side of `SecondThread`: it answers each batch, for as long as the process lives.
import { type MessagePort, workerData } from 'node:worker_threads';
import { ANSWERED, attempt, type Lane, READY } from './second-thread.ts';

async function serve({ script, port, counters }: Lane): Promise<void> {
  const { default: work } = await import(script);
  port.on('message', (jobs: unknown[]) => {
    port.postMessage(jobs.map((job) => attempt(work, job)));
    Atomics.add(counters, ANSWERED, 1);
    Atomics.notify(counters, ANSWERED);
  });
  Atomics.store(counters, READY, 1);
}

// A lane that cannot load is never ready, and its work stays on the main thread.
(workerData as MessagePort).on('message', (lane: Lane) => void serve(lane).catch(() => {}));
