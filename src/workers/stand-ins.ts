import type { Data } from '../base/values.ts';
import { STATE } from '../views/state.ts';
import type { View } from '../views/view.ts';
import { type Bag, bagOf } from './ledger.ts';
import { trap } from './trap.ts';

/** The keys of a view that its share may have changed. Without a list, any. */
export type Doubts = [Bag, string][] | undefined;

/** Views that another share has changed in ways unknown here. A look at one has it brought up to date. */
export class StandIns {
  readonly #update: (view: View) => void;
  readonly #lifts = new Map<View, (() => void)[]>();
  #isClosed = false;

  constructor(update: (view: View) => void) {
    this.#update = update;
  }

  add(view: View, doubts: Doubts): void {
    const places: [Data, string][] = doubts
      ? doubts.map(([bag, key]) => [bagOf(view, bag), key])
      : ['data', 'locals', '_base'].map((key) => [view, key]);
    this.#watch(view, [...places, [view, 'path'], [view[STATE], 'body'], [view[STATE], 'rendered']]);
  }

  addBody(view: View): void {
    this.#watch(view, [[view[STATE], 'body']]);
  }

  /** Leaves the views as they are. */
  close(): void {
    this.#isClosed = true;
    for (const view of this.#lifts.keys()) this.#lift(view);
  }

  #watch(view: View, places: [Data, string][]): void {
    if (this.#isClosed) return;
    const onTouch = () => {
      this.#lift(view);
      this.#update(view);
    };
    const lifts = places.map(([target, key]) => trap(target, key, onTouch));
    this.#lifts.set(view, lifts);
  }

  #lift(view: View): void {
    for (const lift of this.#lifts.get(view) ?? []) lift();
    this.#lifts.delete(view);
  }
}
