import fs from 'node:fs';
import path from 'node:path';
import { globSync } from 'glob';
import { expect, test } from 'vitest';
import { root } from '../support/site.js';

const read = (file) => fs.readFileSync(path.join(root, file), 'utf8');

test('docs/errors.md lists every error code, in order, and no other', () => {
  // A code is passed to a call. What is compared, listed or assigned is some other package's, or no code at all.
  const literal = /(?<=(?:(?<!With|includes)\(|[\w)],|[?:])\s*')(?!ERR_)[A-Z]{2,}(?:_[A-Z]+)+(?=')/g;
  const thrown = globSync('src/**/*.ts', { cwd: root }).flatMap((file) => read(file).match(literal) ?? []);
  const listed = read('docs/errors.md').match(/(?<=^\| `)[A-Z_]+(?=` \|)/gm);
  expect(listed).toEqual([...new Set(thrown)].sort());
});
