import type { App } from '../app.ts';
import { buildAside } from './aside.ts';
import type { Launch, Step } from './messages.ts';
import { type ShareSettings, TaskShare } from './task-share.ts';
import { trap } from './trap.ts';
import { Witness } from './witness.ts';

/** The loading and sharded tasks that an app has run, which are all that another worker needs to catch up with it. */
export class Timeline {
  readonly steps: Step[] = [];
  readonly witness = new Witness();
  readonly #app: App;
  readonly #launch: Launch;

  constructor(app: App, launch: Launch) {
    this.#app = app;
    this.#launch = launch;
  }

  /** Notes a step, and for a sharded one returns this app's share in it. */
  add(step: Step, settings?: Pick<ShareSettings, 'staging' | 'onRender'>): TaskShare | undefined {
    const steps = this.steps.slice(0, this.steps.push(step));
    const { portion, task, skipped = [] } = step;
    if (!portion) return undefined;
    const share = new TaskShare({
      portion,
      staging: settings?.staging,
      onRender: (renderer) => {
        settings?.onRender?.(renderer);
        if (skipped.length > 0) this.#watchStreamFiles(share, task.name, skipped);
      },
      buildAside: (upTo) => {
        this.#app.warn(upTo === undefined ? readAfterwards(task.name) : readMeanwhile(task.name));
        return buildAside(this.#launch, steps, upTo);
      },
    });
    return share;
  }

  #watchStreamFiles(share: TaskShare, name: string, skipped: string[]): void {
    const app = this.#app;
    const collection = app.collectionNamed('streamFiles');
    if (!collection) return;
    const warn = () =>
      app.warn(
        `Pages of "${name}" read streamFiles, which in a worker lacks the files of "${skipped.join('" and "')}". ` +
          `Make that a dependency of "${name}" if they list those files, or mark it { shard: false } if not.`,
      );
    share.onEnd(trap(collection, 'views', warn));
    share.onEnd(trap(app.views, 'streamFiles', warn));
  }
}

function readMeanwhile(name: string): string {
  return (
    `Pages of "${name}" read other pages that pass through a plugin before renderFile, so each share runs that ` +
    'plugin on all files. It is faster to move the plugin after renderFile, or its work into onLoad.'
  );
}

function readAfterwards(name: string): string {
  return (
    `A later task reads what other shares of "${name}" have made, so this share builds their pages too, without ` +
    `writing them. It is faster to run that task before "${name}", if it needs only the sources.`
  );
}
