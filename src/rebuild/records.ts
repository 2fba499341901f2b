// What a tracked build remembers.
import path from 'node:path';
import type { Fact } from '../tracking/disk.ts';
import { Inputs } from '../tracking/inputs.ts';

/** A file that `dest` wrote. */
export interface Output {
  fact: Fact;
  source: string;
  /** The name of the render that it came from. */
  page?: string | undefined;
  /** Why it was last built, and when. */
  reason: string;
  time: number;
  isLink?: true | undefined;
}

/**
 * A `pipeline` takes files from Millrace. A `cleaner` only removes files, before any is written. A `resident` leaves
 * a server, a watcher or a process running. Of any `other` task, little is known.
 */
export type TaskKind = 'pipeline' | 'cleaner' | 'resident' | 'other';

/** What one run of a task read and made. */
export class TaskRecord {
  kind: TaskKind = 'other';
  /** What its globs found. */
  sources = new Inputs();
  /** Every other file that it, or a plugin of it, read. */
  inputs = new Inputs();
  /** The collections and data that it read, with their digests before any task had run. */
  reads = new Map<string, string>();
  writes = new Set<string>();
  /** What it leaves in variables, where it cannot be seen, and what of that kind it may use. */
  gives = new Set<string>();
  takes = new Set<string>();
  outputs = new Map<string, Output>();
  /** The files that it wrote without `dest`. */
  made = new Map<string, Fact>();
  folders = new Set<string>();
  /** Why its result may differ although nothing that it read does. */
  uncertainty: string | undefined;
  reachesOut = false;
  /** Whether it ran with other options, and so may have written to a destination that is still wanted. */
  hadOtherOptions = false;
  /** Whether each file went its own way, through nothing but Millrace, so that an unchanged one can be left out. */
  isSeparable = true;
  /** Why it has to run, whatever else is found: it failed, or the build ended before its turn. */
  owed: string | undefined;

  readonly name: string;
  /** The tasks that the command line named. */
  readonly command: string;

  constructor(name: string, command: string) {
    this.name = name;
    this.command = command;
  }
}

export class BuildRecord {
  /** The digest of the options, the lockfile and all else that every task depends on. */
  identity = '';
  /** New whenever the earlier renders are of no use. It ties the file of renders to this record. */
  generation = '';
  root = process.cwd();
  /** The assemblefile, its imports, and what it read by itself. */
  code = new Inputs();
  tasks = new Map<string, TaskRecord>();
  /** What listeners read outside any task. */
  readOutside = new Set<string>();
  /** The file behind each name of a layout, a partial or a key of the data. */
  origins = new Map<string, string>();
}

export function relative(file: string): string {
  const root = process.cwd() + path.sep;
  return (file.startsWith(root) ? file.slice(root.length) : file).replaceAll(path.sep, '/');
}
