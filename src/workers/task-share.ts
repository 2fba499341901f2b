import type { App } from '../app.ts';
import type { Steps } from '../base/steps.ts';
import type { Data } from '../base/values.ts';
import type { Views } from '../collections/views.ts';
import type { Match } from '../files/find.ts';
import { Dest } from '../streams/dest.ts';
import { type Expand, RenderFile } from '../streams/render-file.ts';
import { type Share, shares } from '../streams/share.ts';
import { Source, type Stage } from '../streams/stage.ts';
import { follow, type Link, rolesAfter } from '../tasks/pipe-graph.ts';
import type { TaskRun } from '../tasks/task-run.ts';
import type { Item } from '../views/item.ts';
import { sourceFileOf, STATE } from '../views/state.ts';
import { View } from '../views/view.ts';
import { type Change, changeOf, idOf, keysOf, type Ledger, type Snapshot, snapshot, writeLedger } from './ledger.ts';
import { Outsiders } from './outsiders.ts';
import { holds, type Portion } from './portion.ts';
import { type Doubts, StandIns } from './stand-ins.ts';
import { peek } from './trap.ts';
import { WriteLog } from './write-log.ts';

export interface ShareSettings {
  portion: Portion;
  staging?: string | undefined;
  /** Builds every file of the task aside: to its end, or up to the `renderFile` of that number. */
  buildAside(upTo?: number): Ledger;
  onRender?: ((renderer: number) => void) | undefined;
}

/** One worker's part in one run of a sharded task. */
export class TaskShare implements Share {
  readonly postponesPostWrite = true;
  readonly log: WriteLog;
  /** The files of all shares, in the order of a plain build. One that is not read yet has its collection. */
  readonly sources = new Map<string, Item | Views>();
  readonly #settings: ShareSettings;
  readonly #renderers: Stage[] = [];
  readonly #own = new Map<View, Snapshot>();
  readonly #outsiders = new Map<Stage, Outsiders>();
  #hasSource = false;
  /** Divides the files of a task that has no source of ours. */
  #divider: Stage | undefined;
  #beforeRender: StandIns | undefined;
  #run: TaskRun | undefined;
  #app!: App;

  constructor(settings: ShareSettings) {
    this.#settings = settings;
    this.log = new WriteLog(settings.staging);
  }

  get isFirst(): boolean {
    return this.#settings.portion.index === 0;
  }

  /** Takes part in the run of the task, or of one that it builds. */
  join(run: TaskRun, app: App): void {
    shares.set(run, this);
    if (this.#run) return;
    [this.#run, this.#app] = [run, app];
    run.onEnd(() => this.#beforeRender?.close());
  }

  onEnd(cleanUp: () => void): void {
    this.#run?.onEnd(cleanUp);
  }

  add(stage: Stage): void {
    if (stage instanceof Dest) this.log.dests.push(stage);
    else if (stage instanceof RenderFile) this.#renderers.push(stage);
    else this.#hasSource ||= stage instanceof Source;
  }

  sends(stage: Stage, file: Item): boolean {
    return !(stage instanceof Source) || this.#keeps(stage, file);
  }

  receives(stage: Stage, file: Item): boolean {
    if (this.#hasSource || !file?._isVinyl || (this.#divider ??= stage) !== stage) return true;
    return this.#keeps(stage, file);
  }

  putsOff(stage: Stage, match: Match, collection: Views, load: () => Steps<Item | undefined>): boolean {
    if (holds(this.#settings.portion, match.base, match.path)) return false;
    const isReserved = this.#outsidersOf(stage).reserve(match.path, collection, load);
    if (isReserved) this.sources.set(match.path, collection);
    return isReserved;
  }

  /** In a plain build, the pages that a page lists have come as far as it has. */
  beforeRender(renderer: Stage, forecast: (file: Item) => Data | undefined): void {
    const number = this.#renderers.indexOf(renderer);
    this.#settings.onRender?.(number);
    this.#beforeRender?.close();
    const standIns = (this.#beforeRender = this.#standIns(number));
    for (const [stage, outsiders] of this.#outsiders) {
      const route = routeBetween(stage, renderer);
      if (route === 'direct') outsiders.each((view) => addForecast(view, forecast));
      else if (route === 'through plugins') outsiders.each((view) => standIns.add(view, undefined));
    }
  }

  write(dest: Dest, file: Item, write: () => Steps<Item[]>): Steps<Item[]> {
    const isUnique = this.sources.has(sourceFileOf(file));
    const collection = isUnique ? undefined : this.#app.collectionNamed(file.options?.collection);
    if (collection && peek(collection.views, file.key) === file) {
      this.#app.warn(
        `A plugin in "${this.#run!.name}" adds views to "${collection.options.plural}", where other shares and later ` +
          'tasks may not find them. Add them in a task that it depends on.',
      );
    }
    return this.log.write(dest, file, isUnique, write);
  }

  ledger(): Uint8Array {
    return writeLedger(this.#changes());
  }

  /** Makes the views of the other shares what a plain build would have left. */
  settle(ledger: Ledger): void {
    const standIns = this.#standIns(undefined);
    let doubts: { keys: Doubts } | undefined;
    for (const outsiders of this.#outsiders.values()) {
      outsiders.each((view) => {
        const known = ledger.apply(view, this.#app);
        if (known === 'all but the body') standIns.addBody(view);
        else if (known === 'nothing') standIns.add(view, (doubts ??= { keys: this.#changedKeys() }).keys);
      });
    }
  }

  #keeps(stage: Stage, file: Item): boolean {
    // By where the file was read from, which an earlier task cannot have changed.
    const state = (file as Partial<Item>)[STATE];
    const source = sourceFileOf(file);
    const { portion } = this.#settings;
    const isOurs = this.#dividesPages(stage, file) || holds(portion, state?.checkpoint?.base ?? file.base, source);
    this.sources.set(source, file);
    if (!(file instanceof View)) return isOurs;
    if (!isOurs) this.#outsidersOf(stage).add(file);
    else if (!this.#own.has(file)) this.#own.set(file, snapshot(file));
    return isOurs;
  }

  /** One template may stand for most of a site, so every share takes it, and keeps its part of the pages. */
  #dividesPages(stage: Stage, file: Item): boolean {
    const expand: Expand | undefined = file.options?.expand;
    if (!expand || file.data.paginate == null) return false;
    if (!this.#renderers.some((renderer) => routeBetween(stage, renderer) === 'direct')) return false;
    file.options.expand = (view: View) => {
      view.options.expand = expand;
      const pages = expand(view);
      for (const page of pages) this.log.pageOrder.set(page.key, this.log.pageOrder.size);
      return pages.filter((page) => holds(this.#settings.portion, page.base, page.path));
    };
    return true;
  }

  #outsidersOf(stage: Stage): Outsiders {
    if (!this.#outsiders.has(stage)) this.#outsiders.set(stage, new Outsiders(this.#app));
    return this.#outsiders.get(stage)!;
  }

  #standIns(upTo: number | undefined): StandIns {
    let ledger: Ledger | undefined;
    return new StandIns((view) => (ledger ??= this.#settings.buildAside(upTo)).apply(view, this.#app));
  }

  #changes(): Map<string, Change> {
    const changes = new Map<string, Change>();
    const outputOf = this.log.outputOf.bind(this.log);
    for (const [view, before] of this.#own) changes.set(idOf(view), changeOf(view, before, outputOf));
    return changes;
  }

  /** The task is taken to change the same keys on other pages as on these. */
  #changedKeys(): Doubts {
    const keys = [...this.#changes().values()].flatMap((change) => [...keysOf(change)]);
    return this.#own.size > 0 ? [...new Map(keys.map((key) => [key.join(), key])).values()] : undefined;
  }
}

function addForecast(view: View, forecast: (file: Item) => Data | undefined): void {
  if (view.data.render !== false) Object.assign(view.data, forecast(view));
}

/** A plugin may do anything to a file, and may hide a `renderFile` inside itself, as gulp-if does. */
function routeBetween(source: Stage, renderer: Stage): 'direct' | 'through plugins' | 'none' {
  const after = (link: Link): Link[] =>
    [...link.next, ...link.joins].flatMap((next) => (next.role instanceof Source ? after(next) : next));
  const first = after(follow(source.stream));
  if (source === renderer || first.some(({ role }) => role === renderer)) return 'direct';
  const renderers: Stage[] = rolesAfter(source.stream, RenderFile);
  const isHidden = renderers.length === 0 && first.some(({ role }) => !role);
  return isHidden || renderers.includes(renderer) ? 'through plugins' : 'none';
}
