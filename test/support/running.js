import { spawn } from 'node:child_process';
import { once } from 'node:events';
import net from 'node:net';
import { expect, onTestFinished } from 'vitest';
import { bin } from './site.js';

export async function freePort() {
  const server = net.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** A program that runs until the test ends. */
export function start(program, args, { cwd, env } = {}) {
  const child = spawn(program, args, { cwd, env: { ...process.env, NO_COLOR: '1', ...env } });
  const running = {
    output: '',
    exited: once(child, 'close').then(([code, signal]) => code ?? signal),
    kill: (signal) => child.kill(signal),
    prints: (text) => expect.poll(() => running.output, { timeout: 30_000 }).toContain(text),
  };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (running.output += text));
  onTestFinished(() => (running.kill('SIGKILL'), running.exited));
  return running;
}

/** Its temporary files go beside the project, since it is killed before it can remove them. */
export function startCommand(project, args) {
  return start(process.execPath, [bin, ...args], { cwd: project.dir, env: { TMPDIR: project.path('..') } });
}
