// Less reads its imports by itself, a task may read anything, and nobody declares it. So a tracked build wraps the
// functions of `fs`, and those that lead out of the process, before the assemblefile is loaded.
import childProcess from 'node:child_process';
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import net from 'node:net';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import threads from 'node:worker_threads';
import type { Data, Loose } from '../base/values.ts';
import { isMuted, unseen } from './hooks.ts';

/** `probe` asks whether a name exists, `stat` about a file's contents too, `walk` about all below a folder. */
export type Reading = 'probe' | 'stat' | 'read' | 'walk';
export type Writing = 'write' | 'append' | 'remove' | 'mkdir';

export interface Witness {
  /** Called before the file is read, so that an edit in between is not missed. */
  reads(file: string, how: Reading): void;
  /** Returns whether it may happen. */
  writes(file: string, how: Writing): boolean;
  /** What another process, a thread or the network gives cannot be known. */
  reachesOut(child?: childProcess.ChildProcess): void;
  /** A server or a watcher was started. */
  settlesIn(): void;
}

type Use = Reading | Writing | undefined;

/** What each function does with its first arguments. */
const USES: Record<string, Use[]> = {
  access: ['probe'],
  exists: ['probe'],
  stat: ['stat'],
  lstat: ['stat'],
  readFile: ['read'],
  readdir: ['read'],
  opendir: ['read'],
  open: ['read'],
  writeFile: ['write'],
  appendFile: ['append'],
  copyFile: ['read', 'write'],
  cp: ['walk', 'write'],
  rename: ['remove', 'write'],
  symlink: [undefined, 'write'],
  mkdir: ['mkdir'],
  rm: ['remove'],
  rmdir: ['remove'],
  unlink: ['remove'],
};

export function installSpy(witness: Witness): void {
  for (const name of Object.keys(USES)) {
    const allows = (args: Loose[]) => report(witness, name, args);
    wrap(fs, `${name}Sync`, (call, args) => (allows(args) ? unseen(call) : undefined));
    wrap(fs, name, (call, args) => (allows(args) ? call() : process.nextTick(args.at(-1), null)));
    wrap(fs.promises, name, (call, args) => (allows(args) ? call() : Promise.resolve()));
  }
  const after = (tell: (self: Loose) => void) => (call: () => unknown, _: unknown[], self: unknown) => {
    const result = call();
    tell(self);
    return result;
  };
  const [reachOut, settleIn] = [after(() => witness.reachesOut()), after(() => witness.settlesIn())];
  wrap(
    childProcess.ChildProcess.prototype,
    'spawn',
    after((child) => witness.reachesOut(child)),
  );
  for (const name of ['spawnSync', 'execSync', 'execFileSync']) wrap(childProcess, name, reachOut);
  wrap(threads.Worker.prototype, 'postMessage', reachOut);
  wrap(net.Socket.prototype, 'connect', reachOut);
  wrap(globalThis, 'fetch', reachOut);
  wrap(net.Server.prototype, 'listen', settleIn);
  for (const name of ['watch', 'watchFile']) wrap(fs, name, settleIn);
  syncBuiltinESMExports();
}

function wrap(owner: Data, name: string, around: (call: () => unknown, args: Loose[], self: unknown) => unknown): void {
  const original: Loose = owner[name];
  if (typeof original !== 'function') return;
  function wrapper(this: unknown, ...args: unknown[]) {
    return isMuted ? original.apply(this, args) : around(() => original.apply(this, args), args, this);
  }
  // `promisify` and callers that count parameters look at these.
  const { prototype: _, ...properties } = Object.getOwnPropertyDescriptors<object>(original);
  owner[name] = Object.defineProperties(wrapper, properties as PropertyDescriptorMap);
}

function report(witness: Witness, name: string, args: Loose[]): boolean {
  let isAllowed = true;
  for (const [index, listed] of USES[name]!.entries()) {
    const file = toPath(args[index]);
    if (!file || !listed) continue;
    const use = name === 'open' ? useOfFlags(args[1]) : listed === 'read' && args[1]?.recursive ? 'walk' : listed;
    if (isReading(use)) unseen(() => witness.reads(file, use));
    else if (!unseen(() => witness.writes(file, use))) isAllowed = false;
  }
  if (isAllowed || name !== 'open') return isAllowed;
  // The caller needs something to write to.
  args[0] = process.platform === 'win32' ? '\\\\.\\nul' : '/dev/null';
  args[1] = 'w';
  return true;
}

function isReading(use: Reading | Writing): use is Reading {
  return use === 'probe' || use === 'stat' || use === 'read' || use === 'walk';
}

function useOfFlags(flags: unknown): Reading | Writing {
  const { O_APPEND, O_RDWR, O_WRONLY } = fs.constants;
  if (typeof flags === 'number') return flags & O_APPEND ? 'append' : flags & (O_WRONLY | O_RDWR) ? 'write' : 'read';
  if (typeof flags !== 'string') return 'read';
  return flags.includes('a') ? 'append' : /[w+]/.test(flags) ? 'write' : 'read';
}

function toPath(given: unknown): string | undefined {
  if (given instanceof URL) return given.protocol === 'file:' ? fileURLToPath(given) : undefined;
  return typeof given === 'string' || Buffer.isBuffer(given) ? path.resolve(String(given)) : undefined;
}
