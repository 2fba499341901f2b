// `app.watch`: the user says which files lead to which tasks.
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ChokidarOptions, FSWatcher } from 'chokidar';
import { MillraceError, messageOf } from '../base/error.ts';
import { lazy } from '../base/lazy.ts';
import { isObject } from '../base/values.ts';
import { absolutePatterns, type Globs } from '../files/find.ts';
import { statIfFile } from '../files/read.ts';
import type { Dependency } from './task.ts';

const chokidar = lazy<typeof import('chokidar')>('chokidar');
const picomatch = lazy<typeof import('picomatch')>('picomatch');
const crypto = lazy<typeof import('node:crypto')>('node:crypto');

/** chokidar reports only the first of several changes to a file within 50 ms, so a build waits that long. */
const QUIET_MS = 60;
const MAX_COMPARED_BYTES = 8 * 2 ** 20;

export type FileWatcher = FSWatcher;
export type WatchOptions = Omit<ChokidarOptions, 'ignored'> & { ignored?: Globs };

interface Watched {
  readonly base: object;
  readonly outputs: { has(file: string): boolean };
  build(tasks: Dependency): Promise<void>;
}

/** All the watchers of an app build in turn. */
const queues = new WeakMap<object, Promise<void>>();

export function watch(app: Watched, globs: Globs, args: unknown[]): FileWatcher {
  const { ignored = [], cwd: folder = '', ...options }: WatchOptions = args.find(isObject) ?? {};
  const tasks = args.filter((arg) => !isObject(arg)) as Dependency[];
  const cwd = path.resolve(folder);
  const { roots, mayHold, matches } = matcherOf(globs, ignored, cwd);
  const watcher = chokidar().watch(roots, {
    ignoreInitial: true,
    ...options,
    cwd,
    ignored: (file, stat) => (stat?.isDirectory() ? !mayHold(file) : stat?.isFile() === true && !matches(file)),
  });
  watcher.on('error', (error) => console.error(`millrace: ${messageOf(error)}`));
  if (tasks.length === 0) return watcher;

  const changed = new Set<string>();
  const contents = new Map<string, string>();
  let builtAt = 0;
  /** Whether the last build wrote it: by `dest`, or once more as it was. */
  const isEcho = (file: string) => {
    const stat = statIfFile(file);
    const before = contents.get(file);
    contents.delete(file);
    if (!stat || stat.ctimeMs > builtAt) return false;
    if (app.outputs.has(file)) return true;
    if (stat.size > MAX_COMPARED_BYTES) return false;
    return contents.set(file, crypto().hash('sha256', fs.readFileSync(file))).get(file) === before;
  };
  const build = async () => {
    await sleep(QUIET_MS);
    const files = [...changed];
    changed.clear();
    if (watcher.closed || files.filter((file) => !isEcho(file)).length === 0) return;
    await app.build(tasks).finally(() => (builtAt = Date.now() + 1));
  };
  const report = (error: unknown) =>
    console.error(error instanceof MillraceError ? `millrace: ${error.message}` : error);

  return watcher.on('all', (event, name) => {
    if (event === 'addDir' || event === 'unlinkDir') return;
    if (changed.size === 0) queues.set(app.base, (queues.get(app.base) ?? Promise.resolve()).then(build).catch(report));
    changed.add(path.resolve(cwd, name));
  });
}

function matcherOf(globs: Globs, ignored: Globs, cwd: string) {
  const slashed = (file: string) => path.resolve(cwd, file).replaceAll(path.sep, '/');
  const excluded = absolutePatterns(ignored, cwd).map((one) => ({ ...one, excludes: true }));
  const patterns = [...absolutePatterns(globs, cwd), ...excluded].map((one) => ({
    ...one,
    // The name of a folder stands for all that is in it.
    test: picomatch()(/[*?]|[^\\][[{]/.test(one.pattern) ? one.pattern : [one.pattern, `${one.pattern}/**`]),
  }));
  const wanted = patterns.filter((one) => !one.excludes);
  const mayHold = (given: string) => {
    const folder = `${slashed(given)}/`;
    return wanted.some(({ folder: start, pattern }) => {
      const root = `${slashed(start)}/`.replace('//', '/');
      if (!folder.startsWith(root)) return root.startsWith(folder);
      const isHidden = /(?:^|\/)(?:node_modules\/|\.)/.test(folder.slice(root.length));
      return !isHidden || pattern.includes(`/${path.basename(folder)}`);
    });
  };
  return {
    roots: [...new Set(wanted.map((one) => nearestExisting(one.folder)))],
    mayHold,
    matches: (file: string) => patterns.findLast((one) => one.test(slashed(file)))?.excludes === false,
  };
}

function nearestExisting(folder: string): string {
  return fs.existsSync(folder) || folder === path.dirname(folder) ? folder : nearestExisting(path.dirname(folder));
}
