import type { MillraceError } from './error.ts';
import { unlessStalled } from './stall.ts';
import { type Awaitable, isThenable, perform, type Steps } from './steps.ts';
import type { Loose } from './values.ts';

export type Done<T = Loose> = (error?: unknown, value?: T) => void;
/** As Node's own types do, this claims a value even beside an error. */
export type Callback<T> = (error: MillraceError | null, value: T) => void;
export type AnyFunction = (...args: Loose[]) => unknown;

const variadic = new WeakMap<AnyFunction, boolean>();

/** Whether a function wants a callback after its first `count` arguments. A wrapper that passes all on does. */
export function takesCallback(fn: AnyFunction, count: number): boolean {
  if (fn.length > 0) return fn.length > count;
  if (!variadic.has(fn)) variadic.set(fn, /^[^()]*\(\s*\.\.\.|\.apply\([^()]*\barguments\s*\)/.test(String(fn)));
  return variadic.get(fn)!;
}

export interface Question {
  /** Which of the function's return values count as its answer; otherwise the callback gives it. */
  accepts(returned: unknown, wasPromised: boolean): boolean;
  /** The error that names the function, should it never answer. */
  describe(): MillraceError;
}

/** Calls a user's function that may answer by callback, by promise or by returning. Synchronous if the answer is. */
export function ask<T>(call: (done: Done<T>) => unknown, question: Question): Awaitable<T> {
  let early: { error: unknown; value: T | undefined } | undefined;
  let settle: Done<T> = (error, value) => void (early = early?.error ? early : { error, value });
  const returned = call((error, value) => settle(error, value));

  if (!isThenable(returned)) {
    if (early?.error) throw early.error;
    if (early) return early.value as T;
    if (question.accepts(returned, false)) return returned as T;
  }
  const answer = new Promise<T>((resolve, reject) => {
    settle = (error, value) => (error ? reject(error) : resolve(value as T));
    if (!isThenable(returned)) return;
    returned.then(
      (value) => {
        if (early) settle(early.error, early.value);
        else if (question.accepts(value, true)) resolve(value as T);
      },
      (error) => reject(error ?? new Error('A promise was rejected without a reason')),
    );
  });
  return unlessStalled(answer, question);
}

/** Hands the outcome of some steps to a callback, or, given none, to a promise. */
export function deliver<T>(steps: Steps<T>, callback: Callback<T> | undefined): Promise<T> | undefined {
  let outcome: Awaitable<T>;
  try {
    outcome = perform(steps);
  } catch (error) {
    if (!callback) return Promise.reject(error);
    callback(error as MillraceError, undefined as T);
    return undefined;
  }
  if (!callback) return Promise.resolve(outcome);
  if (outcome instanceof Promise) callBack(outcome, callback);
  else callback(null, outcome);
  return undefined;
}

/** As assemble's `render` calls back: with a result never before it has returned, and again with what the callback throws. */
export function deliverLater<T>(steps: Steps<T>, callback: Callback<T> | undefined): Promise<T> | undefined {
  if (!callback) return deliver(steps, undefined);
  const succeed = (value: T) => {
    try {
      callback(null, value);
    } catch (error) {
      callback(error as MillraceError, undefined as T);
    }
  };
  return deliver(steps, (error, value) => (error ? callback(error, value) : process.nextTick(succeed, value)));
}

/** Calls back outside the promise chain, so that what the callback throws is not taken for a rejection. */
export function callBack<T>(promise: Promise<T>, callback: Callback<T>): undefined {
  promise.then(
    (value) => process.nextTick(callback, null, value),
    (error) => process.nextTick(callback, error),
  );
}

/** Splits a trailing callback off a list of arguments. */
export function splitCallback<T>(args: unknown[]): [Loose[], Callback<T> | undefined] {
  const last = args.at(-1);
  return typeof last === 'function' ? [args.slice(0, -1), last as Callback<T>] : [args, undefined];
}
