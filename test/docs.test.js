import fs from 'node:fs';
import path from 'node:path';
import { globSync } from 'glob';
import { describe, expect, test } from 'vitest';
import { anchors, examples, follow, relativeLinks } from './support/manual.js';
import { root } from './support/site.js';

const read = (file) => fs.readFileSync(path.resolve(root, file), 'utf8').replaceAll('\r\n', '\n');

function resolves(page, link) {
  const [file, anchor] = decodeURI(link).split('#');
  const target = file ? path.resolve(root, path.dirname(page), file) : path.resolve(root, page);
  if (!fs.existsSync(target)) return false;
  return !anchor || !target.endsWith('.md') || anchors(read(target)).includes(anchor);
}

for (const page of globSync(['README.md', 'docs/**/*.md'], { cwd: root, posix: true }).sort()) {
  describe(`${page}:`, () => {
    const markdown = read(page);
    if (examples(markdown).length > 0) test('its examples are true', () => follow(page, markdown), 180_000);

    test('its links resolve', () => {
      expect(relativeLinks(markdown).filter((link) => !resolves(page, link))).toEqual([]);
    });
  });
}

describe('the checks themselves', () => {
  const fence = (info, text) => `\`\`\`${info}\n${text}\n\`\`\`\n`;
  const hello = fence('js file=hello.cjs', 'console.log("hello")') + fence('sh run', 'node hello.cjs # greets');

  test('accept a true page', () =>
    follow('page', hello + fence('text output', 'hello') + fence('js run', '[1 + 1]; // => [2]')));

  test.each([
    ['wrong printed output', hello + fence('text output', 'goodbye'), /page:7/],
    ['wrong file contents', hello + fence('js output=hello.cjs', 'goodbye'), /page:7/],
    ['a failing command', fence('sh run', 'node missing.js'), /missing\.js/],
    ['a wrong value', fence('js run', '1 + 1; // => 3'), /2 !== 3/],
    ['an assertion that would not be checked', fence('js run', '1 + 1;\n// => 3'), /one line/],
  ])('refuse %s', (_, markdown, message) => expect(follow('page', markdown)).rejects.toThrow(message));

  test('find links and anchors outside code only', () => {
    const markdown = `# \`app.src(glob)\`\n[a](a.md#b) \`[c](c.md)\` [d](https://example.com)\n${fence('', '# [e](e.md)')}## A & b\n## A & b`;
    expect(relativeLinks(markdown)).toEqual(['a.md#b']);
    expect(anchors(markdown)).toEqual(['appsrcglob', 'a--b', 'a--b-1']);
  });
});
