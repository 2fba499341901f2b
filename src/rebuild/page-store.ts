import path from 'node:path';
import type { Data } from '../base/values.ts';
import type { Step, Trace } from '../tracking/trace.ts';
import { Packs, type Stored } from './packs.ts';
import { readChecked, writeChecked } from './record-file.ts';

/** What a render did to its view besides giving it content, as Markdown sets `headings` and the extension. */
export interface Effects {
  data?: Data;
  locals?: Data;
  /** The new path, from the folder of the old one. */
  path?: string;
}

/** One render of one page. */
export interface Page extends Trace {
  /** The digest of the page's own body, path and settings. */
  own: string;
  effects?: Effects | undefined;
  stored?: Stored | undefined;
  /** Why it cannot be reused. */
  obstacle?: string | undefined;
}

type Pages = Map<string, Page>;

/** The renders of every task. They are read from the cache only when the first page is about to be rendered. */
export class PageStore {
  readonly packs: Packs;
  readonly #file: string;
  /** What the saved renders must belong to. Without one, none is read. */
  readonly #generation: string | undefined;
  /** Most pages of a site take the same steps. */
  #shapes = new Map<string, Step[]>();
  #lastShape: Step[] = [];
  #tasks: Map<string, Pages> | undefined;

  constructor(folder: string, generation: string | undefined) {
    this.packs = new Packs(folder);
    this.#file = path.join(folder, 'pages');
    this.#generation = generation;
  }

  of(task: string): Pages {
    this.#tasks ??= this.#load() ?? new Map<string, Pages>();
    if (!this.#tasks.has(task)) this.#tasks.set(task, new Map());
    return this.#tasks.get(task)!;
  }

  share(steps: Step[]): Step[] {
    const last = this.#lastShape;
    if (last.length === steps.length && last.every((step, index) => isSameStep(step, steps[index]!))) return last;
    const key = JSON.stringify(steps);
    if (!this.#shapes.has(key)) this.#shapes.set(key, steps);
    return (this.#lastShape = this.#shapes.get(key)!);
  }

  /** Forgets the renders of a task that no output needs. */
  keepOnly(task: string, isNeeded: (name: string) => boolean): void {
    const pages = this.#tasks?.get(task);
    for (const name of pages?.keys() ?? []) if (!isNeeded(name)) pages!.delete(name);
  }

  save(generation: string, isTask: (id: string) => boolean): void {
    if (!this.#tasks && this.#generation !== undefined) return;
    const tasks = [...(this.#tasks ?? [])].filter(([id]) => isTask(id));
    this.packs.tidy(tasks.flatMap(([, pages]) => [...pages.values()].flatMap((page) => page.stored ?? [])));
    const shapes = new Map<Step[], number>();
    const numberOf = (steps: Step[]) => shapes.get(steps) ?? shapes.set(steps, shapes.size).size - 1;
    const rows = tasks.map(([id, pages]) => [
      id,
      [...pages].map(([name, page]) => [name, { ...page, steps: numberOf(page.steps) }]),
    ]);
    writeChecked(this.#file, JSON.stringify([generation, [...shapes.keys()], rows]));
    this.#shapes = new Map();
    for (const steps of shapes.keys()) this.share(steps);
  }

  #load(): Map<string, Pages> | undefined {
    if (this.#generation === undefined) return undefined;
    return readChecked(this.#file, (json) => {
      const [generation, shapes, rows] = JSON.parse(json) as [string, Step[][], [string, [string, Data][]][]];
      if (generation !== this.#generation) return undefined;
      for (const steps of shapes) this.share(steps);
      for (const [, pages] of rows) for (const [, page] of pages) page.steps = shapes[page.steps];
      return new Map(rows.map(([id, pages]) => [id, new Map(pages as [string, Page][])]));
    });
  }
}

function isSameStep(one: Step, other: Step): boolean {
  return one[0] === other[0] && one[1] === other[1] && one[2] === other[2];
}
