// Faults that users of assemble, gulp and their peers run into, each with the right result.
import fs from 'node:fs';
import { Transform } from 'node:stream';
import assemble from 'millrace';
import { expect, test } from 'vitest';
import { buildSite } from '../support/input.js';
import { site } from '../support/site.js';

const stage = (work) => new Transform({ objectMode: true, transform: (file, _, next) => work(file, next) });

function pipeThrough(globs, work) {
  const app = assemble();
  return app.build([() => app.src(globs).pipe(stage(work)).pipe(app.dest('out'))]);
}

test('src leaves a binary file alone, and copy every file', async () => {
  const files = { 'a.png': Buffer.from([0x89, 0x50, 0xff, 0xfe, 0]), 'b.txt': Buffer.from('\ufeffx') };
  site(files);
  const app = assemble();
  await app.build([() => app.src('*.png').pipe(app.dest('out')), () => app.copy('*.txt', 'out')]);
  for (const [name, bytes] of Object.entries(files)) expect(fs.readFileSync(`out/${name}`)).toEqual(bytes);
});

test('files come in pattern order, sorted within a pattern', async () => {
  site({ 'z2.js': '', 'z1.js': '', 'a1.js': '' });
  const seen = [];
  await pipeThrough(['z*.js', 'a*.js'], (file, next) => next(void seen.push(file.stem)));
  expect(seen).toEqual(['z1', 'z2', 'a1']);
});

test('an error in the middle of a pipe fails the task', async () => {
  site({ 'a.txt': 'x' });
  await expect(pipeThrough('*.txt', (_, next) => next(new Error('boom')))).rejects.toThrow(/boom/);
});

test('a pipeline that its task does not return is waited for', async () => {
  const project = site({ 'a.txt': 'x' });
  const app = assemble();
  await app.build([() => void app.src('*.txt').pipe(app.dest('out'))]);
  expect(project.list('out')).toEqual(['a.txt']);
});

test('partials are told apart by dots and by folders', async () => {
  const project = site({
    'partials/menu.hbs': 'M',
    'partials/menu.row.hbs': 'R',
    'partials/shop/head.hbs': 'S',
    'partials/blog/head.hbs': 'B',
    'pages/a.hbs': '{{> menu}}{{> menu.row}}{{> shop/head}}{{> blog/head}}',
  });
  await buildSite();
  expect(project.read('out/a.hbs')).toBe('MRSB');
});

test('no placeholder for an async value reaches the page', async () => {
  const app = assemble();
  app.asyncHelper('later', (_options, done) => setTimeout(() => done(null, 'ABC'), 5));
  app.helper('lower', (options) => options.fn({}).toLowerCase());
  const page = await app.render(app.page('a.hbs', { content: '{{#lower}}{{later}}{{/lower}}' }));
  expect(page.content).toBe('abc');
});

test('loading a data file again drops the keys it lost', () => {
  const project = site({ 'data/site.json': '{ "a": 1, "b": 1 }' });
  const app = assemble().data('data/*.json');
  project.write({ 'data/site.json': '{ "a": 2 }' });
  expect(app.data('data/*.json').data('site')).toEqual({ a: 2 });
});

test('two sources for one output are both named', async () => {
  site({ 'one.txt': '1', 'two.txt': '2' });
  const building = pipeThrough('*.txt', (file, next) => next(null, Object.assign(file, { basename: 'x.txt' })));
  await expect(building).rejects.toThrow(/one\.txt and .*two\.txt/);
});

test('a second build sees an edited partial', async () => {
  const project = site({ 'partials/head.hbs': 'old', 'pages/a.hbs': '{{> head}}' });
  const app = assemble();
  await buildSite(app);
  project.write({ 'partials/head.hbs': 'newer' });
  await app.build();
  expect(project.read('out/a.hbs')).toBe('newer');
});

test('rendered output does not keep the time of its source', async () => {
  site({ 'pages/a.hbs': '{{#if true}}x{{/if}}' });
  fs.utimesSync('pages/a.hbs', 1e9, 1e9);
  await buildSite();
  expect(Date.now() - fs.statSync('out/a.hbs').mtimeMs).toBeLessThan(60_000);
});

test('layouts that wrap each other are refused by name', async () => {
  site({
    'layouts/north.hbs': '---\nlayout: south\n---\n{% body %}',
    'layouts/south.hbs': '---\nlayout: north\n---\n{% body %}',
    'pages/a.hbs': '---\nlayout: north\n---\n',
  });
  await expect(buildSite()).rejects.toThrow(/north > south > north/);
});
