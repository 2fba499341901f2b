import path from 'node:path';
import { isInside } from '../base/paths.ts';
import { MISSING } from '../tracking/disk.ts';
import type { Change, Inputs } from '../tracking/inputs.ts';
import type { TaskRecord } from './records.ts';
import type { Session } from './session.ts';

export interface Found extends Change {
  /** Tells this change from another to the same file. */
  key: string;
  /** Whether it needs a new process. */
  isCode: boolean;
}

export function watchedInputs({ observer, tasks }: Session): Inputs[] {
  const live = tasks.filter((task) => task.kind === 'pipeline' || task.kind === 'other');
  return [observer.code, observer.loaded, ...live.flatMap((task) => [task.sources, task.inputs])];
}

/** How the disk differs from what the last build read, apart from what that build did itself. */
export function findChanges(session: Session): Found[] {
  const { disk, searches, code, touched } = session.observer;
  const { tasks } = session;
  const isOwn = (file: string) => {
    const how = touched.get(file);
    if (how === 'append' || tasks.some((task) => isAsWritten(task, file))) return true;
    const [, kind] = disk.look(file, false);
    if (kind === MISSING) {
      const removed = [...touched].filter(([, one]) => one === 'remove').map(([name]) => name);
      return session.outputs?.removed.has(file) || removed.some((name) => name === file || isInside(file, name));
    }
    return kind === '/' && (how === 'mkdir' || tasks.some((task) => writesUnder(task, file)));
  };
  const isAsWritten = ({ outputs, made }: TaskRecord, file: string) => {
    const fact = outputs.get(file)?.fact ?? made.get(file);
    return fact !== undefined && disk.holds(file, fact);
  };

  return watchedInputs(session).flatMap((inputs) =>
    [...inputs.changes(disk, searches.search)]
      .filter(({ file }) => !isOwn(file))
      .map((change) => ({ ...change, isCode: inputs === code, key: change.file + disk.stampOf(change.file) })),
  );
}

function writesUnder({ outputs, made }: TaskRecord, folder: string): boolean {
  const prefix = folder + path.sep;
  return [...outputs.keys(), ...made.keys()].some((file) => file.startsWith(prefix));
}
