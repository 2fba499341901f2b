import path from 'node:path';
import { expect, test } from 'vitest';
import { execute, root } from './support/site.js';

test("the shipped types accept the examples and users' code, and refuse their mistakes", async () => {
  const tsc = path.join(root, 'node_modules/typescript/bin/tsc');
  const { code, output } = await execute(process.execPath, [tsc, '--project', 'test/types'], { cwd: root });
  expect({ code, output }).toEqual({ code: 0, output: '' });
});
