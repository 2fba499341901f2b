import path from 'node:path';
import type Vinyl from 'vinyl';
import { lazy } from '../base/lazy.ts';
import { type Steps, wait } from '../base/steps.ts';
import type { Data } from '../base/values.ts';
import type { FindOptions, Match } from '../files/find.ts';
import { statOf, unreadable } from '../files/read.ts';
import { Body } from '../views/body.ts';
import { readInto } from '../views/from-disk.ts';
import { Item } from '../views/item.ts';
import { STATE } from '../views/state.ts';
import type { Stats } from 'node:fs';

export const vinyl = lazy<new (fields: Data) => Vinyl>('vinyl');
export const vinylFs =
  lazy<{ [Name in 'dest' | 'symlink']: (first: string, options: Data) => NodeJS.ReadWriteStream }>('vinyl-fs');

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

type ReadStage = (options: { resolve(name: string, file: Vinyl): unknown }) => NodeJS.ReadWriteStream;

/** The stages of vinyl-fs's `src` that follow its globbing, which cannot be made to find every name, and says nothing. */
const READ_STAGES = ['resolve-symlinks.js', 'prepare.js', 'read-contents/index.js', 'sourcemap.js'].map((name) =>
  lazy<ReadStage>(`vinyl-fs/lib/src/${name}`),
);

/** Gives nothing for a file that the options leave out. */
export function* readByVinylFs(match: Match, options: ReadOptions & Data): Steps<Item | undefined> {
  const settings: Data = {
    ...options,
    removeBOM: options.removeBOM ?? options.stripBOM,
    resolveSymlinks: options.resolveSymlinks ?? options.followSymlinks,
  };
  // Unlike in vinyl-fs, there is no default encoding: it damages binary files.
  const defaults: Data = { buffer: true, read: true, removeBOM: true, resolveSymlinks: true, encoding: false };
  const resolve = (name: string, file: Vinyl): unknown =>
    (typeof settings[name] === 'function' ? settings[name](file) : settings[name]) ?? defaults[name];

  let file = new (vinyl())({ ...match, cwd: path.resolve(options.cwd ?? '') }) as unknown as Item | undefined;
  try {
    for (const stage of READ_STAGES) if (file) [file] = yield* wait(send(file, stage()({ resolve })));
  } catch (error) {
    throw unreadable(match.path, error);
  }
  return file;
}

/** Puts one file through a stream, and gives what comes out. */
export function send(file: Vinyl | Item, stream: NodeJS.ReadWriteStream): Promise<Item[]> {
  return new Promise((resolve, reject) => {
    const files: Item[] = [];
    stream
      .on('data', (one: Item) => files.push(one))
      .on('error', reject)
      .on('end', () => resolve(files))
      .end(file as never);
  });
}
