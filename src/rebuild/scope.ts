import { AsyncLocalStorage } from 'node:async_hooks';
import type { ChildProcess } from 'node:child_process';
import { inStretches, type Steps } from '../base/steps.ts';
import type { Recording } from '../tracking/recording.ts';
import type { TaskRecord } from './records.ts';

/** The name of a render, and why it had to be done. */
interface Rendered {
  name: string;
  reason: string | undefined;
}

/** A task while it runs. */
export class Run {
  isActive = true;
  /** Whether it took files from a glob. */
  hasSource = false;
  /** Whether a source of it leaves out files by their time. */
  filtersByTime = false;
  hasRendered = false;
  hasRemoved = false;
  hasSettledIn = false;
  hasSpared = false;
  /** The outputs of the files that it left out. */
  readonly spared = new Set<string>();
  /** Whether another file went to one of those, which only a full run reports properly. */
  hasCollided = false;
  readonly children: ChildProcess[] = [];
  readonly written = new Set<string>();
  /** The render of each view and, for plugins that pass on a copy, the last of each source file. */
  readonly pageOf = new WeakMap<object, Rendered>();
  readonly pages = new Map<string, Rendered>();
  #known = new WeakMap<object, Map<string, unknown>>();

  readonly id: string;
  readonly record: TaskRecord;
  readonly last: TaskRecord | undefined;
  readonly reason: string;
  /** Whether nothing has changed for it but some of its own files. */
  readonly maySpare: boolean;

  constructor(id: string, record: TaskRecord, last: TaskRecord | undefined, reason: string, maySpare: boolean) {
    this.id = id;
    this.record = record;
    this.last = last;
    this.reason = reason;
    this.maySpare = maySpare;
  }

  /** Works something out once for all its pages, unless code of the user's has run, which may change anything. */
  once<T>(owner: object, key: string, make: () => T): T {
    if (!this.record.isSeparable) return make();
    const known = this.#known.get(owner) ?? this.#known.set(owner, new Map()).get(owner)!;
    if (!known.has(key)) known.set(key, make());
    return known.get(key) as T;
  }

  changes(name: string, isRenderable: boolean): void {
    this.record.writes.add(name);
    if (!isRenderable) this.#known = new WeakMap();
  }

  note(view: object, source: string, rendered: Rendered): void {
    this.pageOf.set(view, rendered);
    this.pages.set(source, rendered);
  }
}

/** Whose work is executing, however many callbacks later. */
export interface Scope {
  /** Without a run, the assemblefile is loading, or a build is between its tasks. */
  run?: Run | undefined;
  isBuild?: boolean;
  /** The collection, or the data, that is being loaded. */
  changing?: string | undefined;
  /** Whether that loading has got as far as the user's middleware. */
  isInMiddleware?: boolean;
  isAmongPages?: boolean;
  isInRender?: boolean;
  mayKeepFiles?: boolean;
  recording?: Recording | undefined;
  /** Where a glob notes the folders that it walks. */
  walked?: (file: string, isListed: boolean) => void;
  /** Millrace's own reading and writing. */
  isQuiet?: boolean;
}

export const scopes = new AsyncLocalStorage<Scope>();

export function within<T>(scope: Scope, steps: Steps<T>): Steps<T> {
  return inStretches(steps, (stretch) => scopes.run(scope, stretch));
}
