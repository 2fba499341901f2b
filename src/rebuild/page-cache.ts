import type { Steps } from '../base/steps.ts';
import type { Data } from '../base/values.ts';
import type { Engine } from '../engines/engine.ts';
import type { HelperFunction } from '../engines/job.ts';
import type { RenderRequest } from '../render/cycle.ts';
import type { Host } from '../render/host.ts';
import { layoutChain, layoutName } from '../render/layouts.ts';
import { preparePartials } from '../render/partials.ts';
import { findSource, sourceOf } from '../render/sources.ts';
import { digestOf, fingerprint } from '../tracking/digest.ts';
import type { Disk } from '../tracking/disk.ts';
import { Recording } from '../tracking/recording.ts';
import { firstDifference, type Resolve } from '../tracking/trace.ts';
import { sourceFileOf, STATE } from '../views/state.ts';
import type { View, ViewType } from '../views/view.ts';
import { applyEffects, Before } from './effects.ts';
import { describeStep } from './explain.ts';
import { digestOfOwn } from './own-digest.ts';
import { StoredBody } from './packs.ts';
import type { Page, PageStore } from './page-store.ts';
import { relative } from './records.ts';
import { type Run, type Scope, scopes, within } from './scope.ts';

export interface Render {
  host: Host;
  view: View;
  engine: Engine;
  request: RenderRequest;
  isSecondPass?: boolean;
  /** Whether it is only the body, as a listing or a feed shows it. */
  isBody?: boolean;
}

/** Renders a page only if something that it read the last time gives another value now. */
export class PageCache {
  rendered = 0;
  readonly #store: PageStore;
  readonly #disk: Disk;
  readonly #origins: Map<string, string>;
  readonly #isReadOnly: boolean;
  readonly #names = new WeakMap<Run, Set<string>>();
  readonly #texts = new WeakMap<View, { text: string; digest: string }>();

  constructor(store: PageStore, disk: Disk, origins: Map<string, string>, isReadOnly: boolean) {
    this.#store = store;
    this.#disk = disk;
    this.#origins = origins;
    this.#isReadOnly = isReadOnly;
  }

  *render(run: Run, scope: Scope, render: Render, work: () => Steps): Steps {
    const { host, view } = render;
    yield* preparePartials(host);
    const pages = this.#store.of(run.id);
    const name = this.#nameOf(run, render);
    const [last, own, before] = [
      pages.get(name),
      digestOfOwn(host, view, run, [render.engine.name, layoutOf(render)]),
      new Before(view),
    ];
    const resolve = this.#resolver(render, run);
    const reason = scopes.run({ ...scope, recording: undefined }, () => this.#replay(render, last, own, resolve, run));
    if (!render.isBody) run.note(view, sourceFileOf(view), { name, reason });
    if (reason === undefined) return;

    before.restore();
    pages.delete(name);
    if (!render.isBody) this.rendered++;
    const recording = new Recording(view, resolve);
    try {
      yield* within({ ...scope, isInRender: true, recording }, work());
    } catch {
      // A real error comes again below, where no stand-in can be to blame for it.
      recording.obstacle ??= 'it does not work with its reads recorded';
    }
    const { steps, tokens } = recording.finish();
    const effects = recording.obstacle ? undefined : before.effects();
    const page: Page = { own, steps: this.#store.share(steps), tokens, effects };
    if (recording.obstacle) {
      before.restore();
      yield* within({ ...scope, isInRender: true, recording: undefined }, work());
    }
    if (!effects) {
      page.obstacle = recording.obstacle ?? 'it keeps more than text in its view';
      run.record.uncertainty ??= `${relative(sourceFileOf(view))} is rendered every time: ${page.obstacle}`;
    } else if (!this.#isReadOnly) {
      const bytes = Buffer.from(view.content);
      page.stored = this.#store.packs.add(bytes, digestOf(bytes));
    }
    pages.set(name, page);
  }

  /** Forgets the renders that a task has no use for any more. */
  finish(run: Run): void {
    const used = this.#names.get(run) ?? new Set();
    if (run.hasSpared) for (const { page } of run.record.outputs.values()) if (page) used.add(page);
    this.#store.keepOnly(run.id, (name) => used.has(name));
  }

  /** Gives the view the output of its last render, or returns why that will not do. */
  #replay(render: Render, last: Page | undefined, own: string, resolve: Resolve, run: Run): string | undefined {
    const { host, view } = render;
    if (!last) return run.reason;
    if (last.own !== own) return `${relative(sourceFileOf(view))} changed`;
    if (last.obstacle) return last.obstacle;
    // The templates ran after these, and may have read them.
    applyEffects(view, last.effects);
    const step = firstDifference(last, resolve);
    if (step >= 0) return `${describeStep(last.steps, step, this.#origins)} changed`;
    const { stored } = last;
    const { packs } = this.#store;
    if (!stored || !packs.isIntact(stored)) return 'the cache had lost its text';

    const chain = render.isSecondPass ? [] : layoutChain(host, view, resolve('context', '') as Data);
    if (chain.length > 0) view.options.layoutStack = chain.map((layout, depth) => ({ layout, depth }));
    view[STATE].replaceBody(new StoredBody(stored.digest, () => packs.read(stored)));
    return undefined;
  }

  #resolver({ host, view, request }: Render, run: Run): Resolve {
    let context: Data | undefined;
    return (kind, name) => {
      if (kind === 'context') return (context ??= host.context(view, request.locals));
      if (kind === 'list') return (host._.helpers.sync[name] as HelperFunction)();
      if (kind === 'file') return this.#disk.look(name, true)[1];
      return kind === 'source' ? run.once(host, name, () => this.#digestOfSource(host, name)) : view;
    };
  }

  #digestOfSource(host: Host, lookup: string): string | undefined {
    const [type, name, ...plurals] = JSON.parse(lookup) as [ViewType, string, ...string[]];
    const shelves = plurals.map((plural) => (host as Data).collectionNamed(plural));
    const view = findSource(host, type, shelves, name);
    if (!view) return undefined;
    const text = sourceOf(view);
    if (this.#texts.get(view)?.text !== text) {
      const file = relative(sourceFileOf(view));
      this.#texts.set(view, { text, digest: digestOf(`${file}\0${text}`) });
      this.#origins.set(lookup, file);
    }
    return `${this.#texts.get(view)!.digest}${fingerprint([view.layout, view.data, view.locals])}`;
  }

  /** A task may render one source many times, to several paths or even to the same. */
  #nameOf(run: Run, { view, isBody }: Render): string {
    if (!this.#names.has(run)) this.#names.set(run, new Set());
    const taken = this.#names.get(run)!;
    const [source, target] = [sourceFileOf(view), view.path ?? ''].map(relative);
    let name = source === target ? source! : `${source}\n${target}`;
    if (isBody) name += '\nbody';
    else if (taken.has(name)) name += `\n${taken.size}`;
    taken.add(name);
    return name;
  }
}

function layoutOf({ host, view, request, isSecondPass }: Render): unknown {
  const context = {
    get layout(): unknown {
      return host.context(view, request.locals).layout;
    },
  };
  return isSecondPass ? null : layoutName(host, view, context);
}
