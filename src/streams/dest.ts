import fs from 'node:fs';
import path from 'node:path';
import type Vinyl from 'vinyl';
import { MillraceError, messageOf } from '../base/error.ts';
import type { Steps } from '../base/steps.ts';
import type { Data, Loose } from '../base/values.ts';
import { OutputFolder } from '../files/output-folder.ts';
import { hasReader } from '../tasks/pipe-graph.ts';
import { Body } from '../views/body.ts';
import type { Item } from '../views/item.ts';
import { STATE } from '../views/state.ts';
import type { View } from '../views/view.ts';
import type { StreamHost } from './host.ts';
import { Stage } from './stage.ts';
import { linkByVinylFs, writeByVinylFs } from './write-by-vinyl-fs.ts';

type PerFile<T> = T | ((file: Vinyl) => T);

export type Folder = string | ((file: View) => string);

export interface DestOptions {
  cwd?: PerFile<string>;
  mode?: PerFile<number>;
  dirMode?: PerFile<number>;
  overwrite?: PerFile<boolean>;
  append?: PerFile<boolean>;
  encoding?: PerFile<string | false>;
  /** `true` for inline source maps, or the folder for them. */
  sourcemaps?: PerFile<boolean | string>;
  relativeSymlinks?: PerFile<boolean>;
  useJunctions?: PerFile<boolean>;
  /** What two sources for one output lead to. */
  onCollision?: 'error' | 'warn';
  /** Lets a path with `..` leave the destination. Use it only where no path comes from content. */
  allowOutside?: boolean;
}

/** `dest` runs the write stages; `copy` and `symlink` do not. */
export type DestKind = 'dest' | 'copy' | 'symlink';

/** Writes each file under a folder, and passes it on with its new path. */
export class Dest extends Stage {
  readonly #host: StreamHost;
  readonly #kind: DestKind;
  readonly #folder: Folder;
  readonly #options: DestOptions;
  readonly #identity = Symbol();
  readonly #writers = new Map<string, OutputFolder>();
  #isLast = false;

  constructor(host: StreamHost, kind: DestKind, folder: Folder, options: DestOptions = {}) {
    if (!folder || !['string', 'function'].includes(typeof folder)) {
      throw new MillraceError('ARGUMENT_INVALID', `${kind}() expects a folder, as a string or a function`);
    }
    super(kind);
    this.#host = host;
    this.#kind = kind;
    this.#folder = folder;
    this.#options = options;
    setImmediate(() => {
      this.#isLast = !hasReader(this.stream);
      if (this.#isLast) this.stream.resume();
    });
    if (kind !== 'dest') return;
    host.outputs.latestDest = this;
    host.emit('dest', folder, options);
    this.stream.on('end', () => host.emit('end'));
  }

  /** Where a file would be written as it is now, for templates to read. */
  forecast(file: Item): Data {
    // Such functions often change the file that they are given.
    const probe = typeof this.#folder === 'function' ? asItIs(file as View) : file;
    const { cwd, folder, base } = this.#place(probe);
    return { cwd, base, dest: folder, path: path.join(base, probe.relative) };
  }

  protected *take(file: Item): Steps {
    if (!file?._isVinyl)
      throw new MillraceError('ARGUMENT_INVALID', `${this.#kind}() was given something that is no vinyl file`);
    const hasStages = this.#kind === 'dest' && !file.isNull();
    if (hasStages && this.#host.observes('preWrite', file as View))
      yield* this.#host.runStageOnce('preWrite', file as View);

    const { cwd, base } = this.#place(file);
    const [origin, target] = [file.path, path.resolve(base, file.relative)];
    this.#check(file, base, target);
    file.cwd = cwd;
    file.base = base;
    file.path = target;
    let written: Item[];
    try {
      written = yield* this.#write(file, origin);
    } catch (cause) {
      if (cause instanceof MillraceError) throw cause;
      throw new MillraceError('WRITE_FAILED', `Cannot write it: ${messageOf(cause)}`, {
        file: target,
        cause,
        plugin: this.#kind,
      });
    }

    for (const one of written) {
      if (hasStages && this.#host.observes('postWrite', one as View))
        yield* this.#host.runStageOnce('postWrite', one as View);
      if (this.#isLast && !hasReader(this.stream)) release(one, this.#options);
      this.stream.push(one);
    }
  }

  #setting<Name extends keyof DestOptions>(
    name: Name,
    file: Item,
  ): Exclude<DestOptions[Name], (file: Vinyl) => unknown> {
    const value: Loose = this.#options[name];
    return typeof value === 'function' ? value(file) : value;
  }

  #place(file: Item): { cwd: string; folder: string; base: string } {
    const folder = typeof this.#folder === 'function' ? this.#folder(file as View) : this.#folder;
    if (typeof folder !== 'string' || folder === '') {
      throw new MillraceError('ARGUMENT_INVALID', `The function given to ${this.#kind}() returned no folder`, {
        file: file.history[0],
      });
    }
    const cwd = path.resolve(this.#setting('cwd', file) ?? '');
    return { cwd, folder, base: path.resolve(cwd, folder) };
  }

  #check(file: Item, base: string, target: string): void {
    const source = (file as Partial<Item>)[STATE]?.file ?? file.history[0]!;
    const isInside = target === base || target.startsWith(base.endsWith(path.sep) ? base : base + path.sep);
    // gulp-sourcemaps documents `write('../maps')`, and makes plain files.
    const isSourceMap = !file.isView && target.endsWith('.map');
    if (!isInside && !isSourceMap && !this.#options.allowOutside) {
      const hint = 'If that is meant, and no path comes from content, pass { allowOutside: true }.';
      throw new MillraceError('OUTSIDE_DESTINATION', `It would be written to ${target}, outside ${base}`, {
        file: source,
        hint,
      });
    }
    if ((file.isNull() && this.#kind !== 'symlink') || this.#setting('append', file)) return;

    const earlier = this.#host.outputs.claim(target, source, this.#identity);
    if (!earlier) return;
    const reason = `${earlier.source} and ${source} are both written to ${target}`;
    if (earlier.by !== this.#identity || (this.#options.onCollision ?? this.#host.options.onCollision) === 'warn')
      return this.#host.warn(reason);
    throw new MillraceError('OUTPUT_COLLISION', reason, {
      file: source,
      hint: "Rename one, or pass { onCollision: 'warn' }.",
    });
  }

  *#write(file: Item, origin: string): Steps<Item[]> {
    const isLink = this.#kind === 'symlink' || (file.isNull() && Boolean(file.symlink));
    const [mode, dirMode] = [this.#setting('mode', file) ?? file.stat?.mode, this.#setting('dirMode', file)];
    let writer = this.#writers.get(file.base);
    if (!writer) this.#writers.set(file.base, (writer = new OutputFolder(file.base, dirMode)));
    if (file.path !== file.base) writer.ensure(file.dirname, dirMode);
    if (file.stat && mode !== undefined) file.stat.mode = (file.stat.mode & fs.constants.S_IFMT) | mode;
    if (file.isNull() && !isLink) {
      if (file.isDirectory()) writer.ensure(file.path, mode);
      return [file];
    }

    const { outputs } = this.#host;
    const count = (hasChanged: boolean) => outputs.count(hasChanged);
    if (this.#setting('overwrite', file) === false && fs.existsSync(file.path)) count(false);
    else if (isLink) count(yield* linkByVinylFs(file, origin, this.#options));
    else if (
      file.isStream() ||
      this.#setting('append', file) ||
      this.#setting('sourcemaps', file) ||
      this.#setting('encoding', file)
    ) {
      return yield* writeByVinylFs(file, writer, { ...this.#options, mode }, count);
    } else {
      const body = (file as Partial<Item>)[STATE]?.body;
      const original = body?.unreadFile;
      count(
        original
          ? writer.copy(file.path, original, mode)
          : writer.write(file.path, body?.writable ?? (file.contents as Buffer), mode),
      );
    }
    return [file];
  }
}

function asItIs(view: View): View {
  const copy = view.clone({ contents: false });
  copy.data = { ...view.data };
  return copy;
}

/** A view that `src` collected gives up its body at the end of its pipeline, and reads it back if asked. */
function release(file: Item, options: DestOptions): void {
  const state = (file as Partial<Item>)[STATE];
  if (!state?.isTransient || !file.isBuffer() || options.append || options.encoding || options.overwrite !== undefined)
    return;
  state.body = new Body(undefined, file.path);
  state.checkpoint?.body.evict();
}
