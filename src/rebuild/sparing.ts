// Where each file goes through nothing but `renderFile` and `dest`, one that has not changed need not even be read.
import type { App } from '../app.ts';
import type { Data } from '../base/values.ts';
import { Dest } from '../streams/dest.ts';
import { RenderFile } from '../streams/render-file.ts';
import { follow } from '../tasks/pipe-graph.ts';
import type { Disk } from '../tracking/disk.ts';
import type { Run } from './scope.ts';

/** Events by which a listener meets every file. The stages are noticed as they run. */
const FILE_EVENTS = ['view', 'load', 'streamFile'];

/** Whether a source leads to a `dest` by Millrace's own stages alone, and nobody else sees its files. */
export function isClosed(source: object, apps: App[]): boolean {
  const isHeard = apps.some((app) =>
    FILE_EVENTS.some((event) => app.listeners(event).some((one) => !(one as Data).pure)),
  );
  let link = follow(source as Parameters<typeof follow>[0]);
  for (;;) {
    const [next, ...others] = [...link.next, ...link.joins];
    const readers = link.stream.listenerCount('data') + link.stream.listenerCount('readable');
    if (isHeard || others.length > 0 || readers > (next ? 1 : 0)) return false;
    if (!next) return link.role instanceof Dest;
    if (!(next.role instanceof RenderFile || (next.role instanceof Dest && isFixed(next.role)))) return false;
    link = next;
  }
}

function isFixed({ settings: { folder, options } }: Dest): boolean {
  return (
    typeof folder === 'string' && !options.append && Object.values(options).every((one) => typeof one !== 'function')
  );
}

/** Carries over the record of every file that is as it was, with its outputs, and returns the rest. */
export function spare<Match extends { path: string }>(run: Run, matches: Match[], disk: Disk): Match[] {
  const { record } = run;
  const last = run.last!;
  if (!run.hasSpared) for (const [name, digest] of last.reads) record.reads.set(name, digest);
  run.hasSpared = true;
  record.inputs.inherit(last.inputs);
  for (const name of last.writes) record.writes.add(name);
  for (const folder of last.folders) record.folders.add(folder);

  const due = new Set<string>();
  for (const [file, output] of last.outputs) if (!disk.holds(file, output.fact)) due.add(output.source);
  const spared = new Set<string>();
  const rest = matches.filter(({ path: file }) => {
    const fact = last.sources.files.get(file);
    if (!fact || due.has(file) || !disk.holds(file, fact)) return true;
    record.sources.files.set(file, fact);
    spared.add(file);
    return false;
  });
  for (const [file, output] of last.outputs) {
    if (!spared.has(output.source) || run.spared.has(file)) continue;
    if (record.outputs.has(file)) run.hasCollided = true;
    record.outputs.set(file, output);
    run.spared.add(file);
  }
  return rest;
}
