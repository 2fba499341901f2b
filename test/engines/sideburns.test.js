import { MillraceError, sideburns } from 'millrace';
import { afterEach, describe, expect, test } from 'vitest';
import { thrown } from './thrown.js';

afterEach(() => {
  for (const name of Object.keys(sideburns.includes)) delete sideburns.includes[name];
});

describe('values', () => {
  test('print by string conversion', () => {
    const data = { a: null, b: 0, c: false, d: [1, 2], e: {}, f: Object.create(null), g: 10n };
    expect(sideburns('[[a]] [[b]] [[c]] [[d]] [[e]] [[f]] [[g]]', data)).toBe(
      'null 0 false 1,2 [object Object] [object Object] 10',
    );
  });

  test('are own properties only', () => {
    const data = Object.assign(Object.create({ inherited: 1 }), { text: 'abc' });
    expect(sideburns('[[inherited]] [[constructor]] [[text.trim]] [[text.length]]', data)).toBe(
      'undefined undefined undefined 3',
    );
  });

  test('come from data without a prototype, or from none at all', () => {
    expect(sideburns('[[a]]', Object.assign(Object.create(null), { a: 1 }))).toBe('1');
    expect(sideburns('[[a]]')).toBe('undefined');
  });

  test('are neither called nor parsed again', () => {
    expect(sideburns('[[f]]', { f: () => expect.unreachable() })).toContain('unreachable');
    expect(sideburns('[[a]]', { a: '[[b]] $&', b: 1 })).toBe('[[b]] $&');
  });

  test.each([
    '[[# key]]',
    '[[key: value]]',
    '[[# n: 1]]',
    '[[> a/b]]',
    '[[a. b]]',
    '[[a.]]',
    '[[a..b]]',
    '[[! (xml) a]]',
    '[[/a]]',
    '[[/> a]]',
  ])('%s is text', (text) => expect(sideburns(text, { a: 1 })).toBe(text));
});

describe('blocks', () => {
  test.each([
    ['[[* people]][[peopl]][[/* people]]', { people: 'ab' }, 'ab'],
    [
      '[[* site.tags]][[site.tag.n]] [[tag]] [[site.x]][[/* site.tags]]',
      { site: { tags: [{ n: 1 }], x: 2 } },
      '1 undefined 2',
    ],
    ['[[* rows]][[* row]][[ro]][[row.length]][[/* row]];[[/* rows]]', { rows: [['a', 'b'], ['c']] }, 'a2b2;c1;'],
    ['[[* xs]][[* xs]][[x]][[/* xs]][[x]] [[/* xs]]', { xs: [1, 2] }, '121 122 '],
    ['[[* xs]][[? escape]][[x]][[/? escape]][[/* xs]]', { xs: [1] }, '1'],
    ['[[* xs]][[& o]][[x]][[/& o]][[/* xs]]', { xs: [1], o: {} }, 'undefined'],
    [
      '[[* xs]][[n]][[x]][[/* xs]]',
      { xs: [{ n: 1 }, undefined], x: 'outer' },
      'undefined[object Object]undefinedundefined',
    ],
    ['[[* xs]]turn[[/* xs]]', { xs: { a: 1 } }, ''],
    ['[[*! xs]][[x]][[/* xs]][[!& o]][[x]][[/& o]]', { xs: ['"'], o: { x: '"' } }, '""'],
  ])('%s', (template, data, text) => expect(sideburns(template, data)).toBe(text));

  test.each([
    ['a\n  [[* xs]]\t\n[[x]]\n [[/* xs]]\nb', 'a\n1\n2\nb'],
    ['a\r\n[[* xs]]\r\n[[x]]\r\n[[/* xs]]', 'a\r\n1\r\n2'],
    ['[[# a: b]]\n[[? a]]\n[[& xs]]\n[[length]]\n[[/& xs]]\n[[/? a]]\n', '2\n'],
    ['a\n[[? no]]\nb\n[[/? no]]', 'a'],
    ['[[# a: b]][[# c: d]]\nx', '\nx'],
    ['  [[xs]]\n  [[> p]]\n', '  1,2\n  p\n'],
  ])('a line that holds only a block tag or a directive is removed: %j', (template, text) => {
    expect(sideburns(template, { xs: [1, 2] }, { partials: { p: 'p' } })).toBe(text);
  });
});

describe('options', () => {
  test('a directive late in a loop holds for its later turns, and ends with it', () => {
    expect(sideburns('[[* xs]][[!x]][[# escape: xml]][[/* xs]][[!x]]', { xs: ['<', '<'], x: '<' })).toBe('<&lt;<');
  });

  test('a query reads dotted options, and no inherited member', () => {
    const template = '[[? a.b]]1[[/? a.b]][[? a.c]]2[[/? a.c]][[? toString]]3[[/? toString]]';
    expect(sideburns(template, {}, { a: { b: true } })).toBe('1');
  });

  test('replacements run in key order and are taken literally', () => {
    expect(sideburns('[[!(s) v]]', { v: 'a.' }, { escapeSets: { s: { a: 'b', b: '$&', '.': '!' } } })).toBe('$&!');
  });

  test('custom escape sets extend the built-in ones, for that render only', () => {
    const template = '[[!(xml) v]] [[!(loud) v]] [[!(constructor) v]]';
    const escapeSets = { xml: { a: '&#97;' }, loud: { a: 'A' } };
    expect(sideburns(template, { v: '<a' }, { escapeSets })).toBe('&lt;&#97; <A <a');
    expect(sideburns(template, { v: '<a' })).toBe('&lt;a <a <a');
  });

  test('a directive cannot replace the escape sets or the partials', () => {
    const partials = { outer: sideburns.partial('[[> inner]]'), inner: '[[!(xml) v]]' };
    expect(sideburns('[[# escapeSets: x]][[# partials: x]][[> outer]]', { v: '<' }, { partials })).toBe('&lt;');
  });

  test('a compiled template keeps nothing from one render to the next', () => {
    const render = sideburns.partial('[[!v]][[# escape: general]]', { escape: 'xml' });
    expect([render({ v: '<' }), render({ v: '<' }, { escape: 'none' }), render({ v: '>' })]).toEqual([
      '&lt;',
      '<',
      '&gt;',
    ]);
  });
});

describe('imports', () => {
  test('see loop items and options, and keep their directives to themselves', () => {
    sideburns.addInclude('row', '[[!x]][[# escape: none]]');
    expect(sideburns('[[# escape: xml]][[* xs]][[> row]][[!x]][[/* xs]]', { xs: ['<'] })).toBe('&lt;&lt;');
  });

  test('may be functions of the data and the options', () => {
    sideburns.addInclude('tag', (data, options) => `${data.site.name}/${data.site.tag}/${String(options.mood)} `);
    const data = { site: { name: 'S', tags: ['a', 'b'] } };
    expect(sideburns('[[# mood: calm]][[* site.tags]][[> tag]][[/* site.tags]]', data)).toBe('S/a/calm S/b/calm ');
    expect(data.site).not.toHaveProperty('tag');
  });

  test('are resolved at render time, partials first', () => {
    const render = sideburns.partial('[[> a]]');
    sideburns.addInclude('a', 'included');
    expect(render()).toBe('included');
    expect(sideburns.includes.a()).toBe('included');
    expect(render({}, { partials: { a: 'one' } })).toBe('one');
    expect(render({}, { partials: { a: 'two' } })).toBe('two');
  });

  test('never find an inherited member', () => {
    expect(thrown(() => sideburns('[[> toString]]', {}, { partials: {} })).code).toBe('PARTIAL_NOT_FOUND');
  });

  test('may recur as long as the data ends', () => {
    let tree = { nodes: [] };
    for (let depth = 0; depth < 400; depth++) tree = { nodes: [tree] };
    const partials = { tree: '([[* nodes]][[& node]][[> tree]][[/& node]][[/* nodes]])' };
    expect(sideburns('[[> tree]]', tree, { partials })).toBe('('.repeat(401) + ')'.repeat(401));
  });

  test('that run away are refused, naming the chain', () => {
    const partials = { start: '[[> a]]', a: '[[> b]]', b: '[[> a]]' };
    const error = thrown(() => sideburns('[[> start]]', {}, { partials }));
    expect(error).toMatchObject({ code: 'PARTIAL_TOO_DEEP', file: 'a', line: 1, column: 1 });
    expect(error.message).toContain(': start → a → b → a → …');
    expect(sideburns('[[> a]]', {}, { partials: { a: 'fine again' } })).toBe('fine again');
  });

  test('that run away through a function are refused too', () => {
    sideburns.addInclude('again', (data) => sideburns('[[> again]]', data));
    expect(thrown(() => sideburns('[[> again]]')).message).toContain(': again → again → …');
  });
});

describe('errors', () => {
  test.each([
    ['a\n  [[* xs]]', 2, 3, '[[* xs]] is never closed'],
    ['a\r\nb [[/& o]]', 2, 3, '[[/& o]] closes nothing'],
    ['[[& o]][[* xs]]\n[[/& o]][[/* xs]]', 2, 1, 'Expected [[/* xs]], but found [[/& o]]'],
    ['[[& o]][[/* o]]', 1, 8, 'Expected [[/& o]], but found [[/* o]]'],
  ])('%j is a SyntaxError with a place', (template, line, column, reason) => {
    const error = thrown(() => sideburns.partial(template, { file: 'page' }));
    expect(error).toBeInstanceOf(SyntaxError);
    expect(error).toMatchObject({ name: 'SyntaxError', code: 'TEMPLATE_SYNTAX', file: 'page', line, column, reason });
    expect(error.stack).toContain(`SyntaxError: page:${line}:${column}: ${reason}`);
  });

  test.each([
    ['[[& o]][[/& o]]', { o: undefined }, 'VALUE_NOT_FOUND', 'Cannot enter "o": it is undefined'],
    ['[[* xs]][[/* xs]]', { xs: null }, 'VALUE_NOT_FOUND', 'Cannot loop over "xs": it is null'],
    ['[[> ghost]]', {}, 'PARTIAL_NOT_FOUND', 'There is no template named "ghost" to import'],
    [
      '[[v]]',
      { v: { toString: () => JSON.parse('') } },
      'TEMPLATE_FAILED',
      'SyntaxError: Unexpected end of JSON input',
    ],
  ])('%s fails in the imported template', (tag, data, code, reason) => {
    const error = thrown(() => sideburns('[[> card]]', data, { partials: { card: `\n\n  x ${tag}` } }));
    expect(error).toBeInstanceOf(MillraceError);
    expect(error).toMatchObject({ code, message: `card:3:5: ${reason}` });
  });

  test('a syntax error in an import names the import', () => {
    const error = thrown(() => sideburns('[[> card]]', {}, { partials: { card: '\n[[& o]]' } }));
    expect(error).toBeInstanceOf(SyntaxError);
    expect(error).toMatchObject({ file: 'card', line: 2, column: 1 });
  });

  test('a template must be a string', () => {
    expect(() => sideburns(undefined)).toThrow('Expected the template as a string, but got undefined');
  });
});
