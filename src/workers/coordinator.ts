import type { App } from '../app.ts';
import { MillraceError, toError } from '../base/error.ts';
import { Failures } from '../base/failures.ts';
import { shares } from '../streams/share.ts';
import type { RunHere } from '../tasks/graph.ts';
import { currentRun } from '../tasks/task-run.ts';
import type { Task } from '../tasks/task.ts';
import { addressOf } from './address.ts';
import type { Crew } from './crew.ts';
import { Footprint } from './footprint.ts';
import { hear, Merge, observesWrites } from './merge.ts';
import type { Launch, Step } from './messages.ts';
import type { Portion } from './portion.ts';
import { roleOf } from './role.ts';
import { TaskShare } from './task-share.ts';
import { Timeline } from './timeline.ts';
import type { Witness } from './witness.ts';

/** A task that ran here alone, though it changed what pages can see. */
interface Unshared {
  task: Task;
  chain: Task[];
  hasWritten: boolean;
}

/** Runs the build as ever, and decides for each task's function who else runs it. */
export class Coordinator {
  readonly #app: App;
  readonly #crew: Crew;
  /** The part of the site that this command builds. */
  readonly #whole: Portion;
  readonly #timeline: Timeline;
  readonly #unshared: Unshared[] = [];
  readonly #streamers = new Set<string>();
  /** What workers have yet to hear of the last sharded task. */
  #news: (() => Uint8Array[]) | undefined;
  /** Workers take one step at a time, so parallel tasks take turns. */
  #turn: Promise<unknown> = Promise.resolve();
  #lastSharded: Task | undefined;

  constructor(app: App, launch: Launch, crew: Crew, whole: Portion) {
    this.#app = app;
    this.#crew = crew;
    this.#whole = whole;
    this.#timeline = new Timeline(app, launch);
  }

  takeCharge(): void {
    const app = this.#app;
    app.dispatcher = (task, chain, runHere) => this.#dispatch(task, chain, runHere);
    app.on('finished', () => {
      if (!this.#lastSharded && !currentRun()) app.warn('No task was divided: none that ran has { shard: true }.');
    });
  }

  async #dispatch(task: Task, chain: Task[], runHere: RunHere): Promise<void> {
    const role = roleOf(task, chain);
    const outer = currentRun();
    if (outer) {
      const share = shares.get(outer) as TaskShare | Witness | undefined;
      if (role === 'sharded' && !(share instanceof TaskShare))
        this.#app.warn(`"${task.name}" is not divided, since "${outer.name}" builds it. Make it a dependency instead.`);
      return runHere((run) => share?.join(run, task.app));
    }
    if (role === 'loading') return this.#inTurn(() => this.#load(task, chain, runHere));
    if (role === 'sharded') return this.#inTurn(() => this.#divide(task, chain, runHere));
    // The first shard runs it.
    if (this.#whole.index > 0) return void (task.options.silent = true);
    await this.#crew.ready();
    if (this.#whole.count > 1 && this.#lastSharded && observesWrites(this.#lastSharded.app))
      this.#app.warn(`postWrite has seen only this shard's files of "${this.#lastSharded.name}".`);
    return role === 'once' ? runHere() : this.#watch(task, chain, runHere);
  }

  #inTurn(work: () => Promise<void>): Promise<void> {
    const done = this.#turn.then(work);
    this.#turn = done.catch(() => {});
    return done;
  }

  async #watch(task: Task, chain: Task[], runHere: RunHere): Promise<void> {
    const app: App = task.app;
    const countFiles = () => app.outputs.written + app.outputs.unchanged;
    const [before, files, steps] = [new Footprint(app), countFiles(), this.#timeline.steps.length];
    await runHere();
    // With workers busy meanwhile, a change may be theirs.
    if (this.#timeline.steps.length > steps || chain.length === 0) return;
    const after = new Footprint(app);
    if (after.differsFrom(before)) this.#unshared.push({ task, chain, hasWritten: countFiles() > files });
    if (after.hasStreamedPagesSince(before)) this.#streamers.add(task.name);
  }

  /** A task that only loaded something was meant as a loading task, and workers can still catch up on it. */
  async #catchUp(next: Task): Promise<void> {
    for (const { task, chain, hasWritten } of this.#unshared.splice(0)) {
      const reason = `"${task.name}" changes the app, which the other shares of "${next.name}" do not see`;
      const hint = `Make it a dependency of "${next.name}" if pages need that, or mark it { shard: false } if not.`;
      if (hasWritten) this.#app.warn(`${reason}. ${hint}`);
      else if (this.#whole.count > 1) throw new MillraceError('NOT_SHARDABLE', reason, { hint });
      else await this.#loadElsewhere(task, chain);
    }
  }

  async #load(task: Task, chain: Task[], runHere: RunHere): Promise<void> {
    await this.#catchUp(chain.findLast(({ options }) => options.shard)!);
    await allOrErrors([this.#loadElsewhere(task, chain), runHere((run) => this.#timeline.witness.join(run))]);
  }

  async #loadElsewhere(task: Task, chain: Task[]): Promise<void> {
    const step = this.#stepFor(task, chain);
    this.#timeline.add(step);
    await allOrErrors(this.#crew.load(step).map(async (result) => hear(this.#app, await result)));
  }

  async #divide(task: Task, chain: Task[], runHere: RunHere): Promise<void> {
    await this.#catchUp(task);
    this.#lastSharded = task;
    const step = { ...this.#stepFor(task, chain), portion: this.#crew.ownPortion, skipped: [...this.#streamers] };
    const share = this.#timeline.add(step)!;
    const merge = new Merge(task.app, share);
    const { outputs } = this.#app;
    const progress: number[] = [];
    const ownRun = runHere((run) => share.join(run, task.app));
    const others = this.#crew.assign({
      app: task.app,
      timeline: this.#timeline,
      share,
      ownRun,
      accept: (result) => merge.accept(result),
      onProgress(index, files) {
        outputs.pending += files - (progress[index] ?? 0);
        progress[index] = files;
      },
    });
    await allOrErrors([ownRun, ...others]);
    await merge.finish();
    this.#news = () => [share.ledger(), ...merge.ledgers];
  }

  #stepFor(task: Task, chain: Task[]): Step {
    const ledgers = this.#news?.();
    this.#news = undefined;
    return { task: addressOf(task, chain), ...(ledgers && { ledgers }) };
  }
}

/** Waits for all, so that one run reports the broken pages of every share. */
export async function allOrErrors(work: Promise<unknown>[]): Promise<void> {
  const failures = new Failures();
  for (const outcome of await Promise.allSettled(work))
    if (outcome.status === 'rejected') failures.add(toError(outcome.reason, 'WORKER_FAILED'));
  failures.throwIfAny();
}
