// The last resort, when code reads what another share has made and nobody has sent it: build the task here too.
// A property cannot wait for a promise, so a child process does that while this one stands still.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { deserialize } from 'node:v8';
import { MillraceError } from '../base/error.ts';
import { receiveError } from '../base/sent-error.ts';
import { Ledger } from './ledger.ts';
import type { Launch, Result, Step } from './messages.ts';
import { ALL } from './portion.ts';
import { staged } from './write-log.ts';

export const WORKER_SCRIPT = fileURLToPath(new URL('worker.js', import.meta.url));

export interface AsideOrder {
  launch: Launch;
  steps: Step[];
  staging: string;
  upTo: number | undefined;
  answer: string;
}

export function buildAside(launch: Launch, steps: Step[], upTo: number | undefined): Ledger {
  fs.mkdirSync(launch.scratch, { recursive: true, mode: 0o700 });
  const folder = fs.mkdtempSync(path.join(launch.scratch, 'aside-'));
  const order: AsideOrder = {
    launch,
    steps: steps.map(({ task, portion }) => (portion ? { task, portion: ALL } : { task })),
    staging: path.join(folder, 'outputs'),
    upTo,
    answer: path.join(folder, 'answer'),
  };
  const child = spawnSync(process.execPath, [WORKER_SCRIPT, ...launch.words], {
    input: JSON.stringify(order),
    stdio: ['pipe', 'ignore', 'pipe'],
    maxBuffer: Infinity,
  });
  if (!fs.existsSync(order.answer)) {
    const why = child.error?.message ?? (String(child.stderr).trim() || child.signal);
    throw new MillraceError('WORKER_FAILED', `Cannot build the pages of the other shares: ${why}`);
  }
  const { error, root, ledger }: Result = deserialize(fs.readFileSync(order.answer));
  if (error) throw receiveError(error, root);
  return new Ledger([ledger!], (output) => staged(order.staging, output));
}
