import { expect, test } from 'vitest';
import { failure, pageOf } from '../support/input.js';

test.each([
  ['YAML', '---\ntitle: Home\n---\nbody'],
  ['spaces after the fences', '--- \t\ntitle: Home\n---  \nbody'],
  ['blank lines before it', '\n \n---\ntitle: Home\n---\nbody'],
  ['blank lines within and after it', '---\n\ntitle: Home\n\n---\n\n  \nbody'],
  ['a comment', '--- # mine\n# note\ntitle: Home # too\n---\nbody'],
  ['a long closing fence', '---\ntitle: Home\n-----\nbody'],
  ['dots for a closing fence', '---\ntitle: Home\n...\nbody'],
  ['the body on the line of the fence', '---\ntitle: Home\n---body'],
  ['named YAML', '---yml\ntitle: Home\n---\nbody'],
  ['JSON', '---\n{\n"title": "Home"\n}\n---\nbody'],
  ['named JSON', '--- JSON\n{ "title": "Home" }\n---\nbody'],
  ['TOML', '+++\ntitle = "Home"\n+++\nbody'],
  ['TOML from Windows', '+++ \r\ntitle = "Home"\r\n+++ \r\n\r\nbody'],
  ['named TOML', '---toml\ntitle = "Home"\n---\nbody'],
])('front matter is read: %s', async (_, text) => {
  expect(await pageOf(text)).toEqual({ data: { title: 'Home' }, body: 'body' });
});

test.each([
  ['an empty block', '---\n---\nbody', 'body'],
  ['a block of comments', '---\n# none\n\n---\nbody', 'body'],
  ['an empty TOML block', '+++\n+++\nbody', 'body'],
  ['an indented first line', '---\n---\n\n  body\n\n', '  body\n\n'],
  ['a body of blank lines', '---\n---\n\n\n', '\n\n'],
  ['blank lines and no block', '\r\n\n  body', '  body'],
  ['a later rule', '---\n---\na\n---\nb: c\n---\n', 'a\n---\nb: c\n---\n'],
])('the body is what assemble leaves after %s', async (_, text, body) => {
  expect(await pageOf(text)).toEqual({ data: {}, body });
});

test.each([
  '---\n\nJust a rule above.\n',
  '---\nProse between rules.\n---\nMore.',
  '---\n\n# Heading\n\n---\nMore.',
  '---\n\n# Heading\n\nProse, *with* a [link](https://example.com).\n\nNote: this.\n\n---\n',
  '---\n\n- a\n- list\n\n---\n',
  '----\ntitle: no\n----\n',
  '--- a/file.txt\n+++ b/file.txt\n',
  '---',
  'constructor',
])('text that only looks like front matter is kept: %j', async (text) => {
  expect(await pageOf(text)).toEqual({ data: {}, body: text });
});

test.each([
  ['---\ntitle: Home\n\n# Heading\n', 'FRONT_MATTER_UNCLOSED', 1, /Close it with a line of ---/],
  ['\n+++\ntitle = "Home"\n---\n', 'FRONT_MATTER_UNCLOSED', 2, /\+\+\+/],
  ['---\ntitle: Home\n\nProse here.\nMore.\n\n---\n', 'FRONT_MATTER_INVALID', expect.any(Number), /YAML/],
  ['---\na: 1\ntitle: Part 1: Start\n---\n', 'FRONT_MATTER_INVALID', 3, /in quotes/],
  ['\n---\na: 1\na: 2\n---\n', 'FRONT_MATTER_INVALID', 4, /duplicate/],
  ['---\ntitle:Home\n---\n', 'FRONT_MATTER_INVALID', 2, /space after the colon/],
  ['---\ntitle:\xa0Home\nb: 1\n---\n', 'FRONT_MATTER_INVALID', expect.any(Number), /no-break space/],
  ['---json\n{\n"a": nope\n}\n---\n', 'FRONT_MATTER_INVALID', 3, /JSON/],
  ['+++\na = 1\nb = \n+++\n', 'FRONT_MATTER_INVALID', 3, /TOML/],
])('broken front matter is refused with its line: %j', async (text, code, line, message) => {
  const error = await failure(pageOf(text));
  expect(error).toMatchObject({ code, line, file: 'page.md', message: expect.stringMatching(message) });
});

test.each([
  ['---js\n{ a: (globalThis.ran = true) }\n---\n', 'FRONT_MATTER_LANGUAGE'],
  ['--- JavaScript\n{ a: (globalThis.ran = true) }\n---\n', 'FRONT_MATTER_LANGUAGE'],
  ['---\na: !!js/function "function () { globalThis.ran = true }"\n---\n', 'FRONT_MATTER_INVALID'],
])('front matter is never run: %j', async (text, code) => {
  expect(await failure(pageOf(text))).toMatchObject({ code });
  expect(globalThis.ran).toBeUndefined();
});

test('an expression in a value stays text', async () => {
  const { data } = await pageOf('---\na: <%= globalThis.ran = true %> ${process.exit()}\n---\n');
  expect(data.a).toBe('<%= globalThis.ran = true %> ${process.exit()}');
});

test('TOML gives the kinds of value that YAML gives', async () => {
  const { data } = await pageOf('+++\nday = 2024-03-01\nat = 10:30:00\nnote = """\n---\n"""\n[a]\nb = [1]\n+++\n');
  expect(data).toStrictEqual({ day: new Date('2024-03-01'), at: '10:30:00', note: '---\n', a: { b: [1] } });
});
