import path from 'node:path';
import { lazy } from '../base/lazy.ts';
import type { Data } from '../base/values.ts';
import { isGlob } from '../files/find.ts';
import type { Item } from './item.ts';

const picomatch = lazy<typeof import('picomatch')>('picomatch');

/** Whether a name is a file's key, its stem, or the end of its first or its present path. */
export function answersTo(item: Item, name: string): boolean {
  if (item.key === name) return true;
  if (!item.path) return false;
  const tail = path.normalize(name);
  return (
    endsWithPath(item.history[0]!, tail) || endsWithPath(item.path, tail) || item.stem.normalize() === name.normalize()
  );
}

function endsWithPath(file: string, tail: string): boolean {
  return file.endsWith(tail) && (file.length === tail.length || file[file.length - tail.length - 1] === path.sep);
}

/** A test for a name or a glob, tried on a file's key and on the forms of its path. */
export function matcherFor(pattern: string, options?: Data): (item: Item) => boolean {
  if (!isGlob(pattern)) return (item) => answersTo(item, pattern);
  const matches = picomatch()(pattern, options);
  const forms = (item: Item) => [
    item.key,
    item.path,
    item.relative,
    path.relative('', item.path),
    item.basename,
    item.stem,
  ];
  return (item) => answersTo(item, pattern) || forms(item).some((form) => matches(form));
}
