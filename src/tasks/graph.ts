import { callBack, type Done } from '../base/callbacks.ts';
import type { Emitter } from '../base/emitter.ts';
import { MillraceError, toError } from '../base/error.ts';
import { announce } from '../base/failures.ts';
import { didYouMean } from '../base/nearest.ts';
import { type Data, isObject, type Loose, own, setOwn, toArray } from '../base/values.ts';
import { tracker } from '../tracking/hooks.ts';
import { complete } from './completion.ts';
import { newComposer, runGroup } from './composer.ts';
import { TaskRun } from './task-run.ts';
import { type BuildOptions, type Composed, type Task, type TaskFunction, Timing } from './task.ts';

/** The subcommands of other generators, which here are names that a project's tasks may have. */
const HABITS = {
  build: 'Without a name, the command runs the task "default".',
  serve: 'Did you mean the flag --serve?',
  watch: 'Did you mean the flag --watch?',
};

type Flow = 'series' | 'parallel';
type Step = string | TaskFunction;

const MAX_NESTED_BUILDS = 100;

/** What the graph needs of its app. */
export interface TaskHost extends Emitter {
  readonly base: { dispatcher?: Dispatcher | undefined };
  /** Brings what was loaded from disk up to date. */
  beforeBuild(): void;
  /** Waits for the views that are still loading. */
  beforeTask(): Promise<void>;
  /** Waits too, and fails for views that could not be loaded. Their errors join the task's own, if it has one. */
  afterTask(error: MillraceError | undefined): Promise<void>;
  /** The graph and task that a name such as `docs:build` means in a generator. */
  delegate(name: string): [TaskGraph, string] | undefined;
}

/** Runs a task's function here. `prepare` gets the run before the function does. */
export type RunHere = (prepare?: (run: TaskRun) => void) => Promise<void>;

/** Decides where a task's function runs. `chain` is the named tasks that wait for it, outermost first. */
export type Dispatcher = (task: Task, chain: Task[], runHere: RunHere) => Promise<void>;

interface Trail {
  /** The tasks that are waiting for this one. */
  chain: Task[];
  options: BuildOptions;
}

/** The steps behind each function that `series` or `parallel` made, so that they run as part of the graph. */
const compositions = new WeakMap<object, { graph: TaskGraph; flow: Flow; steps: Step[] }>();

export function compositionOf(fn: unknown): { flow: Flow; steps: Step[] } | undefined {
  return typeof fn === 'function' ? compositions.get(fn) : undefined;
}

/** An app's tasks, and the order in which they run. */
export class TaskGraph {
  readonly tasks: Record<string, Task> = {};
  readonly #host: TaskHost;
  readonly #registry = newComposer();

  constructor(host: TaskHost) {
    this.#host = host;
  }

  define(name: string, args: unknown[]): void {
    if (typeof name !== 'string')
      throw new MillraceError('ARGUMENT_INVALID', `A task's name is a string, not ${typeof name}`);
    const options: Data = { ...args.find(isObject) };
    const rest = args.filter((arg) => !isObject(arg));
    const fn = typeof rest.at(-1) === 'function' ? (rest.pop() as TaskFunction) : undefined;
    const task: Task = { name, app: this.#host, deps: toSteps([rest, options.deps]), fn, options, status: 'register' };
    this.#registry.setTask(name, { ...options, deps: [] }, task.deps, fn);
    setOwn(this.tasks, name, task);
    this.#host.emit('task', task);
  }

  compose(flow: Flow, args: unknown[]): Composed {
    const steps = toSteps(args.filter((arg) => !isObject(arg)));
    const options = args.find(isObject) ?? {};
    const composed = (done?: Done) => {
      const running = this.#runAll(flow, steps, { chain: [], options });
      return typeof done === 'function' ? callBack(running, done) : running;
    };
    compositions.set(composed, { graph: this, flow, steps });
    return composed as Composed;
  }

  async build(args: unknown[]): Promise<void> {
    const host = this.#host;
    const options: BuildOptions = args.find(isObject) ?? {};
    const timing = new Timing();
    try {
      const given = toSteps(args.filter((arg) => !isObject(arg)));
      host.emit('starting', host, timing).emit('build', timing);
      host.beforeBuild();
      const isSkipped = (step: Step) => typeof step === 'string' && this.#registry.tasks.get(step)?.skip(options);
      const steps = this.#expand(given.length > 0 ? given : ['default']).filter((step) => !isSkipped(step));
      await this.#runAll('series', steps, { chain: [], options });
    } catch (thrown) {
      const error = toError(thrown, 'TASK_FAILED');
      announce(host, error);
      throw error;
    }
    timing.finish();
    host.emit('finished', host, timing).emit('build', timing);
  }

  /** Runs one function alone, without dependencies. */
  runAlone(task: Task, chain: Task[]): Promise<void> {
    return this.#runFunction(task, { chain, options: {} });
  }

  async #runAll(flow: Flow, steps: Step[], trail: Trail): Promise<void> {
    const runs = this.#expand(steps).map((step) => () => this.#runStep(step, trail));
    if (runs.length > 0) await runGroup(flow, runs);
  }

  /** Replaces each glob by the names that it matches. */
  #expand(steps: Step[]): Step[] {
    return steps.flatMap((step) => {
      if (typeof step !== 'string' || own(this.tasks, step) || !/[*?{]/.test(step)) return [step];
      const source = step
        .replace(/[.+^$()|[\]\\]/g, '\\$&')
        .replaceAll('*', '.*')
        .replaceAll('?', '.');
      const pattern = new RegExp(
        `^${source.replace(/\{([^{}]*)\}/g, (_, names: string) => `(?:${names.replaceAll(',', '|')})`)}$`,
      );
      const names = [...this.#registry.tasks.keys()].filter((name) => pattern.test(name));
      if (names.length === 0) throw new MillraceError('TASK_NOT_FOUND', `The pattern "${step}" matches no task`);
      return names;
    });
  }

  async #runStep(step: Step, trail: Trail): Promise<void> {
    if (typeof step !== 'string') {
      const name = step.name || trail.chain.at(-1)?.name || 'anonymous';
      return this.#runFunction({ name, app: this.#host, deps: [], fn: step, options: {}, status: 'starting' }, trail);
    }
    const task = own(this.tasks, step);
    if (task) return this.#runTask(task, trail);
    const [graph, name] = this.#host.delegate(step) ?? [];
    if (graph) return graph.#runAll('series', [name!], trail);

    const user = trail.chain.at(-1);
    const reason = `The task "${step}"${user ? `, which "${user.name}" depends on,` : ''} is not registered`;
    const hint = didYouMean(step, Object.keys(this.tasks)) ?? (user ? undefined : own(HABITS, step));
    throw new MillraceError('TASK_NOT_FOUND', reason, { hint });
  }

  async #runTask(task: Task, { chain, options }: Trail): Promise<void> {
    if (chain.includes(task)) throw cycle([...chain.slice(chain.indexOf(task)), task].map((one) => one.name));
    if ((task.options.run ?? options.run) === false) return;
    const host = this.#host;
    const timing = new Timing();
    const trail = { chain: [...chain, task], options };
    task.status = 'starting';
    host.emit('task:starting', task, timing).emit('task', task, timing);
    await this.#runAll(task.options.flow === 'parallel' ? 'parallel' : 'series', task.deps, trail);
    await this.#runFunction(task, trail);
    timing.finish();
    task.status = 'finished';
    host.emit('task:finished', task, timing).emit('task', task, timing);
  }

  async #runFunction(task: Task, trail: Trail): Promise<void> {
    const { fn } = task;
    if (!fn) return;
    const composition = compositions.get(fn);
    if (composition) return composition.graph.#runAll(composition.flow, composition.steps, trail);

    const host = this.#host;
    const self = { ...task, options: { ...trail.options, ...task.options } };
    const runHere: RunHere = async (prepare) => {
      const run = new TaskRun(task.name, self.options);
      prepare?.(run);
      if (run.depth > MAX_NESTED_BUILDS) throw cycle([task.name, task.name]);
      const error = await complete(run, fn, self).then(undefined, (thrown: unknown) => toError(thrown, 'TASK_FAILED'));
      await host.afterTask(error ?? undefined);
    };
    try {
      await host.beforeTask();
      if (tracker) await tracker.runTask(task, runHere);
      else await (host.base.dispatcher?.(task, trail.chain, runHere) ?? runHere());
    } catch (thrown) {
      const error = toError(thrown, 'TASK_FAILED');
      host.emit('task:error', error, task);
      announce(host, error);
      throw error;
    }
  }
}

function toSteps(args: Loose[]): Step[] {
  const steps: unknown[] = toArray(args)
    .flat(Infinity)
    .filter((arg) => arg != null);
  const wrong = steps.find((step) => typeof step !== 'string' && typeof step !== 'function');
  if (wrong !== undefined)
    throw new MillraceError('ARGUMENT_INVALID', `A task depends on names and functions, not on ${typeof wrong}`);
  return steps as Step[];
}

function cycle(names: string[]): MillraceError {
  return new MillraceError('TASK_CYCLE', `Tasks depend on each other: ${names.join(' > ')}`);
}
