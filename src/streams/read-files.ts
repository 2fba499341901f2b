import path from 'node:path';
import type Vinyl from 'vinyl';
import { lazy } from '../base/lazy.ts';
import { type Steps, wait } from '../base/steps.ts';
import type { Data } from '../base/values.ts';
import type { FindOptions, Match } from '../files/find.ts';
import { statOf } from '../files/read.ts';
import { Body } from '../views/body.ts';
import { readInto } from '../views/from-disk.ts';
import { Item } from '../views/item.ts';
import { STATE } from '../views/state.ts';
import type { Stats } from 'node:fs';

export const vinylFs =
  lazy<{ [Name in 'src' | 'dest' | 'symlink']: (first: string, options: Data) => NodeJS.ReadWriteStream }>('vinyl-fs');

type PerFile<T> = T | ((file: Vinyl) => T);

export interface ReadOptions extends FindOptions {
  /** With `false`, the contents are streams. */
  buffer?: PerFile<boolean>;
  /** With `false`, the contents are null. */
  read?: PerFile<boolean>;
  /** Takes only the files changed after this time. */
  since?: PerFile<Date | number | undefined>;
  removeBOM?: PerFile<boolean>;
  /** The encoding to decode from. Without it, bytes are passed as they are. */
  encoding?: PerFile<string | false>;
  sourcemaps?: PerFile<boolean>;
  resolveSymlinks?: PerFile<boolean>;
}

/** Whether files are read whole and as they are, which needs none of vinyl-fs. */
export function isPlainRead(options: ReadOptions & Data): boolean {
  const { buffer = true, read = true, resolveSymlinks = options.followSymlinks ?? true } = options;
  const isSimple =
    [buffer, read, resolveSymlinks].every((value) => value === true) && typeof options.removeBOM !== 'function';
  return isSimple && !options.since && !options.encoding && !options.sourcemaps;
}

export function readPlain(
  match: Match,
  options: ReadOptions & Data,
  Type: typeof Item = Item,
  stat: Stats = statOf(match.path),
): Item {
  const file = blank(match, options, Type, stat);
  if (stat.isFile()) readInto(file, match.path, stat, options.removeBOM ?? options.stripBOM ?? true);
  return file;
}

/** A file whose bytes stay on disk until someone asks for them. */
export function referTo(match: Match, options: ReadOptions): Item {
  const file = blank(match, options, Item, statOf(match.path));
  if (file.stat!.isFile()) file[STATE].body = new Body(undefined, match.path);
  return file;
}

function blank(match: Match, options: ReadOptions, Type: typeof Item, stat: Stats): Item {
  const file = new Type();
  if (options.cwd) file.cwd = path.resolve(options.cwd);
  file.base = match.base;
  file.history.push(match.path);
  file.stat = stat;
  return file;
}

/** Gives nothing for a file that the options leave out. */
export function* readByVinylFs(match: Match, options: ReadOptions & Data): Steps<Item | undefined> {
  const {
    buffer,
    read,
    since,
    removeBOM = options.stripBOM,
    sourcemaps,
    resolveSymlinks = options.followSymlinks,
  } = options;
  // Its default encoding damages binary files, and its globs take no backslash as an escape.
  const settings = { buffer, read, since, removeBOM, sourcemaps, resolveSymlinks, encoding: options.encoding ?? false };
  const name = path
    .basename(match.path)
    .replace(/[*?[\](){}!]/g, (special) => (special === '!' ? '?' : `[${special}]`));
  const stream = vinylFs().src(name, {
    ...settings,
    cwd: path.dirname(match.path),
    base: match.base,
    dot: true,
    allowEmpty: true,
  });
  const file = (yield* wait(collect(stream))).find((one) => one.path === match.path);
  return file && Object.assign(file, { cwd: path.resolve(options.cwd ?? ''), base: match.base });
}

export function collect(stream: NodeJS.ReadableStream): Promise<Item[]> {
  return new Promise((resolve, reject) => {
    const files: Item[] = [];
    stream
      .on('data', (file: Item) => files.push(file))
      .on('error', reject)
      .on('end', () => resolve(files));
  });
}
