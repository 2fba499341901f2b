import type { App } from '../app.ts';
import type { Launch, Result, Step } from './messages.ts';
import { divide, type Portion } from './portion.ts';
import type { TaskShare } from './task-share.ts';
import { Thread } from './thread.ts';
import type { Timeline } from './timeline.ts';

/** A sharded task, as the coordinator hands it out. */
export interface Assignment {
  app: App;
  /** The loading and sharded tasks so far, and last this one. */
  timeline: Timeline;
  /** The coordinator's own share, and the end of its run. */
  share: TaskShare;
  ownRun: Promise<void>;
  /** Takes in a share's result. It throws if the share failed, or collides with another. */
  accept(result: Result): void;
  onProgress(share: number, files: number): void;
}

/** The workers beside the coordinator. */
export interface Crew {
  /** The coordinator's part of each sharded task. */
  readonly ownPortion: Portion;
  /** Settles once a task may change the files that workers read as they start. */
  ready(): Promise<unknown>;
  /** Has each worker that keeps an app run a loading task. */
  load(step: Step): Promise<Result>[];
  /** Returns the work that has to end before the task has. */
  assign(assignment: Assignment): Promise<unknown>[];
  close(): Promise<unknown>;
}

/** `--jobs`. The main thread is one of them, so one job needs no thread. */
export class Threads implements Crew {
  readonly ownPortion: Portion;
  readonly #threads: { thread: Thread; portion: Portion; opened: Promise<unknown> }[];

  constructor(launch: Launch, whole: Portion, jobs: number) {
    const [own, ...others] = divide(whole, jobs);
    this.ownPortion = own!;
    this.#threads = others.map((portion) => {
      const thread = new Thread(launch);
      // If it fails, so does the first step that needs the thread.
      return { thread, portion, opened: thread.run({ steps: [] }).catch(() => {}) };
    });
  }

  ready(): Promise<unknown> {
    return Promise.all(this.#threads.map(({ opened }) => opened));
  }

  load(step: Step): Promise<Result>[] {
    return this.#threads.map(({ thread }) => thread.run({ steps: [step] }));
  }

  assign(assignment: Assignment): Promise<unknown>[] {
    return this.#threads.map(async ({ thread, portion }, index) => {
      const step = { ...assignment.timeline.steps.at(-1)!, portion };
      const result = await thread.run({ steps: [step] }, (files) => assignment.onProgress(index, files));
      assignment.onProgress(index, 0);
      // After the coordinator's own files, so that a collision reads the same on every run.
      await assignment.ownRun.catch(() => {});
      assignment.accept(result);
    });
  }

  close(): Promise<unknown> {
    return Promise.all(this.#threads.map(({ thread }) => thread.close()));
  }
}
