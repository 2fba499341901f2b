import type { Duplex } from 'node:stream';
import type { App } from '../app.ts';
import { MillraceError } from '../base/error.ts';
import { lazy } from '../base/lazy.ts';
import type { Awaitable } from '../base/steps.ts';
import { makesCommonFiles } from '../streams/share.ts';
import { Item } from '../views/item.ts';

const through2 = lazy<typeof import('through2')>('through2');

type Push = (file: Item) => void;

/** An object stream from a function for each file and one for the end. */
export function stage(take: (file: Item, push: Push) => unknown, end?: (push: Push) => unknown): Duplex {
  const push: Push = (file) => void stream.push(file);
  const run = (work: () => unknown, done: (error?: Error) => void) =>
    void Promise.resolve()
      .then(work)
      .then(
        () => process.nextTick(done),
        (error) => process.nextTick(done, error),
      );
  const stream = through2().objectTransform(
    (file: Item, _encoding: string, done: (error?: Error) => void) => run(() => take(file, push), done),
    (done: (error?: Error) => void) => run(() => end?.(push), done),
  ) as unknown as Duplex;
  return stream;
}

const madeHere = new WeakSet<Item>();

/** A stream of files that are made from nothing. In mid-pipe they follow what comes from upstream. */
export function generated(app: App, make: () => Awaitable<Record<string, string>>): Duplex {
  const isWanted = makesCommonFiles();
  const passed = new Set<string>();
  const stream = stage(
    (file, push) => {
      if (madeHere.has(file)) passed.add(file.relative);
      push(file);
    },
    async (push) => {
      if (!isWanted) return;
      for (const [path, content] of Object.entries(await make())) {
        const file = new Item({ path, content });
        // `dest` would take the two for one source.
        if (passed.has(file.relative))
          throw new MillraceError('OUTPUT_COLLISION', `Two files are made as ${path}`, { hint: 'Give each a `path`.' });
        madeHere.add(file);
        push(file);
      }
    },
  );
  // An empty source ties the stream to the running task, and ends it unless something else is piped in.
  const start = app.toStream();
  start.pipe(stream);
  stream.once('pipe', () => start.unpipe(stream));
  return stream;
}
