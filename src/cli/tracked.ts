// The flags that need to know what a build reads: --incremental, --dry-run and --why, and the start of --watch.
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { isInside } from '../base/paths.ts';
import type { App } from '../index.ts';
import { relative } from '../rebuild/records.ts';
import { Session } from '../rebuild/session.ts';
import { why } from '../rebuild/why.ts';
import { digestOf } from '../tracking/digest.ts';
import type { CommandLine } from './arguments.ts';
import { findAssemblefile, loadApp, NAMES } from './assemblefile.ts';
import { packageRoot } from './installation.ts';
import { Reporter } from './reporter.ts';
import { count, forDisplay } from './terminal.ts';

const WHOLE = 'MILLRACE_WHOLE';

export function explain(output: string, flags: CommandLine['flags']): void {
  console.log(forDisplay(why(output, cacheFolder(flags))));
}

/** Each assemblefile has a record of its own, or it would take the outputs of another for stale ones. */
function cacheFolder({ file }: CommandLine['flags']): string {
  const name = typeof file === 'string' ? relative(path.resolve(file)) : undefined;
  const isUsual = name === undefined || name === NAMES.find((one) => fs.existsSync(one));
  return path.resolve('.millrace', isUsual ? '' : digestOf(name));
}

export function startSession({ tasks, options, data, flags }: CommandLine, isIncremental: boolean): Session {
  return new Session({
    folder: cacheFolder(flags),
    tasks,
    options,
    data,
    isIncremental,
    isWhole: WHOLE in process.env,
    isDry: flags['dry-run'] === true,
  });
}

export async function load(session: Session, line: CommandLine): Promise<{ app: App; reporter: Reporter }> {
  const app = await session.load((found) => loadApp(found(findAssemblefile(line)), line));
  const isDry = line.flags['dry-run'] === true;
  const reporter = new Reporter(app, line.flags, {
    wasSkipped: (task) => session.wasSkipped(task),
    summary: () => (isDry ? 'nothing was written' : summaryOf(session)),
  });
  return { app, reporter };
}

export async function buildOnce(line: CommandLine, words: string[], startedIn: string): Promise<void> {
  const isIncremental = line.flags.incremental === true;
  const session = startSession(line, isIncremental);
  const { reporter } = await load(session, line);
  const build = async () => {
    try {
      await session.build();
    } finally {
      session.save();
      if (line.flags['dry-run']) console.log(forDisplay(forecastOf(session, isIncremental)));
    }
    if (session.restart) buildWhole(words, startedIn);
  };
  await reporter.follow(build(), 0);
}

/** The build left out too much, and this process cannot run its tasks twice. One that leaves out none takes over. */
function buildWhole(words: string[], cwd: string): never {
  const command = [...process.execArgv, path.join(packageRoot, 'bin/millrace.js'), ...words];
  const { status } = spawnSync(process.execPath, command, {
    cwd,
    stdio: 'inherit',
    env: { ...process.env, [WHOLE]: '1' },
  });
  process.exit(status ?? 1);
}

function summaryOf({ outputs: { written, removed }, tasks, rendered }: Session): string {
  const all =
    tasks.length === 1 ? tasks[0]!.outputs.size : new Set(tasks.flatMap((task) => [...task.outputs.keys()])).size;
  const parts = [
    `${count(written.size, 'file')} written`,
    all > written.size && `${all - written.size} unchanged`,
    removed.size > 0 && `${removed.size} removed`,
  ];
  return `${parts.filter(Boolean).join(', ')}; ${count(rendered, 'page')} rendered`;
}

function forecastOf({ outputs: { written, removed }, observer, tasks }: Session, isIncremental: boolean): string {
  const byTasks = [...observer.touched].filter(([, how]) => how !== 'mkdir');
  // What a cleaning task would remove is still there, and so has passed for unchanged.
  const cleaned = byTasks.filter(([, how]) => how === 'remove').map(([file]) => file);
  const isCleaned = (file: string) => cleaned.some((one) => file === one || isInside(file, one));
  const again = tasks.flatMap((task) => [...task.outputs.keys()].filter(isCleaned));
  const lines = [
    ...[...new Set([...written, ...again])].sort().map((file) => `write  ${relative(file)}`),
    ...[...removed].sort().map((file) => `remove ${relative(file)}${isIncremental ? '' : ' (with --incremental)'}`),
    ...byTasks.map(([file, how]) => `${how === 'remove' ? 'remove' : 'write '} ${relative(file)} (by a task itself)`),
  ];
  return lines.join('\n') || 'Every file is up to date.';
}
