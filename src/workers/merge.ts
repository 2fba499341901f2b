import type { App } from '../app.ts';
import { MillraceError } from '../base/error.ts';
import { receiveError } from '../base/sent-error.ts';
import { perform } from '../base/steps.ts';
import { Views } from '../collections/views.ts';
import { Body } from '../views/body.ts';
import { Item } from '../views/item.ts';
import { STATE } from '../views/state.ts';
import type { View } from '../views/view.ts';
import { Ledger } from './ledger.ts';
import type { Result, Written } from './messages.ts';
import { rebase } from './portion.ts';
import type { TaskShare } from './task-share.ts';

/** Brings the other shares of one task into the coordinator's app, as if it had built them. */
export class Merge {
  readonly ledgers: Uint8Array[] = [];
  readonly #app: App;
  readonly #share: TaskShare;
  readonly #files: Written[] = [];
  /** The outputs that several shares may make, as they do those of a plugin that adds a file. */
  #common: Map<string, Written> | undefined;

  constructor(app: App, share: TaskShare) {
    this.#app = app;
    this.#share = share;
  }

  accept(result: Result): void {
    hear(this.#app, result);
    const { outputs } = this.#app;
    outputs.written += result.written;
    outputs.unchanged += result.unchanged;
    if (result.ledger) this.ledgers.push(result.ledger);
    for (const file of result.files) {
      file.target = rebase(file.target, result.root);
      file.base = rebase(file.base, result.root);
      file.source = rebase(file.source, result.root);
      if (file.isFolder || this.#isRepeat(file)) continue;
      this.#share.log.dests[file.dest]?.claim(file.target, file.source);
      this.#files.push(file);
    }
  }

  async finish(): Promise<void> {
    const app = this.#app;
    this.#share.settle(new Ledger(this.ledgers, (output) => output));
    if (!observesWrites(app)) return;
    const { log, sources } = this.#share;
    const order = new Map([...sources.keys()].map((source, index) => [source, index]));
    const rank = ({ source }: Written) => order.get(source) ?? order.size;
    const files = [...log.files, ...this.#files].sort(
      (one, other) => rank(one) - rank(other) || (one.page ?? 0) - (other.page ?? 0),
    );
    for (const written of files) {
      if (written.isFolder || log.dests[written.dest]?.settings.kind !== 'dest') continue;
      await perform(app.runStageOnce('postWrite', this.#fileOf(written) as View));
    }
  }

  #isRepeat(file: Written): boolean {
    if (file.digest === undefined) return false;
    const own = this.#share.log.files;
    this.#common ??= new Map(own.filter(({ digest }) => digest !== undefined).map((one) => [one.target, one]));
    const earlier = this.#common.get(file.target);
    this.#common.set(file.target, file);
    if (earlier?.source !== file.source || earlier.digest === file.digest) return earlier?.source === file.source;
    throw new MillraceError('OUTPUT_COLLISION', 'Several shares write this file, each with other contents', {
      file: file.target,
      hint: 'A plugin that needs all files belongs in a task without { shard: true }.',
    });
  }

  /** The view that was written, or else a file like the one that a plugin made of it. */
  #fileOf({ source, target, base }: Written): Item {
    const known = this.#share.sources.get(source);
    const original = known instanceof Views ? known.views[source] : known;
    if (original?.path === target) return original;
    const file = original instanceof Item ? original.clone({ contents: false }) : new Item({ path: source });
    file[STATE].body = new Body(undefined, target);
    return Object.assign(file, { base, path: target, options: { ...file.options, handled: [] } });
  }
}

/** Passes on a worker's warnings, and throws its error. */
export function hear(app: App, { warnings, error, root }: Result): void {
  for (const message of warnings) app.warn(message.replaceAll(`${root}/`, `${process.cwd()}/`));
  if (error) throw receiveError(error, root);
}

export function observesWrites(app: App): boolean {
  const collections = Object.keys(app.views).map((name) => app.collectionNamed(name));
  return [app, ...collections].some((one) => one?.observes('postWrite'));
}
