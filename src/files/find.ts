import fs from 'node:fs';
import path from 'node:path';
import { MillraceError } from '../base/error.ts';
import { lazy } from '../base/lazy.ts';
import { toArray } from '../base/values.ts';
import { tracker } from '../tracking/hooks.ts';

const glob = lazy<typeof import('glob')>('glob');

export type Globs = string | readonly string[];

export interface FindOptions {
  /** The folder that patterns start from. */
  cwd?: string;
  /** The folder that a file's `relative` path starts from: by default, the part of its pattern before the first wildcard. */
  base?: string;
  /** Uses `cwd` as the base. */
  cwdbase?: boolean;
  /** @internal Uses `cwd` as the base of paths without wildcards, as assemble's collections do. */
  keepsFolders?: boolean;
  /** Lets wildcards match names that start with a dot. */
  dot?: boolean;
  ignore?: Globs;
  nocase?: boolean;
  nodir?: boolean;
  /** Lets `**` follow links to folders. */
  follow?: boolean;
  /** With `false`, a path without wildcards that does not exist is an error. */
  allowEmpty?: boolean;
  /** @internal Takes `*.{md,hbs}` as two patterns, one after the other. */
  inBraceOrder?: boolean;
}

export interface Match {
  path: string;
  base: string;
}

/** A pattern, split into the real folder that it starts in and the rest. */
interface Rooted {
  folder: string;
  rest: string;
  isLiteral: boolean;
}

const WILDCARD = /[*?]|\[.+\]|\{.*(?:,|\.\.).*\}|[+@!]\(.*\)/;

export function isGlob(text: unknown): boolean {
  return toArray(text).some((one) => typeof one === 'string' && (one.startsWith('!') || WILDCARD.test(one)));
}

/**
 * The one place where patterns meet the disk. Files come in pattern order, sorted within a pattern, each once.
 * A pattern that starts with `!` takes files out of the patterns before it.
 */
export function findFiles(globs: Globs, options: FindOptions = {}): Match[] {
  const patterns = checkGlobs(globs);
  return tracker ? (tracker.find(patterns, options) as Match[]) : searchDisk(patterns, options);
}

export function searchDisk(patterns: string[], options: FindOptions): Match[] {
  const cwd = path.resolve(options.cwd ?? '');
  const fixedBase = options.cwdbase ? cwd : options.base === undefined ? undefined : path.resolve(options.base);
  const found = new Map<string, Match>();

  for (const [index, pattern] of patterns.entries()) {
    if (isNegative(pattern)) continue;
    const later = patterns.slice(index + 1).filter(isNegative);
    const excluded = [...later.map((negative) => negative.slice(1)), ...toArray(options.ignore)];
    const rooted = root(pattern, cwd);
    const ignore = excluded.map((other) => toAbsolutePattern(root(other, cwd)));
    const files = search(rooted, ignore, options);
    if (options.allowEmpty === false && rooted.isLiteral && !fs.existsSync(path.join(rooted.folder, rooted.rest))) {
      throw new MillraceError('FILE_NOT_FOUND', 'No such file', { file: path.resolve(cwd, pattern) });
    }
    const base = fixedBase ?? (rooted.isLiteral && options.keepsFolders ? cwd : rooted.folder);
    for (const file of files) if (!found.has(file)) found.set(file, { path: file, base });
  }
  return [...found.values()];
}

/** For a watcher: the folders that some globs start in, and each as an absolute pattern. */
export function absolutePatterns(globs: Globs, cwd: string): { folder: string; pattern: string; excludes: boolean }[] {
  return checkGlobs(globs).map((glob) => {
    const rooted = root(isNegative(glob) ? glob.slice(1) : glob, cwd);
    return { folder: rooted.folder, pattern: toAbsolutePattern(rooted), excludes: isNegative(glob) };
  });
}

export function checkGlobs(globs: Globs): string[] {
  const patterns = toArray(globs).flat();
  if (globs == null || patterns.some((pattern) => typeof pattern !== 'string' || pattern === '')) {
    throw new MillraceError('ARGUMENT_INVALID', `Expected a glob or a list of globs, not ${JSON.stringify(globs)}`);
  }
  return patterns;
}

function isNegative(pattern: string): boolean {
  return pattern.startsWith('!') && !pattern.startsWith('!(');
}

/** A name that exists on disk stands for itself, so that `drafts [old]` and `[id].hbs` need no escaping. */
function root(pattern: string, cwd: string): Rooted {
  const slashed = path.sep === '/' ? pattern : pattern.replaceAll(path.sep, '/');
  const start = path.parse(slashed).root;
  const names = slashed.slice(start.length).replace(/\/+$/, '').split('/');
  let folder = path.resolve(cwd, start);
  for (const [index, name] of names.entries()) {
    const hasWildcard = WILDCARD.test(name) || /\{[^}]*$|\\/.test(name);
    if (hasWildcard && !fs.existsSync(path.join(folder, name))) {
      return { folder, rest: slashed.slice(start.length).split('/').slice(index).join('/'), isLiteral: false };
    }
    folder = path.join(folder, name);
  }
  return { folder: path.dirname(folder), rest: path.basename(folder), isLiteral: true };
}

function toPattern({ rest, isLiteral }: Rooted): string {
  if (isLiteral) return escape(rest);
  // `*.md` means `POST.MD` too, as it does on the systems where people save files under such names.
  return rest.replace(/(?<=\*\.)(?:\w+|\{[\w,]+\})$/, (extension) =>
    extension.replace(/[a-z]/gi, (letter) => `[${letter.toLowerCase()}${letter.toUpperCase()}]`),
  );
}

function toAbsolutePattern(rooted: Rooted): string {
  return path.posix.join(escape(rooted.folder.replaceAll(path.sep, '/')), toPattern(rooted));
}

function escape(name: string): string {
  return name.replace(/[*?()[\]{}\\]/g, '\\$&');
}

function search(rooted: Rooted, ignore: string[], options: FindOptions): string[] {
  const { dot, nocase, nodir, follow } = options;
  const given = Object.entries({ dot, nocase, nodir, follow }).filter(([, value]) => value !== undefined);
  const settings = { ...Object.fromEntries(given), cwd: rooted.folder, ...(ignore.length > 0 && { ignore }) };
  const patterns = options.inBraceOrder ? alternatives(toPattern(rooted)) : [toPattern(rooted)];
  return patterns
    .flatMap((pattern) => sorted(glob().globSync(pattern, settings)))
    .map((name) => path.join(rooted.folder, name));
}

function alternatives(pattern: string): string[] {
  const [, before, choices, after] = /^(.*?)(?<!\\)\{([^{}\\]*,[^{}\\]*)\}(.*)$/.exec(pattern) ?? [];
  return choices ? choices.split(',').flatMap((choice) => alternatives(before + choice + after)) : [pattern];
}

/** The order that assemble finds files in: by character code, and a folder's own files before its subfolders. */
function sorted(names: string[]): string[] {
  const keyOf = (name: string) => {
    const cut = name.lastIndexOf(path.sep) + 1;
    return `${name.slice(0, cut).replaceAll(path.sep, '\x01')}\0${name.slice(cut)}`;
  };
  const keyed = names.map((name) => ({ name, key: keyOf(name) }));
  return keyed.sort((a, b) => (a.key < b.key ? -1 : 1)).map(({ name }) => name);
}
