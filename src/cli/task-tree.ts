import { own } from '../base/values.ts';
import type { App } from '../app.ts';
import { compositionOf } from '../tasks/graph.ts';
import type { TaskFunction } from '../tasks/task.ts';
import { paint } from './terminal.ts';

interface Branch {
  label: string;
  children: Branch[];
}

/** Every task with what it runs, as `--tasks` prints it. */
export function taskTree(app: App): string {
  return draw(branchesOf(app, ''), '').join('\n');
}

function branchesOf(app: App, prefix: string): Branch[] {
  const tasks = Object.keys(app.tasks).map((name) => ({ ...branchOf(app, name, []), label: prefix + name }));
  return [
    ...tasks,
    ...app.generators.names.flatMap((name) => branchesOf(app.generators.get(name)!, `${prefix}${name}:`)),
  ];
}

function branchOf(app: App, step: string | TaskFunction, above: string[]): Branch {
  const below = (steps: (string | TaskFunction)[], chain: string[]) => steps.map((one) => branchOf(app, one, chain));
  if (typeof step === 'function') {
    const composition = compositionOf(step);
    return {
      label: paint('dim', `<${composition?.flow ?? (step.name || 'function')}>`),
      children: below(composition?.steps ?? [], above),
    };
  }
  const task = own(app.tasks, step);
  if (above.includes(step)) return { label: `${step} ${paint('red', '(cycle)')}`, children: [] };
  return {
    label: step,
    children: task ? below([...task.deps, ...(compositionOf(task.fn) ? [task.fn!] : [])], [...above, step]) : [],
  };
}

function draw(branches: Branch[], indent: string): string[] {
  return branches.flatMap(({ label, children }, index) => {
    const isLast = index === branches.length - 1;
    return [`${indent}${isLast ? '└─' : '├─'} ${label}`, ...draw(children, indent + (isLast ? '   ' : '│  '))];
  });
}
