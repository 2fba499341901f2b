import path from 'node:path';
import { MillraceError } from '../base/error.ts';
import { didYouMean } from '../base/nearest.ts';
import { tokenOf } from '../tracking/digest.ts';
import { Disk, MISSING } from '../tracking/disk.ts';
import { pathTo } from '../tracking/trace.ts';
import { type Page, PageStore } from './page-store.ts';
import { loadRecord } from './record-file.ts';
import { type BuildRecord, relative, type TaskRecord } from './records.ts';

const MAX_LISTED = 12;

type Row = [label: string, value: string];

/** What an output was built from and why it was last built, by the record of the last tracked build. */
export function why(output: string, folder: string): string {
  const file = path.resolve(output);
  const record = loadRecord(folder);
  if (!record) {
    const hint = 'Run `millrace --incremental` or `millrace --watch` first.';
    throw new MillraceError('NO_RECORD', 'There is no record of a build here', { hint });
  }
  const writers = [...record.tasks].filter(([, task]) => task.outputs.has(file));
  if (writers.length === 0) {
    const known = [...record.tasks.values()].flatMap((task) => [...task.outputs.keys()].map(relative));
    const hint = didYouMean(relative(file), known);
    throw new MillraceError('NOT_AN_OUTPUT', 'No `dest` wrote this file in the recorded build', { file, hint });
  }

  const pages = new PageStore(folder, record.generation);
  const rows = writers.flatMap(([id, task]): Row[] => {
    const { source, page: name, reason, time, fact } = task.outputs.get(file)!;
    const page = name === undefined ? undefined : pages.of(id).get(name);
    return [
      ['task', task.name],
      ['source', path.isAbsolute(source) ? relative(source) : ''],
      ...(page ? readsOf(page, record) : []),
      ...readsOfTask(task, page ? undefined : source),
      ['last built', `${new Date(time).toLocaleString('sv')}, because ${reason}`],
      ['note', new Disk().holds(file, fact) ? '' : 'It has been edited or deleted since.'],
    ];
  });
  const lines = rows.filter(([, value]) => value).map(([label, value]) => `  ${label.padEnd(12)}${value}`);
  return [relative(file), ...lines].join('\n');
}

function readsOf({ steps, tokens, obstacle }: Page, { origins }: BuildRecord): Row[] {
  const values = tokens.split('\0');
  const groups = new Map<string, { label: string; title: string; fields: Set<string> }>();
  const add = (label: string, title: string, field = '') => {
    if (!groups.has(label + title)) groups.set(label + title, { label, title, fields: new Set() });
    if (field) groups.get(label + title)!.fields.add(field);
  };
  for (const [index, [operation]] of steps.entries()) {
    const { kind, name, keys } = pathTo(steps, index);
    const field = operation === 'get' ? keys.map((key) => (/^\d+$/.test(key) ? '*' : key)).join('.') : '';
    if (kind === 'file') add('file', relative(name));
    else if (kind === 'list') add('collection', name, field);
    else if (kind === 'source') {
      const [type, wanted] = JSON.parse(name) as [string, string];
      add(type, origins.get(name) ?? `"${wanted}", which was not found`);
    } else if (kind === 'context' && field && values[index] !== tokenOf(undefined))
      add('data', origins.get(keys[0]!) ?? '', field);
  }
  const rows = [...groups.values()].map(({ label, title, fields }): Row => {
    const leaves = [...fields].filter((field) => ![...fields].some((other) => other.startsWith(`${field}.`)));
    return [label, [title, listed(leaves)].filter(Boolean).join(': ')];
  });
  return [...rows, ['note', obstacle ? `It is rendered in every build, since ${obstacle}.` : '']];
}

/** Which of these went into which output is not known. */
function readsOfTask(task: TaskRecord, source: string | undefined): Row[] {
  const files = (facts: TaskRecord['inputs']['files']) =>
    [...facts]
      .filter(([file, [stamp, digest]]) => stamp && digest !== MISSING && !digest.startsWith('/') && file !== source)
      .map(([file]) => relative(file));
  const used = new Set([...task.outputs.values()].map((output) => relative(output.source)));
  // A source without an output of its own has been merged into another.
  const merged = source === undefined ? [] : files(task.sources.files).filter((file) => !used.has(file));
  return [['task read', listed([...merged, ...files(task.inputs.files)])]];
}

function listed(names: string[]): string {
  const rest = names.length - MAX_LISTED;
  return names.slice(0, MAX_LISTED).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}
