import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { onTestFinished, vi } from 'vitest';
import { bin } from './site.js';

const IDLE = /Watching for changes\n(?:Serving .*\n)?$/;

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

/** Saves each file in one step, so that no build meets half of it. `null` deletes one. */
export function save(project, files) {
  for (const [file, contents] of Object.entries(files)) {
    if (contents === null) {
      project.remove(file);
      continue;
    }
    fs.mkdirSync(path.dirname(project.path(file)), { recursive: true });
    fs.writeFileSync(project.path('../saving'), contents);
    fs.renameSync(project.path('../saving'), project.path(file));
  }
}

/** Starts the command, which is stopped when the test ends. */
export function start(project, args) {
  const child = spawn(process.execPath, [bin, ...args], { cwd: project.dir, env: { ...process.env, NO_COLOR: '1' } });
  const closed = once(child, 'close');
  const running = { stdout: '', stderr: '', stop: () => (child.kill(), closed) };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => (running[name] += text));
  onTestFinished(running.stop);
  return running;
}

/** Runs `--watch` until its first build is over. `after(files)` saves them, and gives what the next build printed. */
export async function watching(project, args = ['--watch']) {
  const running = start(project, args);
  const idle = async () => {
    await eventually(() => {
      if (!IDLE.test(running.stdout)) throw new Error(`Still building:\n${running.stdout}${running.stderr}`);
    });
    return summaryOf(running.stdout + running.stderr);
  };
  running.first = await idle();
  running.after = (files) => {
    running.stdout = running.stderr = '';
    if (typeof files === 'function') files();
    else save(project, files);
    return idle();
  };
  return running;
}

/** The figures of the last build in some output, and the tasks that ran, apart from `default`. */
export function summaryOf(output) {
  const figure = (word) => Number([...output.matchAll(new RegExp(`(\\d+)(?: \\w+)? ${word}`, 'g'))].at(-1)?.[1] ?? 0);
  const tasks = [...output.matchAll(/^✓ (\S+)/gm)].map((found) => found[1]).filter((name) => name !== 'default');
  return { output, tasks, written: figure('written'), removed: figure('removed'), rendered: figure('rendered') };
}

/** Runs `--incremental`, which must succeed. */
export async function incremental(project, args = [], options) {
  const { code, output } = await project.run(['--incremental', ...args], options);
  if (code !== 0) throw new Error(output);
  return summaryOf(output);
}
