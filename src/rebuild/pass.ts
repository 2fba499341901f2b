import type { Task } from '../tasks/task.ts';
import { MISSING } from '../tracking/disk.ts';
import type { Observer } from './observer.ts';
import type { OutputLog } from './output-log.ts';
import type { PageCache } from './page-cache.ts';
import { type Circumstances, Plan, type Verdict } from './plan.ts';
import { type BuildRecord, TaskRecord } from './records.ts';
import { Run, scopes } from './scope.ts';
import { STREAMED, STREAMED_PAGES } from './shared-state.ts';
import { dependenciesOf } from './task-ids.ts';

export interface PassTools {
  observer: Observer;
  record: BuildRecord;
  pages: PageCache;
  outputs: OutputLog;
  idOf(task: Task): string;
  /** Called once everything is loaded, before the first task. Returns why this process cannot go on, if it cannot. */
  begin(): string | undefined;
}

/** One way through the graph of tasks, on which each is run or left out. */
export class Pass {
  readonly pages: PageCache;
  readonly outputs: OutputLog;
  readonly running = new Map<Run, Promise<unknown>>();
  readonly ran: Run[] = [];
  readonly skipped = new Set<Task>();
  /** The tasks that have had their turn, with the records that hold now. */
  readonly reached = new Map<string, TaskRecord>();
  /** Why the build has to be done in a new process. */
  restart: string | undefined;
  readonly #tools: PassTools;
  readonly #circumstances: Circumstances;
  readonly #turns = new Map<string, number>();
  #plan: Plan | undefined;
  /** Why every task from here on runs: one of which little is known may have left anything for them. */
  #unrest: string | undefined;

  constructor(tools: PassTools, circumstances: Circumstances) {
    this.#tools = tools;
    this.#circumstances = circumstances;
    this.pages = tools.pages;
    this.outputs = tools.outputs;
  }

  async runTask(task: Task, work: () => Promise<void>): Promise<void> {
    const { observer, record } = this.#tools;
    if (!this.#plan) {
      this.restart = this.#tools.begin();
      this.#plan = new Plan(observer, record, this.#circumstances);
    }
    for (const [key, file] of observer.dataFiles) record.origins.set(key, file);
    const id = this.#nextId(task);
    const last = record.tasks.get(id);
    const verdict = this.restart ? undefined : this.#verdictOn(id, last);
    if (!verdict) {
      this.skipped.add(task);
      if (last) this.reached.set(id, last);
      return;
    }
    this.skipped.delete(task);
    const maySpare = Boolean(verdict.isAboutFiles && last?.isSeparable && !this.#unrest);
    const run = new Run(id, new TaskRecord(task.name, this.#circumstances.command), last, verdict.reason, maySpare);
    for (const name of dependenciesOf(task)) run.record.takes.add(`the task ${name}`);
    const running = this.#run(run, verdict, work);
    this.running.set(
      run,
      running.catch(() => {}),
    );
    await running;
  }

  readOutside(name: string): void {
    if (this.#plan) this.#tools.record.readOutside.add(name);
  }

  /** Marks the tasks that still have to run, and tells whether this pass has shown that it left out too much. */
  conclude(): boolean {
    const { record, observer } = this.#tools;
    for (const [id, verdict] of this.#plan?.due ?? []) {
      if (!this.ran.some((run) => run.id === id) && record.tasks.has(id)) record.tasks.get(id)!.owed = verdict.reason;
    }
    if (!this.#plan || this.restart) return false;
    // Data may have been changed in place, by any task that had it.
    for (const name of observer.shared.changedData()) {
      const holders = this.ran.map((run) => run.record).filter((task) => task.reads.has(name));
      if (!this.ran.some((run) => run.record.writes.has(name))) for (const task of holders) task.writes.add(name);
    }

    const whole = this.ran.filter((run) => !run.hasSpared).map((run) => run.record);
    const partial = [...this.reached.values()].filter((task) => !whole.includes(task) && task.kind !== 'resident');
    const wanting = partial.filter(
      (task) =>
        this.ran.some((run) => run.record !== task && this.#plan!.needs(run.record, task)) ||
        this.ran.some((run) => run.record === task && (run.hasCollided || !task.isSeparable)) ||
        (task.kind === 'cleaner' && this.ran.some((run) => this.#hasLeftovers(run))),
    );
    for (const task of wanting) task.owed ??= this.ran[0]!.reason;
    return wanting.length > 0;
  }

  #verdictOn(id: string, last: TaskRecord | undefined): Verdict | undefined {
    const plan = this.#plan!;
    const verdict = plan.verdictOn(id);
    if (verdict || last?.kind === 'resident' || last?.kind === 'cleaner') return verdict;
    // What an earlier task left in a variable cannot be seen, and such a task may be there to use it.
    const isCurious = last?.kind === 'other' && (!last.reachesOut || this.#circumstances.repeats === 'all');
    const reason = this.#unrest ?? (isCurious ? this.ran[0]?.reason : undefined);
    if (reason === undefined) return undefined;
    plan.add(id, { reason });
    return plan.due.get(id);
  }

  async #run(run: Run, verdict: Verdict, work: () => Promise<void>): Promise<void> {
    const { observer, record, pages, outputs } = this.#tools;
    const { id, last, record: now } = run;
    const isFirstToWrite = [...this.reached.values()].every((task) => task.outputs.size + task.made.size === 0);
    const left = [...this.reached.values()].flatMap((task) => [...task.gives]);
    try {
      await scopes.run({ run, isBuild: true }, work);
    } catch (error) {
      now.owed = 'its task had failed';
      throw error;
    } finally {
      run.isActive = false;
      this.running.delete(run);
      this.#classify(run, isFirstToWrite);
      // What it made, it may have made of anything that earlier tasks left in a variable.
      const isOpen = now.uncertainty || (now.kind === 'other' && now.made.size + now.outputs.size > 0);
      if (isOpen) for (const what of left) now.takes.add(what);
      if (!now.isSeparable) observer.disk.forget();
      if (now.owed && last) inherit(now, last);
      record.tasks.set(id, now);
      this.reached.set(id, now);
      this.ran.push(run);
      observer.hasRunHere.add(now);
    }

    if (now.kind === 'other' && (verdict.hasNewInput || now.reachesOut)) this.#unrest ??= run.reason;
    if (
      now.kind === 'other' &&
      !this.#circumstances.isFresh &&
      [...(last?.writes ?? [])].some((name) => !now.writes.has(name))
    ) {
      // It may load things only once, and the app has been taken back to before that.
      this.restart ??= `the task "${now.name}" does not do the same a second time`;
    }
    pages.finish(run);
    outputs.keepWithheld(run, Boolean(last && observer.hasRunHere.has(last) && last.gives.size > 0));
    if (!last) return;
    if (this.restart) return inherit(now, last);
    const current = [...this.reached.values(), ...[...this.running.keys()].map((other) => other.record)];
    scopes.run({ isQuiet: true }, () => outputs.removeStale(last, current, [...record.tasks.values()]));
  }

  #classify(run: Run, isFirstToWrite: boolean): void {
    const { disk, shared } = this.#tools.observer;
    const { record } = run;
    for (const file of run.written) {
      const fact = disk.look(file, true);
      if (fact[1] !== MISSING) record.made.set(file, fact);
    }
    // Its plugins or its middleware may have gathered something for the tasks that depend on it.
    if (!record.isSeparable) record.gives.add(`the task ${record.name}`);
    if (record.writes.has(STREAMED) && (!run.hasSource || shared.hasStreamedPage(record.sources.files)))
      record.writes.add(STREAMED_PAGES);
    const readsPages = [...record.reads.keys()].some((name) => shared.isRenderable(name));
    const hasEffects = record.outputs.size + record.made.size + record.writes.size > 0;
    if (run.hasRemoved && !hasEffects && isFirstToWrite && !record.owed) record.kind = 'cleaner';
    else if (run.hasSource || (readsPages && record.outputs.size > 0)) record.kind = 'pipeline';
    else if (
      run.hasSettledIn ||
      run.children.some((child) => child.pid && child.exitCode === null && !child.signalCode)
    )
      record.kind = record.owed || hasEffects ? 'other' : 'resident';

    if (record.reachesOut) record.uncertainty ??= `the task "${record.name}" starts a process or uses the network`;
    const readsOwn = [...record.writes].some((name) => record.reads.has(name));
    record.isSeparable &&=
      record.kind === 'pipeline' && !readsPages && !readsOwn && !record.uncertainty && record.made.size === 0;
  }

  /** Whether it has stopped making a file that only the cleaning task would remove. */
  #hasLeftovers({ last, record }: Run): boolean {
    const { disk } = this.#tools.observer;
    return [...(last?.made.keys() ?? [])].some(
      (file) => !record.made.has(file) && disk.look(file, false)[1] !== MISSING,
    );
  }

  /** A task runs once for each that depends on it. */
  #nextId(task: Task): string {
    const id = this.#tools.idOf(task);
    const turn = (this.#turns.get(id) ?? 0) + 1;
    this.#turns.set(id, turn);
    return turn === 1 ? id : `${id}\n${turn}`;
  }
}

/** A run that did not get to its end still has to watch, and one day to remove, what the last one had. */
function inherit(record: TaskRecord, last: TaskRecord): void {
  record.sources.inherit(last.sources);
  record.inputs.inherit(last.inputs);
  for (const [name, digest] of last.reads) if (!record.reads.has(name)) record.reads.set(name, digest);
  for (const [file, output] of last.outputs) if (!record.outputs.has(file)) record.outputs.set(file, output);
  for (const name of last.writes) record.writes.add(name);
  for (const folder of last.folders) record.folders.add(folder);
}
