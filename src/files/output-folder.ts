import fs from 'node:fs';
import path from 'node:path';
import { threadId } from 'node:worker_threads';

const TEMPORARY = /^\.millrace-(\d+)-\d+-\d+\.tmp$/;
const CHUNK_BYTES = 2 ** 20;

let temporaries = 0;

/**
 * Writes under one destination, atomically: a file is made under a temporary name and then renamed.
 * Output that is there already, byte for byte, is left alone. Each method tells whether it changed anything.
 */
export class OutputFolder {
  readonly root: string;
  /** The folders known to exist, and whether this writer made them and so knows them to hold nothing else. */
  readonly #folders = new Map<string, boolean>();
  readonly #umask = process.umask();

  constructor(root: string, dirMode?: number) {
    this.root = root;
    if (!this.ensure(root, dirMode)) removeLeftovers(root);
  }

  /** Makes a folder if need be, and tells whether it is new. */
  ensure(folder: string, mode?: number): boolean {
    let isNew = this.#folders.get(folder);
    if (isNew === undefined) {
      isNew = fs.mkdirSync(folder, { recursive: true }) !== undefined;
      if (mode !== undefined) fs.chmodSync(folder, mode);
      this.#folders.set(folder, isNew);
    }
    return isNew;
  }

  write(target: string, contents: Buffer | string, mode: number | undefined): boolean {
    const old = this.#existing(target);
    if (old?.size === Buffer.byteLength(contents) && fs.readFileSync(target).equals(Buffer.from(contents))) {
      return keep(target, old, mode);
    }
    return this.#replace(target, (temporary) => {
      fs.writeFileSync(temporary, contents, { mode: mode ?? 0o666 });
      if (mode !== undefined && mode & this.#umask) fs.chmodSync(temporary, mode);
    });
  }

  /** Copies in constant memory, whatever the size. */
  copy(target: string, source: string, mode: number | undefined): boolean {
    const old = this.#existing(target);
    if (old && haveSameBytes(source, target)) return keep(target, old, mode);
    return this.#replace(target, (temporary) => {
      fs.copyFileSync(source, temporary, fs.constants.COPYFILE_FICLONE);
      if (mode !== undefined) fs.chmodSync(temporary, mode);
      // Only Linux gives a copy a time of its own.
      if (process.platform !== 'linux') touch(temporary);
    });
  }

  /** Moves a finished file into place. */
  adopt(target: string, finished: string): boolean {
    const old = this.#existing(target);
    if (old && haveSameBytes(finished, target)) return keep(target, old, fs.statSync(finished).mode);
    touch(finished);
    move(finished, target);
    return true;
  }

  /** A name that the next build removes, should this one be killed. */
  temporaryName(): string {
    return temporaryIn(this.root);
  }

  #existing(target: string): fs.Stats | undefined {
    if (this.ensure(path.dirname(target))) return undefined;
    const stat = fs.lstatSync(target, { throwIfNoEntry: false });
    return stat?.isFile() ? stat : undefined;
  }

  #replace(target: string, make: (temporary: string) => void): true {
    const temporary = this.temporaryName();
    try {
      make(temporary);
      move(temporary, target);
      return true;
    } catch (error) {
      fs.rmSync(temporary, { force: true });
      throw error;
    }
  }
}

function temporaryIn(folder: string): string {
  return `${folder}${path.sep}.millrace-${process.pid}-${threadId}-${temporaries++}.tmp`;
}

function move(from: string, to: string): void {
  try {
    fs.renameSync(from, to);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EXDEV') throw error;
    // The target lies on another device, so the last step has to start beside it.
    const near = temporaryIn(path.dirname(to));
    removeLeftovers(path.dirname(to));
    try {
      fs.copyFileSync(from, near);
      fs.renameSync(near, to);
    } finally {
      for (const file of [from, near]) fs.rmSync(file, { force: true });
    }
  }
}

function keep(target: string, old: fs.Stats, mode: number | undefined): false {
  if (mode !== undefined && (old.mode ^ mode) & 0o777) fs.chmodSync(target, mode);
  return false;
}

function touch(file: string): void {
  const now = new Date();
  fs.utimesSync(file, now, now);
}

function haveSameBytes(one: string, other: string): boolean {
  const { size } = fs.statSync(one);
  if (size !== fs.statSync(other).size) return false;
  if (size <= CHUNK_BYTES) return fs.readFileSync(one).equals(fs.readFileSync(other));
  const sides = [one, other].map((file) => ({ descriptor: fs.openSync(file, 'r'), chunk: Buffer.alloc(CHUNK_BYTES) }));
  try {
    for (let offset = 0; offset < size; offset += CHUNK_BYTES) {
      for (const { descriptor, chunk } of sides) fs.readSync(descriptor, chunk, 0, CHUNK_BYTES, offset);
      if (!sides[0]!.chunk.equals(sides[1]!.chunk)) return false;
    }
    return true;
  } finally {
    for (const { descriptor } of sides) fs.closeSync(descriptor);
  }
}

/** Removes what a killed build left behind, but not the work of one that still runs. */
function removeLeftovers(folder: string): void {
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
