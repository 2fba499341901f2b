// Where the core tells a tracked build what it does. A plain build has no tracker, and pays one comparison for each.
import type { Steps } from '../base/steps.ts';
import type { Data } from '../base/values.ts';

/** What a name in a template can stand for. */
export type Lookup = 'context' | 'view' | 'app' | 'source' | 'list' | 'file';

/** The render that is running, while its reads are being recorded. */
export interface Recorder {
  /** Notes that a name gave this value, and returns a stand-in that notes what is read from it. */
  observe<T>(kind: Lookup, name: string, value: T): T;
  /** Merges objects as a spread does, without reading more of them than is read from the result. */
  spread(...sources: (Data | undefined)[]): Data;
  /** The render is about to do what cannot be recorded. It starts again without a recorder. */
  abandon(reason: string): never;
}

/** The folders below this one know the real types of these objects. */
export interface Tracker {
  readonly recorder: Recorder | undefined;
  /** An app was made, or a collection for it. */
  adopt(app: object, collection?: object): void;
  /** Wraps a change to a collection, or to the data of an app. */
  change<T>(target: object, work: () => T): T;
  /** A helper, a middleware or a listener is about to be called. */
  calling(fn: object, role: string): void;
  /** The running task leaves something in a plugin for others, or uses what another left there. */
  handsOver(what: string, role: 'gives' | 'takes'): void;
  /** Wraps a look at collections that passes over all but the pages of a site, such as style sheets. */
  amongPages<T>(work: () => T): T;
  /** Wraps the code of another package that may keep what it reads for as long as the process lives. */
  mayKeepFiles<T>(work: () => T): T;
  find(globs: string[], options: object): object[];
  /** Runs a task's function, unless what it made is up to date. */
  runTask(task: object, work: () => Promise<void>): Promise<void>;
  /** Leaves out the files that a stream need not send again. */
  select<Match extends { path: string }>(stream: object, matches: Match[], options: object): Match[];
  /** Gives a view its output: by `work`, or from an earlier render that read the same. */
  render(page: object, work: () => Steps): Steps;
  write(output: object, work: () => Steps<object[]>): Steps<object[]>;
}

export let tracker: Tracker | undefined;

export function setTracker(next: Tracker): void {
  tracker = next;
}

export function observed<T>(kind: Lookup, name: string, value: T): T {
  const recorder = tracker?.recorder;
  return recorder ? recorder.observe(kind, name, value) : value;
}

export function changing<T>(target: object, work: () => T): T {
  return tracker ? tracker.change(target, work) : work();
}

export let isMuted = false;

/** Runs synchronous work whose reads and writes the tracker is not told of. */
export function unseen<T>(work: () => T): T {
  const wasMuted = isMuted;
  isMuted = true;
  try {
    return work();
  } finally {
    isMuted = wasMuted;
  }
}
