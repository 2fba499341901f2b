import { posix } from 'node:path';
import { MillraceError } from '../../base/error.ts';
import { MAX_IMPORT_DEPTH, runawayError } from '../runaway.ts';
import type { Expression } from './expression.ts';
import type { Program, Step } from './parse.ts';
import { kindOf, print } from './print.ts';

export interface Component {
  program: Program;
  /** Its place under the template root, which its own components are resolved from. */
  path: string;
}

/** What stays the same throughout a render, components included. */
export interface Environment {
  /** Functions that expressions may call by name. */
  helpers: object;
  /** `path` is the target resolved under the template root; `written` is the target as the template gave it. */
  findComponent(path: string, written: string): Component | undefined;
  /** What to suggest when there is no component at that path. */
  hintFor?(path: string): string | undefined;
}

interface Loop {
  items: unknown[];
  counter: number;
}

/** A template that is being rendered. */
interface Frame extends Component {
  args: object;
  /** By the depth of their block. */
  loops: Loop[];
  next: number;
}

/** One render of a template and its components. */
export class Run {
  readonly #environment: Environment;
  readonly #frames: Frame[] = [];
  #output = '';

  constructor(main: Component, args: object, environment: Environment) {
    this.#environment = environment;
    this.#enter(main, args);
  }

  render(): string {
    for (let frame; (frame = this.#frames.at(-1));) {
      const step = frame.program.steps[frame.next];
      if (!step) {
        this.#frames.pop();
        continue;
      }
      try {
        frame.next = this.#perform(step, frame) ?? frame.next + 1;
      } catch (thrown) {
        throw frame.program.source.blame(step.offset, thrown, hintForBareName(thrown, frame.args));
      }
    }
    return this.#output;
  }

  /** Returns the step to go to, unless that is the following one. */
  #perform(step: Step, frame: Frame): number | undefined {
    switch (step.kind) {
      case 'text':
        this.#output += step.text;
        return undefined;
      case 'print':
        this.#output += print(this.#evaluate(step.value, frame), step.format);
        return undefined;
      case 'component': {
        const component = this.#find(this.#evaluate(step.target, frame), frame);
        const added = step.args && (this.#evaluate(step.args, frame) as object);
        this.#enter(component, { ...frame.args, ...added });
        return undefined;
      }
      case 'if':
        return this.#evaluate(step.value, frame) ? undefined : step.to;
      case 'for': {
        const list = this.#evaluate(step.value, frame);
        if (list == null) throw new MillraceError('VALUE_NOT_FOUND', `Cannot loop over ${kindOf(list)}`);
        const items = Array.from(list as Iterable<unknown>);
        frame.loops[step.depth] = { items, counter: 0 };
        return items.length > 0 ? undefined : step.to;
      }
      case 'next': {
        const loop = frame.loops[step.depth] as Loop;
        return ++loop.counter < loop.items.length ? step.to : undefined;
      }
      case 'jump':
        return step.to;
    }
  }

  #evaluate({ link, variables }: Expression, { args, loops }: Frame): unknown {
    const values = variables.map(({ depth, part }) => {
      const { items, counter } = loops[depth] as Loop;
      return part === 'item' ? items[counter] : counter;
    });
    return link(this.#environment.helpers)(args, ...values);
  }

  #find(target: unknown, caller: Frame): Component {
    if (typeof target !== 'string') {
      throw new MillraceError('PARTIAL_NOT_FOUND', `Expected the path of a component, but got ${kindOf(target)}`, {
        hint: 'A path that starts like a loop variable needs quotes.',
      });
    }
    const path = posix.join(target.startsWith('/') ? '.' : posix.dirname(caller.path), target);
    if (path === '..' || path.startsWith('../')) {
      throw new MillraceError('PARTIAL_OUTSIDE_ROOT', `The component "${target}" is outside the template root`);
    }
    const component = this.#environment.findComponent(path, target);
    if (component) return component;
    const hint = this.#environment.hintFor?.(path);
    throw new MillraceError('PARTIAL_NOT_FOUND', `There is no component "${path}"`, { hint });
  }

  #enter({ program, path }: Component, args: object): void {
    this.#frames.push({ program, path, args, loops: [], next: 0 });
    if (this.#frames.length > MAX_IMPORT_DEPTH + 1) throw runawayError(this.#frames.slice(1).map(({ path }) => path));
  }
}

function hintForBareName(thrown: unknown, args: object): string | undefined {
  const name = thrown instanceof ReferenceError ? /^(\S+) is not defined$/.exec(thrown.message)?.[1] : undefined;
  return name && Object.hasOwn(args, name) ? `Did you mean $.${name}?` : undefined;
}
