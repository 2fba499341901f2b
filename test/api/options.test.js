import path from 'node:path';
import assemble, { isDescriptor } from 'millrace';
import { describe, expect, test, vi } from 'vitest';
import { site } from '../support/site.js';

describe.each([
  ['an app', () => assemble()],
  ['a collection', () => assemble().pages],
  ['a view', () => assemble().page('a', '')],
])('the options of %s', (_, make) => {
  test('are set by path and merged deeply', () => {
    const owner = make();
    owner
      .option('a.b', 1)
      .option({ a: { c: [2] } })
      .option(['a', 'c'], [3]);
    expect(owner.option('a')).toEqual({ b: 1, c: [3] });
    owner.option.set('a', { d: 4 });
    expect([owner.option.get('a'), owner.hasOption('a.d'), owner.hasOption('a.b')]).toEqual([{ d: 4 }, true, false]);
  });

  test('are tested loosely or strictly', () => {
    const owner = make().enable('on').disable('off').option('text', 'b');
    const having = (check) => ['on', 'off', 'text', 'unset'].filter((key) => owner[check](key)).join();
    expect(['enabled', 'disabled', 'isTrue', 'isFalse', 'isBoolean'].map(having)).toEqual([
      'on,text',
      'off,unset',
      'on',
      'off',
      'on,off',
    ]);
  });
});

test('option.create makes a copy that changes on its own', () => {
  const app = assemble({ a: { b: 1 } });
  const copy = app.option.create({ c: 2 }).merge({ d: 3 }).set('a.b', 4);
  expect([copy, copy.get('a.b'), app.options]).toEqual([{ a: { b: 4 }, c: 2, d: 3 }, 4, { a: { b: 1 } }]);
});

test('cwd is always absolute', () => {
  const app = assemble();
  expect(app.cwd).toBe(process.cwd());
  app.cwd = 'foo';
  expect(app.cwd).toBe(path.resolve('foo'));
});

test('set, get, has, del and union work on the app itself', () => {
  const app = assemble().set('k.j', 1).set('k', { i: 2 }).union('k.list', [1]).union('k.list', [1, 2]);
  expect(app.k).toEqual({ j: 1, i: 2, list: [1, 2] });
  expect([app.del('k.j').has('k.j'), app.get('k.i')]).toEqual([false, 2]);
  app.set('__proto__.polluted', 1).option('constructor.prototype.polluted', 1);
  expect({}.polluted).toBeUndefined();
});

test('events reach listeners until they are taken off, and an unheard error does not throw', () => {
  const [always, once] = [vi.fn(), vi.fn()];
  const app = assemble().on('option', always).once('option', once).option('a', 1).option('b', 2);
  app.off('option', always).option('c', 3).emit('error', new Error('unheard'));
  expect([always.mock.calls.flat(), once.mock.calls.flat()]).toEqual([
    ['a', 1, 'b', 2],
    ['a', 1],
  ]);
});

test('an assemblefile can use pkg, log and cache.argv', async () => {
  const { stdout } = await site({
    'package.json': '{ "name": "my-site" }',
    'assemblefile.js': `module.exports = (app) => app.task('default', () => {
      app.log.success(app.log.green(app.pkg.get('name')), app.get('cache.argv.stage'));
    });`,
  }).run(['--stage=live']);
  expect(stdout).toContain('my-site live');
});

describe('descriptors', () => {
  const noop = () => {};

  test.each([
    { value: 'foo' },
    { value: noop },
    { get: noop, set: noop },
    { get: noop },
    { set: noop },
    { value: 1, writable: false, enumerable: true },
  ])('%o is one', (value) => expect(isDescriptor(value)).toBe(true));

  test.each(
    [
      'a',
      null,
      [],
      {},
      { value: 'foo', bar: 'baz' },
      { value: 'foo', get: noop },
      { value: 'foo', enumerable: 'foo' },
      { value: 'foo', configurable: 'foo' },
      { value: 'foo', writable: 'foo' },
      { get: noop, set: noop, bar: 'baz' },
      { get: noop, writable: true },
      { get: noop, set: 'baz' },
      { get: 'foo', set: noop },
      { get: 'foo', bar: 'baz' },
      { get: noop, set: noop, enumerable: 'foo' },
      { set: noop, configurable: 'foo' },
    ].map((value) => [value]),
  )('%o is none', (value) => expect(isDescriptor(value)).toBe(false));

  test('with a key, it asks for that own property', () => {
    const object = Object.defineProperty({ foo: 'abc' }, 'bar', { value: 'xyz' });
    expect(['foo', 'bar', 'toString'].map((key) => isDescriptor(object, key))).toEqual([true, true, false]);
  });

  test('define takes a descriptor or a value, and hides it', () => {
    const app = assemble()
      .define('lazy', { get: () => 1 })
      .define('plain', { value: 2, unit: 'px' });
    expect([app.lazy, app.plain]).toEqual([1, { value: 2, unit: 'px' }]);
    expect(Object.keys(app).filter((key) => /lazy|plain/.test(key))).toEqual([]);
  });
});
