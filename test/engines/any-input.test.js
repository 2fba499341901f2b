import fc from 'fast-check';
import { burger, sideburns } from 'millrace';
import { describe, expect, test } from 'vitest';

const check = (...args) => fc.assert(fc.property(...args), { seed: 4, numRuns: 2000 });
const joined = (part) => fc.array(part, { maxLength: 12 }).map((parts) => parts.join(''));
const soup = (pieces) =>
  joined(fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...pieces) }, fc.string({ unit: 'binary' })));

function expectPlace(error, template, opener) {
  expect(error.message.startsWith(`page:${error.line}:${error.column}: `)).toBe(true);
  expect(template.split(/\r\n|\r|\n/)[error.line - 1].slice(error.column - 1)).toMatch(opener);
}

const languages = [
  {
    name: 'Sideburns',
    compile: sideburns.partial,
    opener: /^\[\[/,
    pieces:
      '[[~]]~[~ ~\n~\r\n~/~!~(xml)~#~:~.~*~&~a~[[a]]~[[* xs]]~[[/* xs]]~[[& a]]~[[/& a]]~[[? a]]~[[/? a]]~[[# a: b]]~[[> p]]~[[> missing]]'.split(
        '~',
      ),
    escaped: '[[!(xml) text]]',
    blocks: [
      ['[[* xs]]', '[[/* xs]]', 2],
      ['[[? escape]]', '[[/? escape]]', 1],
      ['[[? no]]', '[[/? no]]', 0],
    ],
  },
  {
    name: 'Burger',
    compile: burger.compile,
    opener: /^\{[|:]/,
    pieces:
      '{|~|}~{||}~ ~\n~\r\n~*~^~@~#~md~"~`~(~)~}~/*~$.a~ -> ~x~{| x |}~{|^ if $.a |}~{|^ for $.xs -> x |}~{|: else |}~{:else}~{|@ p |}'.split(
        '~',
      ),
    escaped: '{| $.text |}',
    blocks: [
      ['{|^ for $.xs -> x |}', '{||}', 2],
      ['{|^ if 0 |}no{:else}', '{||}', 1],
      ['{| if $.no |}', '{||}', 0],
    ],
  },
];

describe.each(languages)('$name', ({ compile, opener, pieces, escaped, blocks }) => {
  const data = { a: { a: 1 }, xs: [1, 2] };

  test('any input renders, or throws an error that points at a tag', () => {
    const outcomes = new Set();
    check(soup(pieces), (template) => {
      let render;
      let text;
      try {
        render = compile(template, { file: 'page', partials: { p: 'p' } });
        text = render(data);
      } catch (error) {
        expect(error.name).toBe(render ? 'MillraceError' : 'SyntaxError');
        expectPlace(error, template, opener);
        outcomes.add(error.name);
        return;
      }
      outcomes.add(typeof text);
    });
    expect(outcomes).toEqual(new Set(['string', 'SyntaxError', 'MillraceError']));
  });

  test('text without a tag is copied exactly', () => {
    const plain = fc.string({ unit: 'binary' }).filter((text) => !/\[\[|\{\|/.test(text));
    check(plain, (text) => compile(text)() === text);
  });

  test('an escaped value stays text', () => {
    const render = compile(escaped);
    check(fc.string(), (text) => !/[<>"']|&(?!\w+;|#\w+;)/.test(render({ text })));
  });

  test('nested blocks repeat their bodies as often as they should', () => {
    const { tree } = fc.letrec((tie) => ({
      tree: fc.array(fc.oneof({ maxDepth: 4 }, fc.constantFrom('a', 'b'), tie('block')), { maxLength: 3 }),
      block: fc.tuple(fc.constantFrom(...blocks), tie('tree')),
    }));
    const fold = (nodes, wrap) =>
      nodes.map((node) => (typeof node === 'string' ? node : wrap(node[0], fold(node[1], wrap)))).join('');
    check(tree, (nodes) => {
      const template = fold(nodes, ([open, close], body) => open + body + close);
      expect(compile(template)(data)).toBe(fold(nodes, (block, body) => body.repeat(block[2])));
    });
  });

  test('blocks nest to any depth', () => {
    const [open, close] = blocks[0];
    expect(compile(`${open.repeat(50_000)}deep${close.repeat(50_000)}`)({ xs: [1] })).toBe('deep');
  });
});

// A parser that is quadratic in any of these would need hours.
describe('parsing is linear', () => {
  const long = (text) => text.repeat(1_000_000);

  test.each([
    ['a word', () => `[[${long('a')}_]]`],
    ['a path', () => `[[${long('a.')}_]]`],
    ['brackets', () => long('[[')],
    ['unfinished tags', () => long('[[* a ')],
    ['spaces', () => ['', '/', '!', '*', '!', 'a', '_'].join(long(' ')).replace(/^/, '[[')],
    ['a directive', () => ['[[#', 'a', ':', 'b', '_'].join(long(' '))],
  ])('Sideburns: %s', (_, make) => {
    const text = make();
    expect(sideburns(text) === text).toBe(true);
  });

  test.each([
    ['line breaks', () => `${long('\n ')}x{| if 1 |}{||}`, 2_000_001],
    ['short elses', () => long('{:else}'), 7_000_000],
    ['spaces', () => ['{|^', 'for', '[1]', '->', 'x', ',', 'i', '|}.{||}'].join(long(' ')), 1],
  ])('Burger: %s', (_, make, length) => expect(burger(make()).length).toBe(length));

  test('Burger: unfinished tags', () => {
    expect(() => burger(long('{| '))).toThrow('This tag never ends');
  });
});
