import { randomUUID } from 'node:crypto';
import type { App } from '../app.ts';
import { messageOf } from '../base/error.ts';
import { SecondThread } from '../base/second-thread.ts';
import type { Data } from '../base/values.ts';
import type { Task } from '../tasks/task.ts';
import { installSpy } from '../tracking/fs-spy.ts';
import { setTracker, unseen } from '../tracking/hooks.ts';
import { Inputs } from '../tracking/inputs.ts';
import { Observer } from './observer.ts';
import { OutputLog } from './output-log.ts';
import { PageCache } from './page-cache.ts';
import { PageStore } from './page-store.ts';
import { Pass } from './pass.ts';
import type { Circumstances } from './plan.ts';
import { manifests, MODULE, modulesFrom, type Profile, profileOf } from './project.ts';
import { loadRecord, makeCacheFolder, saveRecord } from './record-file.ts';
import { BuildRecord, relative, type TaskRecord } from './records.ts';
import { scopes } from './scope.ts';
import { optionsThatCount } from './shared-state.ts';
import { taskIds } from './task-ids.ts';

/** A pass may show that a task was left out wrongly, since it has begun to share something with another. */
const MAX_PASSES = 3;

export interface SessionOptions {
  /** Where the record is kept. */
  folder: string;
  tasks: string[];
  /** What the command line sets. */
  options: Data;
  data: Data;
  /** Whether the work of an earlier process may be reused. What that wrote is known either way. */
  isIncremental: boolean;
  /** Whether every task runs, though renders are reused. */
  isWhole: boolean;
  isDry: boolean;
}

/** The builds of one process, each of which does only what the last has not done. */
export class Session {
  readonly observer: Observer;
  record = new BuildRecord();
  /** Why the next build needs a new process, whatever has changed. */
  spent: string | undefined;
  /** Why the last build was not done, and has to be by a new process. */
  restart: string | undefined;
  outputs!: OutputLog;
  #pages!: PageCache;
  #store!: PageStore;
  #app!: App;
  #idOf!: (task: Task) => string;
  #distrust: string | undefined;
  #lastPass: Pass | undefined;
  #atSetup: Map<string, string> | undefined;
  #hasNews = false;
  readonly #options: SessionOptions;

  constructor(options: SessionOptions) {
    this.#options = options;
    this.observer = new Observer(options.isDry);
    setTracker(this.observer);
    installSpy(this.observer);
  }

  get command(): string {
    return (this.#options.tasks.length > 0 ? this.#options.tasks : ['default']).join(' ');
  }

  /** The records of the tasks that this command runs. */
  get tasks(): TaskRecord[] {
    return [...this.record.tasks.values()].filter((task) => task.command === this.command);
  }

  get rendered(): number {
    return this.#pages.rendered;
  }

  wasSkipped(task: Task): boolean {
    return this.#lastPass?.skipped.has(task) === true;
  }

  /** Loads the assemblefile with `load`, which also says where it is, and then the record of the last build. */
  async load<Loaded extends App>(load: (found: (file: string) => string) => Promise<Loaded>): Promise<Loaded> {
    const { observer } = this;
    const { code, disk } = observer;
    const noted = (file: string) => (code.add(disk, file, true), file);
    let app: Loaded;
    let sources: Map<string, string>;
    for (const file of unseen(manifests)) noted(file);
    try {
      app = await load(noted);
      makeGenerators(app);
      for (const each of observer.shared.apps) await each.loading.settled();
    } finally {
      sources = unseen(() => modulesFrom([...code.files.keys()].filter((file) => MODULE.test(file))));
      for (const file of sources.keys()) noted(file);
      observer.isSetUp = true;
    }
    const { options, data } = this.#options;
    this.#adopt(
      app,
      unseen(() => profileOf(sources, [optionsThatCount(options), data])),
    );
    return app;
  }

  /** With `repeats: 'local'`, tasks that start processes run only if something that they are known to read has changed. */
  async build(repeats: Circumstances['repeats'] = 'all'): Promise<void> {
    const { isDry } = this.#options;
    this.outputs.reset();
    this.#pages.rendered = 0;
    this.observer.touched.clear();
    for (let count = 1; ; count++) {
      const { pass, failure } = await this.#pass(count === 1 ? repeats : 'none');
      const isWanting = pass.conclude();
      this.restart = pass.restart;
      if (isWanting && !pass.restart && count < MAX_PASSES && !isDry) continue;
      if (failure && !pass.restart) throw failure.error;
      if (!pass.restart) scopes.run({ isQuiet: true }, () => this.#forgetUnreached(pass));
      return;
    }
  }

  /** A cache that cannot be written costs the next build time, and no more. */
  save(): void {
    const { record, observer } = this;
    // Half a build would pass for a whole one.
    const isBetweenBuilds = this.#lastPass !== undefined && !observer.pass;
    if (this.#options.isDry || !isBetweenBuilds || !(this.#hasNews || observer.disk.hasNewStamps)) return;
    for (const [key, file] of observer.dataFiles) record.origins.set(key, file);
    try {
      unseen(() => {
        makeCacheFolder(this.#options.folder);
        this.#store.save(record.generation, (id) => record.tasks.has(id));
        saveRecord(this.#options.folder, record);
      });
    } catch (error) {
      this.#app.warn(
        `The record of the build cannot be kept in ${relative(this.#options.folder)}: ${messageOf(error)}`,
      );
    }
    this.#hasNews = observer.disk.hasNewStamps = false;
  }

  #adopt(app: App, { identity, keptState, uncertainty }: Profile): void {
    const { observer } = this;
    const { isIncremental, isDry } = this.#options;
    const earlier = loadRecord(this.#options.folder);
    const obsolete = isIncremental ? this.#whyObsolete(earlier, identity) : 'the build was a full one';
    const record = (this.record = earlier ?? this.record);
    this.#distrust =
      obsolete ??
      keptState ??
      (this.#options.isWhole ? 'the last build had left out too much' : undefined) ??
      uncertainty ??
      (observer.hasSetupReachedOut ? 'the assemblefile starts a process or uses the network' : undefined) ??
      (record.root === process.cwd() ? undefined : 'the project had been moved');
    // The tasks that this command does not run must not pass for up to date later.
    if (this.#distrust) for (const task of record.tasks.values()) task.owed = this.#distrust;
    if (record.identity !== identity) for (const task of record.tasks.values()) task.hadOtherOptions = true;
    if (obsolete) Object.assign(record, { generation: randomUUID(), readOutside: new Set(), origins: new Map() });
    else observer.code.inherit(record.code);
    Object.assign(record, { identity, root: process.cwd(), code: observer.code });

    this.#app = app;
    this.spent = keptState;
    this.#idOf = taskIds(observer.shared.apps);
    this.#store = new PageStore(this.#options.folder, obsolete ? undefined : record.generation);
    this.#pages = new PageCache(this.#store, observer.disk, record.origins, isDry);
    this.outputs = new OutputLog(observer.disk, app.outputs, isDry);
    // It would convert pages ahead that are then not rendered.
    SecondThread.isAllowed &&= obsolete !== undefined;
  }

  #whyObsolete(earlier: BuildRecord | undefined, identity: string): string | undefined {
    if (!earlier) return 'there was no record of an earlier build';
    if (earlier.identity !== identity) return 'the options, the environment or the version had changed';
    const [change] = earlier.code.changes(this.observer.disk, this.observer.searches.search);
    return change && `${relative(change.file)} ${change.how}`;
  }

  async #pass(repeats: Circumstances['repeats']): Promise<{ pass: Pass; failure?: { error: unknown } }> {
    const { observer, record, outputs } = this;
    const { shared } = observer;
    const last = this.#lastPass;
    const tools = { observer, record, outputs, pages: this.#pages, idOf: this.#idOf, begin: () => this.#begin() };
    const pass = new Pass(tools, { command: this.command, distrust: this.#distrust, isFresh: !last, repeats });
    observer.pass = this.#lastPass = pass;
    const loaded = observer.loaded;
    if (last) {
      observer.loaded = new Inputs();
      shared.restore(new Set(last.ran.flatMap(({ record: task }) => [...task.reads.keys(), ...task.writes])));
      if (this.#atSetup && shared.changedData().length > 0) this.spent ??= 'a task changes the data in place';
    }
    const middleware = shared.countMiddleware();
    try {
      await scopes.run({ isBuild: true }, async () => {
        for (const other of shared.apps) if (other.base !== this.#app) other.beforeBuild();
        await this.#app.build(this.#options.tasks);
        // Tasks that were left out have not reported these.
        if (!pass.restart) this.#app.loading.throwIfFailed(undefined);
      });
      return { pass };
    } catch (error) {
      observer.loaded.inherit(loaded);
      return { pass, failure: { error } };
    } finally {
      // A parallel group fails without waiting for its other tasks.
      while (pass.running.size > 0) await Promise.all(pass.running.values());
      observer.pass = undefined;
      if (shared.countMiddleware() !== middleware) this.spent ??= 'a task adds middleware';
      this.#hasNews ||= pass.ran.length > 0;
      this.#distrust = undefined;
      SecondThread.isAllowed = false;
    }
  }

  #begin(): string | undefined {
    const { shared, entangled } = this.observer;
    const isFirst = !this.#atSetup;
    shared.capture();
    this.#atSetup ??= shared.digests;
    const name = [...entangled].find((one) => shared.digestOf(one) !== (this.#atSetup!.get(one) ?? ''));
    if (name) return `${name} changed, which the assemblefile or its middleware reads while it loads`;
    return isFirst ? undefined : this.spent;
  }

  /** After a whole build, a task of this command that did not get a turn exists no more. */
  #forgetUnreached(pass: Pass): void {
    const { tasks } = this.record;
    const defined = new Set(this.observer.shared.apps.flatMap((app) => Object.keys(app.tasks)));
    for (const [id, task] of tasks) {
      const isUndefined = id.split('\t').length === 2 && !defined.has(task.name);
      if (pass.reached.has(id) || (task.command !== this.command && !isUndefined)) continue;
      this.outputs.removeStale(task, [...pass.reached.values()], [...tasks.values()]);
      tasks.delete(id);
      this.#hasNews = true;
    }
  }
}

/** A generator sets up its app when first used, and that has to be part of loading. */
function makeGenerators(app: App): void {
  for (const name of app.generators.names) makeGenerators(app.generators.get(name)!);
}
