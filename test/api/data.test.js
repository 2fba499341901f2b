import path from 'node:path';
import assemble from 'millrace';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';

test('data sets, merges, appends and reads', () => {
  const app = assemble()
    .data('a.b', 1)
    .data({ a: { c: 2 } })
    .data('a', { d: 3 })
    .data([{ x: 1 }, { y: 2 }]);
  app.data('e', ['f']).data('e', ['g']).data('e', ['h'], true);
  expect(app.cache.data).toEqual({ a: { b: 1, c: 2, d: 3 }, x: 1, y: 2, e: ['g', 'h'] });
  expect([app.data('a.b'), app.data.get('a.c'), app.get('a.d')]).toEqual([1, 2, 3]);
});

test.each([
  ['extend', ['a', { b: { x: 1 } }], { b: { x: 1 }, list: [1] }],
  ['merge', ['a', { b: { x: 1 } }], { b: { c: 1, x: 1 }, list: [1] }],
  ['union', ['a.list', [1, 2]], { b: { c: 1 }, list: [1, 2] }],
  ['set', ['a.b', { x: 1 }], { b: { x: 1 }, list: [1] }],
  ['del', ['a.b.c'], { b: {}, list: [1] }],
  ['del', ['a.none.c'], { b: { c: 1 }, list: [1] }],
  ['del', ['a'], undefined],
])('data.%s(%j) leaves the object that was given alone', (method, args, expected) => {
  const given = () => ({ a: { b: { c: 1 }, list: [1] } });
  const mine = given();
  const app = assemble().data(mine);
  expect(app.data[method](...args).cache.data.a).toEqual(expected);
  expect([app.data.has('a'), mine]).toEqual([expected !== undefined, given()]);
});

const files = { 'd/foo.json': '{"a":1}', 'd/deep.x.yml': 'b: 2', 'd/data.json': '{"c":3}', 'd/.dot.json': '{"d":4}' };

test.each([
  [['d/*'], { c: 3, deep: { x: { b: 2 } }, foo: { a: 1 } }],
  [['d/foo.json'], { foo: { a: 1 } }],
  [['foo.json', { cwd: 'd' }], { foo: { a: 1 } }],
  [['d/foo.json', { namespace: true }], { foo: { a: 1 } }],
  [['d/foo.json', { namespace: 'site' }], { site: { a: 1 } }],
  [['d/foo.json', { namespace: (file) => path.parse(file).name.toUpperCase() }], { FOO: { a: 1 } }],
  [[['d/*.json'], { dot: true, namespace: false }], { a: 1, c: 3, d: 4 }],
])('data(%j) loads files', (args, expected) => {
  site(files);
  expect(assemble().data(...args).cache.data).toEqual(expected);
});

test('a missing file is an error, and a glob without matches is not', () => {
  site();
  expect(() => assemble().data('d/none.json')).toThrow(/none\.json: No such data file/);
  expect(assemble().data('d/*.json').cache.data).toEqual({});
});

test('dataLoader adds a format, from the bytes and the path', () => {
  const project = site({ 'a.lines': 'x\ny' });
  const app = assemble().dataLoader('lines', (bytes, file) => ({ file, lines: bytes.toString().split('\n') }));
  expect(app.data('a.lines').data('a')).toEqual({ file: project.path('a.lines'), lines: ['x', 'y'] });
});

test('what is written straight into cache.data reaches templates', async () => {
  const app = assemble().data({ a: 1 });
  app.cache.data.b = 2;
  expect((await app.render(app.page('a.hbs', '{{a}}{{b}}'))).content).toBe('12');
});
