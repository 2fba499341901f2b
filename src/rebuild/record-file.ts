// A file of the cache is one line, `millrace VERSION CHECKSUM`, and then JSON.
import fs from 'node:fs';
import path from 'node:path';
import type { Data, Loose } from '../base/values.ts';
import { temporaryIn } from '../files/temporaries.ts';
import { digestOf } from '../tracking/digest.ts';
import { unseen } from '../tracking/hooks.ts';
import { Inputs, type Search } from '../tracking/inputs.ts';
import { BuildRecord, TaskRecord } from './records.ts';

const FORMAT_VERSION = 1;
/** Stands for the project's folder, which the next checkout may have elsewhere. JSON holds no raw control character. */
const ROOT = '\x01';

export function makeCacheFolder(folder: string): void {
  const ignore = path.join(folder, '.gitignore');
  fs.mkdirSync(folder, { recursive: true });
  if (!fs.existsSync(ignore)) fs.writeFileSync(ignore, '*\n');
}

export function writeChecked(file: string, json: string): void {
  const bytes = Buffer.from(json);
  const temporary = temporaryIn(path.dirname(file));
  fs.writeFileSync(temporary, `millrace ${FORMAT_VERSION} ${digestOf(bytes)}\n`);
  fs.appendFileSync(temporary, bytes);
  fs.renameSync(temporary, file);
}

/** Gives nothing for a file that is missing, damaged or of another version. */
export function readChecked<T>(file: string, revive: (json: string) => T): T | undefined {
  try {
    const bytes = unseen(() => fs.readFileSync(file));
    const start = bytes.indexOf('\n') + 1;
    const isSound =
      bytes.toString('latin1', 0, start) === `millrace ${FORMAT_VERSION} ${digestOf(bytes.subarray(start))}\n`;
    return isSound ? revive(bytes.toString('utf8', start)) : undefined;
  } catch {
    return undefined;
  }
}

export function saveRecord(folder: string, record: BuildRecord): void {
  const tasks = [...record.tasks].map(([id, task]) => [id, flatten(task)]);
  const json = JSON.stringify({ ...flatten(record), tasks });
  writeChecked(path.join(folder, 'tasks'), json.replaceAll(rootInJson(), ROOT));
}

export function loadRecord(folder: string): BuildRecord | undefined {
  return readChecked(path.join(folder, 'tasks'), (json) => {
    const saved = JSON.parse(json.replaceAll(ROOT, () => rootInJson()));
    const record = inflate(new BuildRecord(), saved);
    for (const [id, task] of record.tasks) record.tasks.set(id, inflate(new TaskRecord(task.name, task.command), task));
    return record;
  });
}

function rootInJson(): string {
  return JSON.stringify(path.join(process.cwd(), path.sep)).slice(1, -1);
}

function flatten(record: object): Data {
  const flat = (value: unknown) => {
    if (value instanceof Inputs) return [[...value.files], [...value.searches].map(flattenSearch)];
    return value instanceof Map || value instanceof Set ? [...value] : value;
  };
  return Object.fromEntries(Object.entries(record).map(([key, value]) => [key, flat(value)]));
}

/** The blank record tells which fields are maps and sets. */
function inflate<T extends object>(blank: T, saved: Data): T {
  for (const [key, model] of Object.entries(blank)) {
    const value: Loose = saved[key];
    if (model instanceof Inputs) {
      model.files = new Map(value[0]);
      model.searches = new Map(value[1].map(inflateSearch));
    } else (blank as Data)[key] = model instanceof Map ? new Map(value) : model instanceof Set ? new Set(value) : value;
  }
  return blank;
}

function flattenSearch([signature, { folders, matches }]: [string, Search]): unknown[] {
  // Long runs of matches share their base.
  const bases = matches.map(({ base }, index) => (base === matches[index - 1]?.base ? 0 : base));
  return [signature, [...folders], matches.map((match) => match.path), bases];
}

function inflateSearch([signature, folders, paths, bases]: Loose): [string, Search] {
  let base = '';
  const matches = (paths as string[]).map((file, index) => ({ path: file, base: (base = bases[index] || base) }));
  return [signature, { folders: new Map(folders), matches }];
}
