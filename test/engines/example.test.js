import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { root, site } from '../support/site.js';

async function buildExample() {
  const project = site();
  const filter = (file) => path.basename(file) !== 'dist';
  fs.cpSync(path.join(root, 'examples/engines'), project.dir, { recursive: true, filter });
  expect(await project.run(['--silent'])).toMatchObject({ code: 0, stderr: '' });
  return project;
}

test('examples/engines gives the same timetable in every engine', async () => {
  const { 'index.html': _index, 'site.css': _styles, ...pages } = (await buildExample()).tree('dist');
  const boards = Object.values(pages).map((html) =>
    /<ol class="board">.*<\/ol>/s.exec(html)[0].replace(/>\s+</g, '><'),
  );
  expect(boards).toHaveLength(8);
  expect(new Set(boards).size).toBe(1);
  expect(boards[0]).toContain('<li><time>08:25</time><b>Hovedøya &amp; Gressholmen</b><span>42 kr</span></li>');
});

test('its pages link to each other, show their source and fit a phone', async (context) => {
  const page = await openPage(context, { viewport: { width: 375, height: 700 } });
  const project = await buildExample();
  await page.goto(pathToFileURL(project.path('dist/index.html')).href);
  const titles = await page.locator('.cards h2').allTextContents();
  const sources = [];
  for (const title of titles) {
    await page.getByRole('navigation').getByText(title).click();
    await page.getByRole('heading', { level: 1, name: title }).waitFor();
    expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
    sources.push(await page.textContent('pre'));
  }
  expect(sources.sort()).toEqual(
    Object.values(project.tree('pages'))
      .filter((text) => text.includes('order:'))
      .sort(),
  );
});
