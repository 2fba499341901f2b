import { adopted } from './adopt.ts';
import { defineHidden, type Loose } from './values.ts';

export type Listener = ((...args: Loose[]) => unknown) & { fn?: Listener };

const NONE: Listener[] = [];
const keys = new Map<string, string>();

/** Kept, since a string that was just joined has to be hashed before it can look anything up. */
function keyOf(event: string): string {
  let key = keys.get(event);
  if (key === undefined) keys.set(event, (key = `$${event}`));
  return key;
}

/** Events as assemble has them: an `error` that nobody hears does not throw. Costs nothing until someone listens. */
export class Emitter {
  /** Listeners by `$name`, where plugins written for assemble look for them. */
  declare _callbacks?: Record<string, Listener[]>;

  constructor() {
    return adopted(this);
  }

  on(event: string, listener: Listener): this {
    if (!this._callbacks) defineHidden(this, '_callbacks', {});
    this._callbacks![keyOf(event)] = [...this.listeners(event), listener];
    return this;
  }

  once(event: string, listener: Listener): this {
    const wrapper = (...args: unknown[]) => {
      this.off(event, wrapper);
      listener.apply(this, args);
    };
    return this.on(event, Object.assign(wrapper, { fn: listener }));
  }

  /** Removes one listener, all of one event, or all. */
  off(event?: string, listener?: Listener): this {
    if (!this._callbacks) return this;
    if (event === undefined) this._callbacks = {};
    else {
      const kept = this.listeners(event).filter((other) => listener && other !== listener && other.fn !== listener);
      this._callbacks[keyOf(event)] = kept;
    }
    return this;
  }

  removeListener(event: string, listener: Listener): this {
    return this.off(event, listener);
  }

  removeAllListeners(event?: string): this {
    return this.off(event);
  }

  emit(event: string, ...args: unknown[]): this {
    if (this._callbacks) for (const listener of this.listeners(event)) listener.apply(this, args);
    return this;
  }

  listeners(event: string): Listener[] {
    return this._callbacks?.[keyOf(event)] ?? NONE;
  }

  hasListeners(event: string): boolean {
    return this._callbacks !== undefined && this.listeners(event).length > 0;
  }
}
