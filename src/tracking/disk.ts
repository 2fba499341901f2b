import fs from 'node:fs';
import path from 'node:path';
import { digestOfFile } from './digest.ts';
import { unseen } from './hooks.ts';

/** What a path held when it was looked at. The stamp only saves looking again: it is the digest that counts. */
export type Fact = [stamp: string, digest: string];

export const MISSING = '-';
/** Digests that say no more than what kind of thing is there. */
const [FILE, FOLDER] = ['.', '/'];
/** Put before a stamp that a second change within the same tick of the file system's clock would leave as it is. */
const RACY = '?';
const TICK_MS = 20;
const COARSE_TICK_MS = 2000;
/** What Millrace itself leaves in a folder. */
const OWN_NAME = /^\.millrace(?:$|-.*\.tmp$)/;

/** Looks at files and folders, and tells whether they still hold what they held. */
export class Disk {
  /** Whether `holds` has changed any fact, which is then worth saving. */
  hasNewStamps = false;
  /** Several questions about one path cost one `stat`, until something may have changed it. */
  readonly #stamps = new Map<string, string>();
  readonly #digests = new Map<string, Fact>();

  /** With `isDeep`, a file's bytes or a folder's names count; otherwise only that it exists. */
  look(file: string, isDeep: boolean): Fact {
    const stat = statOf(file);
    if (!stat) return ['', MISSING];
    if (!isDeep || !(stat.isFile() || stat.isDirectory())) return ['', stat.isDirectory() ? FOLDER : FILE];
    const known = this.#digests.get(file);
    if (known?.[0] === stampOf(stat)) return known;
    const fact = factOf(stat, contentsOf(file, stat));
    this.#digests.set(file, fact);
    return fact;
  }

  /** The fact of a file that was just written with these contents. */
  written(file: string, digest: string): Fact {
    const stat = statOf(file);
    this.forget(file);
    // Only its own next write is likely to come within a tick, and that one is known.
    return stat ? [stampOf(stat), withMode(digest, stat.mode)] : ['', MISSING];
  }

  stampOf(file: string): string {
    let stamp = this.#stamps.get(file);
    if (stamp === undefined) this.#stamps.set(file, (stamp = stampOf(statOf(file))));
    return stamp;
  }

  /** Whether a fact is still true. If only its stamp has changed, that is brought up to date. */
  holds(file: string, fact: Fact): boolean {
    if (this.stampOf(file) === (fact[0] || (fact[1] === MISSING ? '' : undefined))) return true;
    const now = this.look(file, fact[0] !== '');
    if (now[1] !== fact[1]) return false;
    this.hasNewStamps ||= fact[0] !== now[0];
    fact[0] = now[0];
    return true;
  }

  /** A path has changed, or with none, any may have. */
  forget(file?: string): void {
    if (file === undefined) return this.#stamps.clear();
    for (let one = file; one !== path.dirname(one); one = path.dirname(one)) this.#stamps.delete(one);
  }

  /** Frees what is remembered of files that may be gone. */
  trim(): void {
    for (const file of this.#digests.keys()) if (!this.#stamps.has(file)) this.#digests.delete(file);
  }
}

/** Of a file's mode, only whether it can be run survives a checkout. */
export function withMode(digest: string, mode: number | undefined): string {
  return (mode ?? 0) & 0o100 ? `${digest}+x` : digest;
}

/** The names in a folder, if the fact is of one that was listed. */
export function namesIn([stamp, digest]: Fact): string[] | undefined {
  if (stamp === '' || !digest.startsWith(FOLDER)) return undefined;
  return digest
    .split('/')
    .filter(Boolean)
    .map((name) => name.slice(1));
}

export function isOwnName(name: string): boolean {
  return OWN_NAME.test(name);
}

function factOf(stat: fs.Stats, digest: string): Fact {
  const isRacy = Date.now() - stat.ctimeMs < (stat.ctimeMs % 1000 === 0 ? COARSE_TICK_MS : TICK_MS);
  return [(isRacy ? RACY : '') + stampOf(stat), digest];
}

function stampOf(stat: fs.Stats | undefined): string {
  return stat ? `${stat.ctimeMs}:${stat.mtimeMs - stat.ctimeMs}:${stat.size}:${stat.ino}` : '';
}

function statOf(file: string): fs.Stats | undefined {
  try {
    return unseen(() => fs.statSync(file, { throwIfNoEntry: false }));
  } catch {
    return undefined;
  }
}

function contentsOf(file: string, stat: fs.Stats): string {
  try {
    if (stat.isFile())
      return withMode(
        unseen(() => digestOfFile(file, stat.size)),
        stat.mode,
      );
    const entries = unseen(() => fs.readdirSync(file, { withFileTypes: true })).filter(({ name }) => !isOwnName(name));
    const names = entries.map((entry) => (entry.isDirectory() ? 'd' : 'f') + entry.name);
    return FOLDER + names.sort().join('/');
  } catch {
    return 'unreadable';
  }
}
