import fs from 'node:fs';
import assemble from 'millrace';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';
import { runTask, tap } from '../support/stages.js';

const rename = (path) => tap((file) => void (file.path = `${file.base}/${path}`));

test.each([
  ['src', (app) => app.src('in/*').pipe(app.dest('out'))],
  ['streamed contents', (app) => app.src('in/*', { buffer: false }).pipe(app.dest('out'))],
  ['copy', (app) => app.copy('in/*', 'out')],
])('%s: changed output gets a new time, and identical output is left alone', async (_, flow) => {
  const files = site({ 'in/same.txt': 'same', 'in/edit.txt': 'new', 'out/same.txt': 'same', 'out/edit.txt': 'old' });
  for (const file of ['in/same.txt', 'in/edit.txt', 'out/same.txt', 'out/edit.txt']) fs.utimesSync(file, 1e9, 1e9);
  fs.linkSync('out/edit.txt', 'hard-link.txt');
  const app = assemble();
  await runTask(app, () => flow(app));
  expect(files.tree('out')).toEqual({ 'same.txt': 'same', 'edit.txt': 'new' });
  expect(fs.statSync('out/same.txt').mtimeMs).toBe(1e12);
  expect(fs.statSync('out/edit.txt').mtimeMs).toBeGreaterThan(1e12);
  expect(files.read('hard-link.txt')).toBe('old');
});

test('copy changes no byte and keeps the mode', async () => {
  const text = '\ufeff---\r\na: 1\r\n---\r\n{{a}}';
  const files = site({ 'in/deep/a.hbs': text });
  fs.chmodSync('in/deep/a.hbs', 0o755);
  const app = assemble();
  await runTask(app, () => app.copy('in/**', 'out'));
  expect(files.tree('out')).toEqual({ 'deep/a.hbs': text });
  expect(fs.statSync('out/deep/a.hbs').mode & 0o777).toBe(0o755);
});

test('a function chooses the folder, and may rename the file', async () => {
  const files = site({ 'in/a.hbs': '{{dest}}' });
  const app = assemble();
  const folder = (file) => ((file.stem += '-1'), `out/${file.stem}`);
  await runTask(app, () => app.src('in/*').pipe(app.renderFile()).pipe(app.dest(folder)));
  expect(files.tree('out')).toEqual({ 'a-1/a-1.hbs': 'out/a-1' });
});

test('append, overwrite and symlink work as in vinyl-fs', async () => {
  const files = site({ 'in/d/a.txt': 'new', 'add/d/a.txt': 'old', 'keep/d/a.txt': 'old' });
  const app = assemble();
  await runTask(app, () => {
    app.src('in/**/*.txt').pipe(app.dest('add', { append: true }));
    app.src('in/**/*.txt').pipe(app.dest('keep', { overwrite: false }));
    app.src('in/**/*.txt').pipe(app.symlink('link', { relativeSymlinks: true }));
  });
  expect(['add', 'keep', 'link'].map((folder) => files.read(`${folder}/d/a.txt`))).toEqual(['oldnew', 'old', 'new']);
  expect(fs.readlinkSync('link/d/a.txt')).toBe('../../in/d/a.txt');
});

test('a path does not leave the destination unless that is allowed', async () => {
  const files = site({ 'in/a.txt': 'A' });
  const app = assemble();
  const flow = (options) => () => app.src('in/*').pipe(rename('../beside.txt')).pipe(app.dest('out/site', options));
  await expect(runTask(app, flow())).rejects.toMatchObject({
    code: 'OUTSIDE_DESTINATION',
    file: files.path('in/a.txt'),
  });
  expect(files.list('out')).toEqual([]);
  await runTask(app, flow({ allowOutside: true }));
  expect(files.list('out')).toEqual(['beside.txt']);
});

test('two sources for one output fail in one pipeline, and warn across tasks or when asked to', async () => {
  site({ 'in/one.txt': '1', 'in/two.txt': '2' });
  const warnings = [];
  const app = assemble().on('warning', (message) => warnings.push(message));
  const flow = (glob, to, options) => () => app.src(glob).pipe(rename(to)).pipe(app.dest('out', options));
  await expect(runTask(app, flow('in/*', 'x'))).rejects.toMatchObject({ code: 'OUTPUT_COLLISION' });
  await runTask(app, flow('in/*', 'y', { onCollision: 'warn' }));
  await runTask(app, app.series(flow('in/one.txt', 'z'), flow('in/two.txt', 'z')));
  expect(warnings).toEqual(
    [/one\.txt and .*two\.txt .*y$/, /one\.txt and .*two\.txt .*z$/].map((text) => expect.stringMatching(text)),
  );
});
