import type { Data } from '../base/values.ts';

/** Calls `onTouch` before a property is first read or set. Returns a function that takes the trap away. */
export function trap(target: Data, key: string, onTouch: () => void): () => void {
  const original = Object.getOwnPropertyDescriptor(target, key);
  let isSet = true;
  const lift = () => {
    if (!isSet) return;
    isSet = false;
    if (original) Object.defineProperty(target, key, original);
    else delete target[key];
  };
  const spring = () => {
    lift();
    onTouch();
  };
  Object.defineProperty(target, key, {
    configurable: true,
    enumerable: original?.enumerable ?? !(key in target),
    get() {
      spring();
      return target[key];
    },
    set(value) {
      spring();
      target[key] = value;
    },
  });
  return lift;
}

/** A property's value, or nothing if reading it would spring a trap. */
export function peek<Value>(target: object, key: string): Value | undefined {
  return Object.getOwnPropertyDescriptor(target, key)?.value;
}
