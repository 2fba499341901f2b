import fs from 'node:fs';
import { expect } from 'vitest';
import { findProgram } from '../support/browser.js';
import { freePort, start, startCommand } from '../support/running.js';
import { site } from '../support/site.js';

/** `note(text)` in an assemblefile appends a line that `notes(project)` reads, whichever thread wrote it. */
export function assemblefile(body, imports = '') {
  return `import fs from 'node:fs';
import { Readable, Transform } from 'node:stream';
import { isMainThread } from 'node:worker_threads';
import assemble from 'millrace';
${imports}
const note = (text) => fs.appendFileSync('notes.log', text + '\\n');
const each = (fn) => new Transform({ objectMode: true, transform(file, _, done) { fn(file); done(null, file); } });
const app = assemble();
${body}
export default app;`;
}

export function notes(project) {
  return fs.existsSync(project.path('notes.log')) ? project.read('notes.log').trimEnd().split('\n') : [];
}

export function posts(count = 12, body = (n) => `<p>{{title}} is number ${n}</p>`, extension = 'hbs') {
  const post = (n) => `---\ntitle: Post ${n}\ndate: 2024-03-${10 + n}\ntags: [all, t${n % 3}]\n---\n${body(n)}\n`;
  return Object.fromEntries(Array.from({ length: count }, (_, n) => [`posts/p${n}.${extension}`, post(n)]));
}

/** Builds a new copy of a project, which must succeed. */
export async function build(files, args = []) {
  const project = site(files);
  const { code, output, stderr } = await project.run(args);
  expect(code, output).toBe(0);
  return { project, output, stderr, tree: project.tree('dist') };
}

/** Builds each shard in a checkout of its own, as a CI matrix does, and puts the outputs together. */
export async function buildMatrix(files, count, args = []) {
  const shards = [];
  for (let k = 1; k <= count; k++) shards.push(await build(files, ['--shard', `${k}/${count}`, ...args]));
  return { shards, tree: Object.assign({}, ...shards.map(({ tree }) => tree)) };
}

export async function startRedis({ skip }, ...settings) {
  const program = findProgram('redis-server');
  skip(!program, 'no redis-server on PATH');
  const port = await freePort();
  const server = start(program, ['--bind', '127.0.0.1', '--port', String(port), '--save', '', ...settings]);
  await server.prints('Ready to accept connections');
  return Object.assign(server, { url: `redis://127.0.0.1:${port}` });
}

/** A worker in a checkout of its own. */
export async function startWorker(files, url, args = []) {
  const project = site(files);
  const worker = startCommand(project, ['--worker', '--queue', url, ...args]);
  await worker.prints('Waiting for jobs');
  return Object.assign(worker, { project });
}
