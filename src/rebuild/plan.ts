import type { Disk } from '../tracking/disk.ts';
import type { Inputs } from '../tracking/inputs.ts';
import { type BuildRecord, relative, type TaskRecord } from './records.ts';
import type { Searches } from './searches.ts';
import type { SharedState } from './shared-state.ts';

export interface Verdict {
  reason: string;
  /** Whether no more has changed than some of the files that its globs find, or that it wrote. */
  isAboutFiles?: boolean;
  /** Whether a file that it read by itself has changed. */
  hasNewInput?: boolean;
}

export interface Circumstances {
  command: string;
  /** Why no task can be left out, if none can. */
  distrust: string | undefined;
  /** Whether no task has run in this process yet. */
  isFresh: boolean;
  /** Whether tasks run just because their result is uncertain: `all`, only those that stay in this process, or `none`. */
  repeats: 'all' | 'local' | 'none';
}

interface Surroundings {
  disk: Disk;
  searches: Searches;
  shared: SharedState;
  /** The runs of this process. */
  hasRunHere: WeakSet<TaskRecord>;
}

/** Which tasks have to run in one build. Those that share a collection or data run together or not at all. */
export class Plan {
  readonly due = new Map<string, Verdict>();
  readonly #at: Surroundings;
  readonly #record: BuildRecord;
  readonly #now: Circumstances;
  /** The last runs of this command's tasks. */
  readonly #last: Map<string, TaskRecord>;

  constructor(surroundings: Surroundings, record: BuildRecord, circumstances: Circumstances) {
    this.#at = surroundings;
    this.#record = record;
    this.#now = circumstances;
    this.#last = new Map([...record.tasks].filter(([, task]) => task.command === circumstances.command));
    for (const id of this.#last.keys()) this.verdictOn(id);
  }

  /** Asked again at a task's turn, since those before it may have written what it reads. */
  verdictOn(id: string): Verdict | undefined {
    const last = this.#last.get(id);
    if (!last) return { reason: this.#now.distrust ?? 'its task had not run with this command', hasNewInput: true };
    const known = this.due.get(id);
    // Sparing rests on what was true when the plan was made, so that is checked again.
    const verdict = known && !known.isAboutFiles ? known : (this.#judge(last) ?? known);
    if (verdict) this.add(id, verdict);
    return verdict && this.due.get(id);
  }

  add(id: string, verdict: Verdict): void {
    const last = this.#last.get(id);
    const partners = [...this.#last].filter(([other, task]) => other !== id && last && this.needs(last, task));
    this.due.set(id, partners.length > 0 ? { ...verdict, isAboutFiles: false } : verdict);
    for (const [other, task] of partners) {
      if (this.due.get(other)?.isAboutFiles === false || task.kind === 'resident') continue;
      this.add(other, { ...this.#judge(task), reason: verdict.reason, isAboutFiles: false });
    }
  }

  /** Whether a task may take what another has left in a variable. */
  #feeds(giver: TaskRecord, taker: TaskRecord): boolean {
    return [...giver.gives].some((what) => taker.takes.has(what));
  }

  /** Whether a task cannot be left out when another runs. */
  needs(running: TaskRecord, other: TaskRecord): boolean {
    if (this.#share(running, other)) return true;
    if (this.#feeds(running, other)) return !other.reachesOut || this.#now.repeats === 'all';
    return this.#feeds(other, running) && !this.#at.hasRunHere.has(other);
  }

  /** Whether one of two tasks reads what the other changes. */
  #share(one: TaskRecord, other: TaskRecord): boolean {
    const { shared } = this.#at;
    const changes = (task: TaskRecord, name: string) =>
      task.writes.has(name) || (task.reads.has(name) && shared.isRenderable(name));
    const reads = (reader: TaskRecord, writer: TaskRecord) =>
      [...reader.reads.keys()].some((name) => changes(writer, name));
    return reads(one, other) || reads(other, one);
  }

  #judge(last: TaskRecord): Verdict | undefined {
    const { distrust, isFresh, repeats } = this.#now;
    const { shared } = this.#at;
    if (distrust) return { reason: distrust, hasNewInput: true };
    if (last.kind === 'resident' || last.kind === 'cleaner')
      return isFresh || last.owed ? { reason: last.owed ?? 'it runs in every process' } : undefined;

    const input = this.#firstChange(last.inputs);
    if (input) return { reason: input, hasNewInput: true };
    const source = this.#firstChange(last.sources);
    const name = [...last.reads].find(([one, digest]) => shared.digestOf(one) !== digest)?.[0];
    const isRepeated = repeats === 'all' || (repeats === 'local' && !last.reachesOut);
    const other =
      last.owed ??
      (name && `${name} changed`) ??
      (isRepeated ? last.uncertainty : undefined) ??
      (isFresh && last.kind === 'other' ? 'it runs in every process' : undefined) ??
      ([...last.writes].some((one) => this.#record.readOutside.has(one)) ? 'a listener reads its views' : undefined) ??
      this.#firstLost(last.made, (fact) => fact);
    if (other) return { reason: source ?? other };
    const reason = source ?? this.#firstLost(last.outputs, (output) => output.fact);
    return reason === undefined ? undefined : { reason, isAboutFiles: true };
  }

  #firstChange(inputs: Inputs): string | undefined {
    const [change] = inputs.changes(this.#at.disk, this.#at.searches.search);
    return change && `${relative(change.file)} ${change.how}`;
  }

  #firstLost<T>(files: Map<string, T>, factOf: (entry: T) => [string, string]): string | undefined {
    for (const [file, entry] of files) {
      if (!this.#at.disk.holds(file, factOf(entry))) return `${relative(file)} had been edited or deleted`;
    }
    return undefined;
  }
}
