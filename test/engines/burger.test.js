import { burger, MillraceError } from 'millrace';
import { describe, expect, test } from 'vitest';
import { thrown } from './thrown.js';

describe('expressions', () => {
  test.each([
    ['[{| null |}{|* undefined |}{| |}] {| 0 |} {|* false |}', '[] 0 false'],
    ['{| "{|" |} |} {:else}', '{| |} {:else}'],
    ['{| 1 // a comment |}{|\n  [1,\n 2]\n|}', '11,2'],
    ['{| typeof process |} {| typeof require |}', 'object undefined'],
    ['{| { a: 1 }.a |} {| false || 2 |}', '1 2'],
    ['`${1}` \\n \u2028 $&', '`${1}` \\n \u2028 $&'],
    ['{|md "---\\n\\n~~a~~ {| b" |}', '<hr>\n<p><del>a</del> {| b</p>\n'],
  ])('%j', (template, text) => expect(burger(template)).toBe(text));

  test('call helpers by name, unless a loop variable has it', () => {
    const helpers = { escape: (text) => `<${text}>` };
    expect(burger('{| escape(1) |}{|^ for [2] -> escape |}{| escape |}{||}', {}, { helpers })).toBe('&lt;1&gt;2');
  });

  test('cannot create a global by accident', () => {
    expect(() => burger('{| leaked = 1 |}')).toThrow('leaked is not defined');
  });

  test('a compiled template serves many renders', () => {
    const render = burger.compile('{|@ a |}', { partials: { a: '{| $.n |}' } });
    expect([render({ n: 1 }), render({ n: 2 }), render({}, { partials: { a: 'x' } })]).toEqual(['1', '2', 'x']);
  });
});

describe('blocks', () => {
  test.each([
    ['{|^ for new Set("ab") -> x |}{| index |}{| x |}{||}', '0a1b'],
    ['{|^ for "a😀" -> x |}{| x |},{||}', 'a,😀,'],
    ['{|^ for { a: 1 } -> x |}some{|: else |}none{||}', 'none'],
    ['{|^ for [" -> "] -> x |}{|* x |}{|: else |}none{||}', ' -> '],
    ['{|^ for [1] -> x, i |}{| typeof index |}{||}', 'undefined'],
    [
      '{|^ for [[1, 2], [3]] -> x |}{|^ for x -> x, i |}{| index |}{| i |}{| x |} {||}{| x.length |};{||}',
      '001 012 2;103 1;',
    ],
    ['{|^ for [1] -> x |}{|^ for [] -> x |}{:else}{| x |}{||}{||}{| typeof x |}', '1undefined'],
    ['{|^ for ["a"] -> str |}{|^ for ["b"] -> index |}{| str + index |}{||}{||}', 'ab'],
    ['{|^ for ["a"] -> größe |}{| `${größe}` |}{||}', 'a'],
    ['{|if 0|}a{:else}{|^ if 1 |}b{|: else |}c{||}{||}', 'b'],
    ['a\r\n\t{|^ if 1 |}\r\n b\r\n {||}\r\n', 'a\r\n b\r\n'],
    ['a\n\n{|^ if 1 |}\n b\n {|: else |}\n c\n{||}', 'a\n\n b\n '],
    ['a {|^ if 1 |}b {||}', 'a b '],
  ])('%j', (template, text) => expect(burger(template)).toBe(text));
});

describe('components', () => {
  const partials = {
    'ui/card.html': '{|@ "./icon.html" |}{|@ ../rule.html |}{|@ /rule.html |}',
    'ui/icon.html': 'i',
    './rule.html': '-',
    'a#b.html': '{|* JSON.stringify($) |}',
    'item-row.html': '{| typeof item |}',
  };

  test.each([
    ['{|@ ui/card.html |}', 'i--'],
    ['{|@ "a#b.html" # color: "#fff" |}', '{"n":1,"color":"#fff"}'],
    ['{|^ for [2] -> x |}{|@ "a#b.html" # x, ...{ n: 3 }, |}{||}{| $.n |}', '{"n":3,"x":2}1'],
    ['{|^ for [{ file: "rule.html" }] -> item |}{|@ item.file |}{|@ item-row.html |}{||}', '-undefined'],
  ])('%s', (template, text) => expect(burger(template, { n: 1 }, { partials })).toBe(text));

  test('work on a copy of the arguments', () => {
    expect(burger('{|@ set |}{| $.n |}', { n: 1 }, { partials: { set: '{| $.n = 2 |}' } })).toBe('21');
  });

  test.each([
    ['"ui/../../secret"', 'PARTIAL_OUTSIDE_ROOT'],
    ['/../secret', 'PARTIAL_OUTSIDE_ROOT'],
    ['toString', 'PARTIAL_NOT_FOUND'],
    ['$.missing', 'PARTIAL_NOT_FOUND'],
  ])('%s is refused', (target, code) => {
    expect(thrown(() => burger(`{|@ ${target} |}`, {}, { partials: { '../secret': 'x' } })).code).toBe(code);
  });

  test('may recur as long as the data ends', () => {
    const count = '{| if $.n |}.{|@ count # n: $.n - 1 |}{||}';
    expect(burger(count, { n: 400 }, { partials: { count } })).toBe('.'.repeat(400));
  });

  test('that run away are refused, naming the chain', () => {
    const error = thrown(() => burger('{|@ a |}', {}, { partials: { a: '{|@ b |}', b: '{|@ a |}' } }));
    expect(error).toMatchObject({ code: 'PARTIAL_TOO_DEEP', file: 'b' });
    expect(error.message).toContain(': a → b → a → …');
  });
});

describe('errors', () => {
  test.each([
    ['{| $.a', 'This tag never ends'],
    ['{| "|}" |}', 'not valid JavaScript'],
    ['{| await 1 |}', 'not valid JavaScript'],
    ['{|^ if 1 |}a{| |}', 'This if block is never closed'],
    ['{||}', 'closes nothing'],
    ['{|: else |}', 'outside any block'],
    ['{|: else if 1 |}', 'Only "else"'],
    ['{|^ while 1 |}{||}', 'Expected "if" or "for"'],
    ['{|^ if(1) |}{||}', 'Expected "if" or "for"'],
    ['{|*$.a|}', '"*" must touch {| and have a space'],
    ['{| @ a |}', '"@" must touch {| and have a space'],
    ['{|@ |}', 'An expression is missing'],
    ['{| for $.a -> b |}{||}', 'A loop opens with {|^'],
    ['{|^ for $.a->b |}{||}', 'A loop needs "->"'],
    ['{|^ for $.a -> b, b |}{||}', 'one item and at most one counter'],
    ['{|^ for $.a -> class |}{||}', '"class" cannot name a loop variable'],
    ['{|^ for $.a -> $ |}{||}', '"$" cannot name a loop variable'],
    ['{|^ for $.a -> [a] |}{||}', '"[a]" cannot name a loop variable'],
  ])('%s is a SyntaxError with a place', (tag, reason) => {
    const error = thrown(() => burger.compile(`\n x ${tag}`, { file: 'page' }));
    expect(error).toBeInstanceOf(SyntaxError);
    expect(error).toMatchObject({ code: 'TEMPLATE_SYNTAX', file: 'page', line: 2, column: 4 });
    expect(error.reason).toContain(reason);
  });

  test('a block has one else', () => {
    expect(() => burger('{| if 1 |}{:else}{:else}{||}')).toThrow('<template>:1:18: This if block has an else already');
  });

  test.each([
    ['{| $.a.b |}', "TypeError: Cannot read properties of undefined (reading 'b')"],
    ['{| title |}', 'ReferenceError: title is not defined. Did you mean $.title?'],
    ['{|md $.a |}', 'Expected a string of Markdown, but got undefined'],
    ['{|^ for null -> x |}{||}', 'Cannot loop over null'],
    ['{|@ ghost.html |}', 'There is no component "ui/ghost.html"'],
  ])('%s fails in the component', (tag, text) => {
    const error = thrown(() => burger('{|@ ui/card |}', { title: 'T' }, { partials: { 'ui/card': `\n x ${tag}` } }));
    expect(error).toBeInstanceOf(MillraceError);
    expect(error.message).toBe(`ui/card:2:4: ${text}`);
  });

  test('what an expression throws is the cause', () => {
    expect(thrown(() => burger('{| nothing |}')).cause).toBeInstanceOf(ReferenceError);
  });
});
