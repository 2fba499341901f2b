import type { Steps } from '../base/steps.ts';
import { type Data, setOwn } from '../base/values.ts';
import type { Host, Shelf } from './host.ts';
import { sourceOf } from './sources.ts';

export type PartialTables = Record<string, Record<string, string>>;

/** The collections whose views are partials: those that `mergeTypes` names, or else all of that type. */
export function partialShelves(host: Host, options: Data = host.options): Shelf[] {
  const all = host.shelves('partial');
  const names: string[] | undefined = options.mergeTypes;
  return names ? names.flatMap((name) => all.filter((shelf) => shelf.options.plural === name)) : all;
}

/** Runs `onMerge` on the partials that have not been through it. */
export function* preparePartials(host: Host, options?: Data): Steps {
  for (const shelf of partialShelves(host, options)) {
    if (!host.observes('onMerge') && !shelf.observes('onMerge')) continue;
    for (const view of Object.values(shelf.views)) yield* host.runStageOnce('onMerge', view);
  }
}

/** The text of every partial: under `partials`, or with `mergePartials: false` under its collection's name. */
export function partialTables(host: Host, options: Data = host.options): PartialTables {
  const tables: PartialTables = {};
  for (const shelf of partialShelves(host, options)) {
    const name: string = options.mergePartials === false ? shelf.options.plural : 'partials';
    for (const [key, view] of Object.entries(shelf.views)) {
      if (!view.options.nomerge) setOwn((tables[name] ??= {}), key, sourceOf(view));
    }
  }
  return tables;
}
