import path from 'node:path';
import { isInside, pathFrom } from '../base/paths.ts';

/** One of `count` parts of a task's files, counted from 0. */
export interface Portion {
  index: number;
  count: number;
}

export const ALL: Portion = { index: 0, count: 1 };
/** For running a task only to load its collections. */
export const NONE: Portion = { index: -1, count: 1 };

export function divide({ index, count }: Portion, parts: number): Portion[] {
  return Array.from({ length: parts }, (_, part) => ({ index: index + count * part, count: count * parts }));
}

/** By a hash of the relative path, the same on every system: adding a file moves no other. */
export function holds({ index, count }: Portion, base: string, file: string): boolean {
  const name = portableName(base, file).normalize();
  // FNV-1a, then a mix of the high bits into the low ones, which the remainder depends on.
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  return ((hash ^ (hash >>> 13)) >>> 0) % count === index;
}

/** A file's path under a folder, with forward slashes. */
export function portableName(folder: string, file: string): string {
  const name = pathFrom(folder, file);
  return path.sep === '/' ? name : name.replaceAll(path.sep, '/');
}

/** Turns a path in another checkout into the same path in this one. */
export function rebase(file: string, root: string): string {
  const here = process.cwd();
  return root !== here && (file === root || isInside(file, root)) ? here + file.slice(root.length) : file;
}
