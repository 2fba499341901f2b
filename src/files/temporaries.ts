import fs from 'node:fs';
import path from 'node:path';
import { threadId } from 'node:worker_threads';

const TEMPORARY = /^\.millrace-(\d+)-\d+-\d+\.tmp$/;

let count = 0;

/** A name that the next build removes, should this one be killed. */
export function temporaryIn(folder: string): string {
  return `${folder}${path.sep}.millrace-${process.pid}-${threadId}-${count++}.tmp`;
}

/** Removes what a killed build left behind, but not the work of one that still runs. */
export function removeLeftovers(folder: string): void {
  for (const name of fs.readdirSync(folder)) {
    const owner = TEMPORARY.exec(name)?.[1];
    if (owner && !isRunning(Number(owner))) fs.rmSync(path.join(folder, name), { recursive: true, force: true });
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
