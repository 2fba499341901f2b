import path from 'node:path';
import { type Disk, type Fact, MISSING, namesIn } from './disk.ts';

export interface Change {
  file: string;
  how: 'was edited' | 'was added' | 'was deleted';
}

/** What a glob gave, and the facts about folders that this followed from. */
export interface Search {
  folders: Map<string, Fact>;
  matches: { path: string; base: string }[];
}

/** Runs the search of that signature, or gives its last result if that still holds. */
export type Searcher = (signature: string, last: Search) => Search;

/** The files and globs that some work read. */
export class Inputs {
  files = new Map<string, Fact>();
  searches = new Map<string, Search>();

  /** The first look at a file counts, since the work may have used any. */
  add(disk: Disk, file: string, isDeep: boolean): void {
    const known = this.files.get(file);
    if (!known || (isDeep && known[0] === '' && known[1] !== MISSING)) this.files.set(file, disk.look(file, isDeep));
  }

  /** Keeps what earlier work read and this did not get to. */
  inherit(earlier: Inputs): void {
    for (const [file, fact] of earlier.files) if (!this.files.has(file)) this.files.set(file, fact);
    for (const [key, search] of earlier.searches) if (!this.searches.has(key)) this.searches.set(key, search);
  }

  *changes(disk: Disk, searcher: Searcher): Generator<Change> {
    for (const [file, fact] of this.files) {
      if (disk.holds(file, fact)) continue;
      const now = disk.look(file, true);
      const [before, after] = [fact, now].map((one) => namesIn(one)?.map((name) => path.join(file, name)));
      const inside = before && after ? differences(before, after) : [];
      if (inside.length > 0) yield* inside;
      else yield { file, how: now[1] === MISSING ? 'was deleted' : fact[1] === MISSING ? 'was added' : 'was edited' };
    }
    for (const [signature, search] of this.searches) {
      const now = searcher(signature, search);
      if (now === search) continue;
      const found = differences(...([search, now].map(({ matches }) => matches.map((one) => one.path)) as Pair));
      // The folders to watch may be others now, though the matches are the same.
      search.folders = found.length === 0 ? now.folders : new Map([...now.folders, ...search.folders]);
      yield* found;
    }
  }

  /** The folders in which a change to any of this would show. */
  *folders(): Generator<string> {
    for (const facts of [this.files, ...[...this.searches.values()].map((search) => search.folders)]) {
      let last = '';
      for (const [file, fact] of facts) {
        if (fact[0] !== '' && fact[1].startsWith('/')) yield file;
        const folder = file.slice(0, file.lastIndexOf(path.sep));
        if (folder !== last) yield (last = folder);
      }
    }
  }
}

type Pair = [string[], string[]];

function differences(before: string[], after: string[]): Change[] {
  const [had, has] = [new Set(before), new Set(after)];
  return [
    ...after.filter((file) => !had.has(file)).map((file): Change => ({ file, how: 'was added' })),
    ...before.filter((file) => !has.has(file)).map((file): Change => ({ file, how: 'was deleted' })),
  ];
}
