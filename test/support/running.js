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
export function start(program, args, cwd) {
  const child = spawn(program, args, { cwd, env: { ...process.env, NO_COLOR: '1' } });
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

export const startCommand = (project, args) => start(process.execPath, [bin, ...args], project.dir);
