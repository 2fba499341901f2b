// `.pipe()` tells nobody of an error or an end further down. So every stream that one of ours is piped into,
// directly or not, is followed: its `pipe` and `emit` are wrapped, which unlike a listener changes nothing for it.
import { type Profiler, profiler } from '../base/profiling.ts';
import type { Data, Loose } from '../base/values.ts';

export type AnyStream = NodeJS.EventEmitter & Data;

/** The task run that a stream belongs to. */
export interface Supervisor {
  readonly isActive: boolean;
  add(link: Link): void;
  changed(): void;
  failed(link: Link, error: unknown, isHandled: boolean): void;
}

/** One stream in a pipeline. */
export class Link {
  readonly stream: AnyStream;
  /** The streams that it is piped into and will end. */
  readonly next: Link[] = [];
  /** The streams that it is piped into and leaves open. */
  readonly joins: Link[] = [];
  supervisor: Supervisor | undefined;
  /** What one of our stages wants its neighbours to know. */
  role: unknown;
  /** Whether it will end by itself, or by what is piped into it. A stage that is never used does neither. */
  isFed = false;
  hasEnded = false;
  hasFinished = false;
  lostInput = false;
  /** How many listeners waited for its end before the user could add one. */
  ownEndListeners = 0;

  constructor(stream: AnyStream) {
    this.stream = stream;
  }

  get isDone(): boolean {
    return this.hasEnded || (this.hasFinished && !isReadable(this.stream));
  }

  get endListeners(): number {
    return this.stream.listenerCount('end') + this.stream.listenerCount('finish');
  }

  /** Lets the stream run to its end if nobody reads it; it would stop once its buffer is full. */
  drain(): void {
    if (!hasReader(this.stream) && this.next.length + this.joins.length === 0) this.stream.resume?.();
  }

  supervise(supervisor: Supervisor | undefined): void {
    if (!supervisor?.isActive || this.supervisor?.isActive) return;
    this.supervisor = supervisor;
    supervisor.add(this);
    for (const link of [...this.next, ...this.joins]) link.supervise(supervisor);
  }
}

const links = new WeakMap<object, Link>();

export function isStream(value: Loose): value is AnyStream {
  return typeof value?.on === 'function' && (typeof value.pipe === 'function' || typeof value.write === 'function');
}

export function hasReader(stream: AnyStream): boolean {
  return stream.listenerCount('data') + stream.listenerCount('readable') > 0;
}

/** The roles of the stages downstream, nearest first. */
export function rolesAfter<Role>(stream: object, type: abstract new (...args: Loose[]) => Role): Role[] {
  const reached = new Set([links.get(stream)!]);
  for (const link of reached) for (const next of [...link.next, ...link.joins]) reached.add(next);
  return [...reached]
    .slice(1)
    .map((link) => link.role)
    .filter((role): role is Role => role instanceof type);
}

export function follow(stream: AnyStream): Link {
  let link = links.get(stream);
  if (link) return link;
  links.set(stream, (link = new Link(stream)));
  link.hasEnded = stream.readableEnded === true || stream._readableState?.endEmitted === true;
  link.hasFinished = stream.writableFinished === true || stream._writableState?.finished === true;
  link.ownEndListeners = link.endListeners;
  if (profiler) timePlugin(link, profiler);
  watchEvents(link);
  if (typeof stream.pipe === 'function') watchPipes(link);
  if (typeof stream._transform === 'function') outliveErrors(stream);
  for (const method of ['write', '_transform']) if (typeof stream[method] === 'function') catchThrows(link, method);
  return link;
}

function watchPipes(link: Link): void {
  const { pipe } = link.stream;
  link.stream.pipe = function (target: AnyStream, options?: Data, ...rest: unknown[]) {
    const result: unknown = pipe.call(this, target, options, ...rest);
    if (target === process.stdout || target === process.stderr) return result;
    const next = follow(target);
    const edges = options?.end === false ? link.joins : link.next;
    if (!edges.includes(next)) edges.push(next);
    next.isFed ||= edges === link.next;
    next.ownEndListeners = next.endListeners;
    next.supervise(link.supervisor);
    link.supervisor?.changed();
    return result;
  };
}

function watchEvents(link: Link): void {
  const { stream } = link;
  const emit = stream.emit.bind(stream);
  stream.emit = (event: string | symbol, ...args: unknown[]) => {
    if (event === 'data') return emit(event, ...args);
    const { supervisor } = link;
    if (event === 'error' && supervisor?.isActive) return emitError(link, supervisor, args[0], emit);
    // The errors of a foreign stream that feeds one of ours count too.
    if (event === 'pipe' && link.role && isStream(args[0])) follow(args[0]).supervise(supervisor);
    if (event === 'unpipe') link.lostInput = true;
    else if (event === 'finish') link.hasFinished = true;
    else if (event === 'end') link.hasEnded = true;
    else return emit(event, ...args);
    supervisor?.changed();
    return emit(event, ...args);
  };
}

function emitError(
  link: Link,
  supervisor: Supervisor,
  error: unknown,
  emit: (event: string, error: unknown) => boolean,
): boolean {
  const { stream } = link;
  // `pipe` and gulp-plumber add listeners of these names, which only tidy up.
  const isHandled = stream.listeners('error').some((listener) => !/^onerror2?$/.test(listener.name));
  supervisor.failed(link, error, isHandled);
  // The task has the error now, so the stream must not throw it as unheard.
  if (!isHandled) stream.on('error', function onerror() {});
  return emit('error', error);
}

/**
 * gulp-plumber keeps a failed stage piped, but that is not enough: Node's streams destroy themselves, and older ones
 * never get to the files that were queued. So behind it, an error is reported without the stream learning of it.
 */
function outliveErrors(stream: AnyStream): void {
  const transform = stream._transform;
  stream._transform = function (...args: Loose[]) {
    if (!stream._plumbed) return transform.apply(this, args);
    const done = args.pop();
    return transform.call(this, ...args, (error: unknown, file: unknown) => {
      if (!error) return done(null, file);
      stream.emit('error', error);
      done();
    });
  };
}

/** A plugin that throws would otherwise unwind through whichever stage happened to feed it. */
function catchThrows(link: Link, method: string): void {
  const { stream } = link;
  const original = stream[method];
  stream[method] = function (...args: unknown[]) {
    try {
      return original.apply(this, args);
    } catch (error) {
      if (!link.supervisor?.isActive) throw error;
      link.supervisor.failed(link, withFile(error, args[0]), false);
      return false;
    }
  };
}

/** A plugin's time runs from each call of its transform or flush function until that calls back. */
function timePlugin(link: Link, timer: Profiler): void {
  const { stream } = link;
  const account = { kind: 'plugin', name: '', code: stream._transform } as const;
  for (const method of ['_transform', '_flush'].filter((name) => typeof stream[name] === 'function')) {
    const original = stream[method];
    stream[method] = function (...args: Loose[]) {
      if (link.role) return original.apply(this, args);
      let returnedAt = Infinity;
      const done = args.pop();
      const stop = (...results: unknown[]) => {
        timer.waited(account, Math.max(0, performance.now() - returnedAt));
        done(...results);
      };
      timer.time(account, () => original.call(this, ...args, stop), method === '_transform');
      returnedAt = performance.now();
    };
  }
}

function withFile(error: Loose, file: Loose): unknown {
  if (error instanceof Error && file?._isVinyl && Object.isExtensible(error))
    (error as Data).fileName ??= file.history[0];
  return error;
}

function isReadable(stream: AnyStream): boolean {
  return (
    typeof stream.read === 'function' || (stream._writableState === undefined && typeof stream.pipe === 'function')
  );
}
