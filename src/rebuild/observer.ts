import type { ChildProcess } from 'node:child_process';
import os from 'node:os';
import path from 'node:path';
import type { App } from '../app.ts';
import { isInside } from '../base/paths.ts';
import type { Steps } from '../base/steps.ts';
import type { Data } from '../base/values.ts';
import type { Views } from '../collections/views.ts';
import { stockRegistry } from '../engines/handlebars/library.ts';
import { type FindOptions, type Match, searchDisk } from '../files/find.ts';
import type { Task } from '../tasks/task.ts';
import { Disk, MISSING, namesIn } from '../tracking/disk.ts';
import type { Reading, Witness, Writing as Effect } from '../tracking/fs-spy.ts';
import { type Recorder, type Tracker, unseen } from '../tracking/hooks.ts';
import { Inputs } from '../tracking/inputs.ts';
import type { Item } from '../views/item.ts';
import type { Writing } from './output-log.ts';
import type { Render } from './page-cache.ts';
import type { Pass } from './pass.ts';
import { isInstalled, MODULE } from './project.ts';
import { relative, type TaskRecord } from './records.ts';
import { type Run, type Scope, scopes } from './scope.ts';
import { Searches } from './searches.ts';
import { SharedState, STREAMED, STREAMED_PAGES } from './shared-state.ts';
import { isClosed, spare } from './sparing.ts';

const NO_SOURCES = /^\/(?:proc|sys|dev|usr|etc|lib)\/|[\\/]\.millrace(?:$|[\\/]|-[\d-]+\.tmp)/;
const COMPILED = path.join(os.tmpdir(), 'jiti');

/** Hears of everything that the process reads and writes, and puts each down to whoever did it. */
export class Observer implements Tracker, Witness {
  readonly disk = new Disk();
  readonly searches = new Searches(this.disk);
  readonly shared = new SharedState((name) => this.#readShared(name));
  /** The assemblefile, its imports, and what it read by itself. A change to these needs a new process. */
  readonly code = new Inputs();
  /** What `app.data` and the collections loaded outside any task. A build loads it again. */
  loaded = new Inputs();
  /** The files that `app.data` loaded, by the key that each would get. */
  readonly dataFiles = new Map<string, string>();
  /** What the assemblefile, or middleware while it loaded, took from collections and data. It cannot take it again. */
  readonly entangled = new Set<string>();
  /** Written, or removed, other than by `dest`. */
  readonly touched = new Map<string, Effect>();
  /** The runs of this process, of which its variables and plugins may remember something. */
  readonly hasRunHere = new WeakSet<TaskRecord>();
  hasSetupReachedOut = false;
  isSetUp = false;
  pass: Pass | undefined;
  readonly #isDry: boolean;
  /** Until the assemblefile has loaded, this is everyone's. */
  readonly #outermost: Scope = {};

  constructor(isDry: boolean) {
    this.#isDry = isDry;
  }

  get recorder(): Recorder | undefined {
    const recording = scopes.getStore()?.recording;
    return recording?.isListening ? recording : undefined;
  }

  adopt(app: App, collection?: Views): void {
    if (collection) this.shared.adoptCollection(app, collection);
    else if (!this.isSetUp) this.shared.adoptApp(app);
  }

  change<T>(target: object, work: () => T): T {
    const scope = this.#scope;
    const name = this.shared.nameOf(target);
    if (name === undefined) return work();
    this.recorder?.abandon(`it changes ${name}`);
    if (scope.run) scope.run.changes(name, this.shared.isRenderable(name));
    else if (scope.isInMiddleware) this.entangled.add(scope.changing!);
    return scopes.run({ ...scope, changing: name, isInMiddleware: false }, work);
  }

  calling(fn: Data, role: string): void {
    if (fn.pure === true || (role.startsWith('helper') && Object.values(stockRegistry().helpers).includes(fn))) return;
    this.recorder?.abandon(`it calls the ${role}, which is not declared pure`);
    const scope = this.#scope;
    if (scope.changing) scope.isInMiddleware = true;
    if (scope.run) scope.run.record.isSeparable = false;
  }

  handsOver(what: string, role: 'gives' | 'takes'): void {
    this.#scope.run?.record[role].add(what);
  }

  amongPages<T>(work: () => T): T {
    return scopes.run({ ...this.#scope, isAmongPages: true }, work);
  }

  mayKeepFiles<T>(work: () => T): T {
    return scopes.run({ ...this.#scope, mayKeepFiles: true }, work);
  }

  find(globs: string[], options: FindOptions): Match[] {
    const scope = this.#scope;
    this.recorder?.abandon('it searches for files');
    const signature = Searches.signature(globs, options);
    const search = this.searches.search(signature, scope.run?.last?.sources.searches.get(signature), true);
    for (const inputs of this.#inputsOf(scope, true)) {
      if (!inputs.searches.has(signature)) inputs.searches.set(signature, { ...search });
      if (scope.changing) for (const match of search.matches) inputs.add(this.disk, match.path, true);
    }
    if (scope.changing?.startsWith('data'))
      for (const { path: file } of search.matches) this.dataFiles.set(path.parse(file).name, relative(file));
    // A missing file is an error then, which only a real search raises.
    return options.allowEmpty === false ? unseen(() => searchDisk(globs, options)) : [...search.matches];
  }

  runTask(task: Task, work: () => Promise<void>): Promise<void> {
    const { run, isBuild } = this.#scope;
    // A build inside a task is part of that task. One that `app.watch` starts is none of ours.
    return this.pass && isBuild && !run ? this.pass.runTask(task, work) : work();
  }

  select<Found extends { path: string }>(stream: object, matches: Found[], options: Data): Found[] {
    const { run } = this.#scope;
    if (!run?.isActive) return matches;
    run.hasSource = true;
    run.filtersByTime ||= Boolean(options.since);
    const isAlone = isClosed(stream, this.shared.apps) && !options.since;
    run.record.isSeparable &&= isAlone;
    const due = isAlone && run.maySpare ? spare(run, matches, this.disk) : matches;
    for (const match of due) run.record.sources.add(this.disk, match.path, true);
    return due;
  }

  render(page: Render, work: () => Steps): Steps {
    const scope = this.#scope;
    const { run } = scope;
    if (page.isBody) this.recorder?.abandon('it renders the body of another page');
    if (!run?.isActive || (scope.isInRender && !page.isBody) || page.request.context) return work();
    run.hasRendered = true;
    return this.pass!.pages.render(run, scope, page, work);
  }

  write(output: Writing, work: () => Steps<Item[]>): Steps<Item[]> {
    const { run } = this.#scope;
    if (run?.isActive) return this.pass!.outputs.write(run, output, work);
    return work();
  }

  reads(file: string, how: Reading): void {
    const scope = this.#scope;
    if (scope.walked) return scope.walked(file, how === 'read' || how === 'walk');
    const { recorder } = this;
    if (scope.isQuiet || (!recorder && scope.run?.record.sources.files.has(file)) || isNoSource(file)) return;
    const isDeep = how === 'stat' ? this.disk.look(file, false)[1] !== '/' : how !== 'probe';
    if (how === 'read' && isBeingImported(file)) return this.code.add(this.disk, file, true);
    if (how === 'read' && scope.mayKeepFiles && !scope.changing) this.code.add(this.disk, file, true);
    recorder?.observe('file', file, undefined);
    for (const inputs of this.#inputsOf(scope, false)) inputs.add(this.disk, file, isDeep);
    if (how === 'walk')
      for (const name of namesIn(this.disk.look(file, true)) ?? []) this.reads(path.join(file, name), how);
  }

  writes(file: string, how: Effect): boolean {
    const scope = this.#scope;
    if (scope.isQuiet || isNoSource(file)) return true;
    if (how === 'mkdir' && this.disk.look(file, false)[1] !== MISSING) return true;
    this.disk.forget(file);
    this.touched.set(file, how);
    for (const run of this.#runsOf(scope)) {
      if (how === 'write') run.written.add(file);
      run.hasRemoved ||= how === 'remove';
    }
    return !this.#isDry || !isInside(file, process.cwd());
  }

  reachesOut(child?: ChildProcess): void {
    const scope = this.#scope;
    this.hasSetupReachedOut ||= !this.isSetUp;
    if (scope.recording) scope.recording.obstacle ??= 'it starts a process or uses the network';
    for (const run of this.#runsOf(scope)) {
      run.record.reachesOut = true;
      if (child) run.children.push(child);
    }
  }

  settlesIn(): void {
    const { run } = this.#scope;
    if (run) run.hasSettledIn = true;
  }

  get #scope(): Scope {
    return scopes.getStore() ?? this.#outermost;
  }

  /** A queue that tasks share loses track of whose work it does, which is then put down to all that are running. */
  #runsOf({ run, isBuild }: Scope): Run[] {
    if (run?.isActive) return [run];
    return isBuild && !run ? [] : [...(this.pass?.running.keys() ?? [])];
  }

  #inputsOf(scope: Scope, isSearch: boolean): Inputs[] {
    const isLoading = scope.changing !== undefined && !scope.isInMiddleware;
    if (scope.run || (this.isSetUp && !scope.isBuild))
      return this.#runsOf(scope).map(({ record }) => (isLoading || isSearch ? record.sources : record.inputs));
    return [isLoading || (scope.isBuild && !scope.isInMiddleware) ? this.loaded : this.code];
  }

  #readShared(name: string): void {
    const { run, changing, isInMiddleware, isAmongPages, isBuild } = this.#scope;
    if (name === changing && !isInMiddleware) return;
    if (run) {
      const names = name !== STREAMED ? [name] : isAmongPages ? [STREAMED_PAGES] : [name, STREAMED_PAGES];
      if (run.isActive) for (const one of names) run.record.reads.set(one, this.shared.digestOf(one));
    } else if (changing) {
      // New data has every view loaded again.
      if (isInMiddleware && !name.startsWith('data')) this.entangled.add(changing).add(name);
    } else if (isBuild) this.pass?.readOutside(name);
    else if (!this.isSetUp && this.shared.isLoaded(name)) this.entangled.add(name);
  }
}

function isNoSource(file: string): boolean {
  const isSystem = NO_SOURCES.test(file) && (!isInside(file, process.cwd()) || file.includes('.millrace'));
  return isSystem || isInstalled(file) || file.startsWith(COMPILED);
}

/** Node keeps a module for as long as the process lives. */
function isBeingImported(file: string): boolean {
  return (MODULE.test(file) || file.endsWith('.json')) && /node:internal\/modules|[\\/]jiti[\\/]/.test(callers());
}

function callers(): string {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 12;
  const { stack = '' } = new Error();
  Error.stackTraceLimit = stackTraceLimit;
  // Only the nearest caller counts: all that the assemblefile does has Node's loader further up.
  return stack.split('\n').find((frame, index) => index > 0 && !isOurs(frame)) ?? '';
}

function isOurs(frame: string): boolean {
  return frame.includes(new URL('.', import.meta.url).href) || frame.includes('node:fs');
}
