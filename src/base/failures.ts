import type { Emitter } from './emitter.ts';
import { MillraceError } from './error.ts';

const MAX_SHOWN = 20;

/** Gathers the errors of single files, so that one run reports them all. */
export class Failures {
  readonly #shown = new Map<string, MillraceError>();
  #hidden = 0;

  add(error: MillraceError): void {
    for (const single of error.errors ?? [error]) {
      // A broken layout fails every page with the same message.
      if (this.#shown.has(single.message)) continue;
      if (this.#shown.size < MAX_SHOWN) this.#shown.set(single.message, single);
      else this.#hidden++;
    }
  }

  throwIfAny(): void {
    const errors = [...this.#shown.values()];
    if (errors.length === 1) throw errors[0];
    if (errors.length === 0) return;
    const lines = errors.map((error) => `\n${error.message}`).join('');
    const count = `${errors.length + this.#hidden} errors${this.#hidden ? `, of which the first ${MAX_SHOWN}` : ''}`;
    throw new MillraceError('SEVERAL_ERRORS', `${count}:${lines}`, { errors });
  }
}

const announced = new WeakSet<MillraceError>();

/** Emits `error` once, however many levels the error passes on its way up. */
export function announce(app: Emitter, error: MillraceError): void {
  if (announced.has(error)) return;
  announced.add(error);
  app.emit('error', error);
}

/** For an error that has no caller left to hear it. */
export function reportStray(error: MillraceError): void {
  console.error(`millrace: ${error.message}`);
  process.exitCode ||= 1;
}
