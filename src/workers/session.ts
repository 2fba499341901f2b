import type { App } from '../app.ts';
import { MillraceError } from '../base/error.ts';
import { sendError } from '../base/sent-error.ts';
import { Timing } from '../tasks/task.ts';
import { runAt } from './address.ts';
import { Ledger } from './ledger.ts';
import type { Launch, Result, Step } from './messages.ts';
import type { TaskShare } from './task-share.ts';
import { Timeline } from './timeline.ts';

export type LoadApp = (launch: Launch) => Promise<App>;

/** A worker's app, which runs the steps that the coordinator sends. */
export class Session {
  app: App | undefined;
  timeline: Timeline | undefined;
  share: TaskShare | undefined;
  readonly #launch: Launch;
  readonly #load: LoadApp;
  /** Where the outputs of sharded tasks go, if not into the project. */
  readonly #staging: string | undefined;
  #warnings: string[] = [];
  #strayError: unknown;

  constructor(launch: Launch, load: LoadApp, staging?: string) {
    this.#launch = launch;
    this.#load = load;
    this.#staging = staging;
  }

  /** Runs steps, and reports on the last. `onRender` hears of each `renderFile` of that one. */
  async run(steps: Step[], onRender?: (renderer: number) => void): Promise<Result> {
    try {
      const app = (this.app ??= await this.#open());
      for (const step of steps) await this.#runStep(app, step, step === steps.at(-1) ? onRender : undefined);
      if (this.#strayError) throw this.#strayError;
      if (process.exitCode)
        throw new MillraceError('WORKER_FAILED', `A worker set its exit code to ${process.exitCode}`);
      return this.result(steps.at(-1)?.portion && this.share);
    } catch (error) {
      return { ...this.result(undefined), error: sendError(error) };
    }
  }

  result(share: TaskShare | undefined): Result {
    const { written = 0, unchanged = 0 } = (share && this.app?.outputs) ?? {};
    const warnings = this.#warnings.splice(0);
    return {
      root: process.cwd(),
      warnings,
      written,
      unchanged,
      files: share?.log.files ?? [],
      ledger: share?.ledger(),
    };
  }

  async #open(): Promise<App> {
    const app = await this.#load(this.#launch);
    this.timeline = new Timeline(app, this.#launch);
    app.on('warning', (message: string) => this.#warnings.push(message));
    app.on('error', (error: unknown) => error instanceof MillraceError || (this.#strayError ??= error));
    app.emit('starting', app, new Timing());
    app.beforeBuild();
    return app;
  }

  async #runStep(app: App, step: Step, onRender: ((renderer: number) => void) | undefined): Promise<void> {
    if (step.ledgers) this.share?.settle(new Ledger(step.ledgers, (output) => (this.#staging ? undefined : output)));
    const share = this.timeline!.add(step, { staging: this.#staging, onRender });
    if (share) this.share = share;
    app.outputs.written = app.outputs.unchanged = 0;
    app.dispatcher = (task, _chain, runHere) => runHere((run) => (share ?? this.timeline!.witness).join(run, task.app));
    await runAt(app, step.task);
  }
}
