import fs from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { onTestFinished } from 'vitest';

/** The first of these programs on PATH. */
export function findProgram(...names) {
  const folders = process.env.PATH.split(path.delimiter);
  return names.flatMap((name) => folders.map((folder) => path.join(folder, name))).find((file) => fs.existsSync(file));
}

/** A page in headless Chromium, closed when the test ends. Without a browser the test is skipped, with the reason. */
export async function openPage({ skip }, options) {
  const executablePath = process.env.CHROMIUM ?? findProgram('chromium', 'chromium-browser', 'google-chrome');
  skip(!executablePath, 'no Chromium on PATH or in $CHROMIUM');
  const browser = await chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
  onTestFinished(() => browser.close());
  return browser.newPage(options);
}
