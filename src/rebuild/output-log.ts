import fs from 'node:fs';
import path from 'node:path';
import { isInside } from '../base/paths.ts';
import type { Steps } from '../base/steps.ts';
import type { Dest } from '../streams/dest.ts';
import { setting } from '../streams/dest-options.ts';
import { needsVinylFs, release } from '../streams/file-writer.ts';
import type { Outputs } from '../streams/outputs.ts';
import { digestOf } from '../tracking/digest.ts';
import { type Disk, type Fact, withMode } from '../tracking/disk.ts';
import type { Item } from '../views/item.ts';
import { sourceFileOf, STATE } from '../views/state.ts';
import { StoredBody } from './packs.ts';
import type { Output, TaskRecord } from './records.ts';
import { type Run, within } from './scope.ts';

export interface Writing {
  file: Item;
  dest: Dest;
  /** Whether a later stage gets the file. */
  isAwaited: boolean;
}

/** Notes what `dest` writes, leaves alone what is there already, and removes what it writes no longer. */
export class OutputLog {
  /** Of the present build. In a dry run, nothing has really happened to them. */
  readonly written = new Set<string>();
  readonly removed = new Set<string>();
  readonly #disk: Disk;
  readonly #counter: Outputs;
  readonly #isDry: boolean;

  constructor(disk: Disk, counter: Outputs, isDry: boolean) {
    this.#disk = disk;
    this.#counter = counter;
    this.#isDry = isDry;
  }

  reset(): void {
    this.written.clear();
    this.removed.clear();
  }

  *write(run: Run, { file, dest, isAwaited }: Writing, work: () => Steps<Item[]>): Steps<Item[]> {
    const { kind, options } = dest.settings;
    const target = file.path;
    const isLink = kind === 'symlink' || (file.isNull() && Boolean(file.symlink));
    const last = run.last?.outputs.get(target);
    run.record.folders.add(file.base);
    if (run.spared.has(target)) {
      run.hasCollided = true;
      return [file];
    }
    if (setting(options, 'append', file)) run.record.uncertainty ??= 'it appends to a file';
    const isKept = setting(options, 'overwrite', file) === false && this.#disk.look(target, false)[1] !== '-';
    if (isKept && last) run.record.outputs.set(target, last);
    if (isKept || (file.isNull() && !isLink)) return this.#isDry ? [file] : yield* within({ isQuiet: true }, work());

    const isPlain = !isLink && !needsVinylFs(file, options);
    const digest = isPlain ? this.#digestOf(file) : undefined;
    const expected = digest && withMode(digest, setting(options, 'mode', file) ?? file.stat?.mode);
    const isThere = last !== undefined && last.fact[1] === expected && this.#disk.holds(target, last.fact);
    let files = [file];
    if (this.#isDry) {
      const isSame = isThere || this.#disk.look(target, true)[1] === expected;
      this.#note(run, file, target, ['', ''], !isSame, isLink);
      this.#counter.count(!isSame);
      return files;
    }
    if (isThere && options.mode === undefined) {
      this.#note(run, file, target, last.fact, false, false);
      this.#counter.count(false);
    } else {
      const before = this.#counter.written;
      files = yield* within({ isQuiet: true }, work());
      for (const { path: made } of files) {
        this.#disk.forget(made);
        const fact = digest ? this.#disk.written(made, digest) : this.#disk.look(made, !isLink);
        this.#note(run, file, made, fact, this.#counter.written > before, isLink);
      }
    }
    if (isPlain && !isAwaited) release(file, target);
    return files;
  }

  /** Keeps the earlier outputs of files that a plugin or an option held back because they are up to date. */
  keepWithheld({ record, last, filtersByTime, hasRendered }: Run, mayRemember: boolean): void {
    let used: Set<string> | undefined;
    for (const [file, output] of last?.outputs ?? []) {
      const source = record.sources.files.get(output.source);
      if (record.outputs.has(file) || !source) continue;
      used ??= new Set([...record.outputs.values()].map((one) => one.source));
      if (used.has(output.source)) continue;
      // gulp-newer looks at the output; gulp-cached remembers the source.
      const wasCompared = record.inputs.files.has(file) || file === output.source;
      const isAsBefore = !hasRendered && last!.sources.files.get(output.source)?.[1] === source[1];
      if (filtersByTime || wasCompared || (isAsBefore && mayRemember)) record.outputs.set(file, output);
    }
  }

  /** Removes the outputs of an earlier run that no task has claimed, unless somebody has changed them since. */
  removeStale(earlier: TaskRecord, current: TaskRecord[], all: TaskRecord[]): void {
    const roots = current.flatMap((record) => [...record.folders]);
    if (!earlier.hadOtherOptions) roots.push(process.cwd());
    let byCase: Map<string, Output> | undefined;
    for (const [file, output] of earlier.outputs) {
      if (current.some((record) => record.outputs.has(file)) || file === output.source) continue;
      const facts = [earlier, ...all].flatMap((record) => record.outputs.get(file) ?? []);
      if (!roots.some((root) => isInside(file, root)) || !facts.some((one) => this.#isAsWritten(file, one))) continue;
      // Where names ignore case, a page renamed from `About` to `about` has been written to this very file.
      byCase ??= new Map(
        current.flatMap(({ outputs }) => [...outputs].map(([name, one]) => [name.toLowerCase(), one])),
      );
      if (byCase.get(file.toLowerCase())?.fact[0] === this.#disk.written(file, '')[0]) continue;
      this.removed.add(file);
      if (this.#isDry) continue;
      fs.rmSync(file, { force: true });
      removeEmptyFolders(file, [...earlier.folders]);
      this.#disk.forget(file);
    }
  }

  #isAsWritten(file: string, { fact, isLink }: Output): boolean {
    if (isLink) return fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink() === true;
    return fact[0] !== '' && this.#disk.holds(file, fact);
  }

  #digestOf(file: Item): string {
    const body = (file as Partial<Item>)[STATE]?.body;
    if (body?.unreadFile) return this.#disk.look(body.unreadFile, true)[1].replace(/\+x$/, '');
    return (body instanceof StoredBody && body.digest) || digestOf(body?.writable ?? (file.contents as Buffer));
  }

  #note(run: Run, file: Item, target: string, fact: Fact, hasChanged: boolean, isLink: boolean): void {
    const source = sourceFileOf(file);
    const page = run.pageOf.get(file) ?? run.pages.get(source);
    const last = run.last?.outputs.get(target);
    const wasRestored = hasChanged && last?.fact[1] === fact[1];
    const reason = wasRestored
      ? 'it had been edited or deleted'
      : (page?.reason ?? (hasChanged || !last ? run.reason : undefined));
    const built = reason === undefined ? last! : { reason, time: Date.now() };
    const output = { fact, source, page: page?.name, reason: built.reason, time: built.time };
    run.record.outputs.set(target, isLink ? { ...output, isLink } : output);
    if (hasChanged) this.written.add(target);
  }
}

function removeEmptyFolders(file: string, roots: string[]): void {
  try {
    for (let folder = path.dirname(file); roots.some((root) => isInside(folder, root)); folder = path.dirname(folder))
      fs.rmdirSync(folder);
  } catch {
    // It holds something else.
  }
}
