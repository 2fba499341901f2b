// examples/site, which `npm start` builds.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { openPage } from './support/browser.js';
import { root, site } from './support/site.js';

const source = path.join(root, 'examples/site');
const PAGES = [
  'flours.html',
  'index.html',
  'recipes/country-loaf.html',
  'recipes/flatbreads.html',
  'recipes/rye-crispbread.html',
];

async function buildExample() {
  const project = site();
  fs.cpSync(source, project.dir, { recursive: true, filter: (file) => path.basename(file) !== 'dist' });
  expect(await project.run()).toMatchObject({ code: 0, stderr: '' });
  return project;
}

test('it builds its pages, styles and images', async () => {
  const project = await buildExample();
  expect(project.list('dist')).toEqual([...PAGES, 'images/mill.webp', 'images/wheel.svg', 'site.css'].sort());

  const recipe = project.read('dist/recipes/country-loaf.html');
  expect(recipe).toContain('<title>Country loaf · Wheel &amp; Stone</title>');
  expect(recipe).toMatch(/<main><header class="intro"><h1>Country loaf<\/h1>.*<div class="recipe">.*<ol><li>Stir/);
  expect(recipe).toContain('<dt>Water</dt><dd>375 g</dd>');
  expect(project.read('dist/flours.html')).toContain('<h2>Dark rye</h2>');
  expect(project.read('dist/index.html').match(/recipes\/[\w-]+\.html/g)).toEqual(PAGES.slice(2));
  expect(project.read('dist/site.css')).toContain('background: #fbf6ec;');
  expect(fs.readFileSync('dist/images/mill.webp').equals(fs.readFileSync('images/mill.webp'))).toBe(true);
});

test('in a browser it fits a phone and a desktop, and everything that it links to is its own', async (context) => {
  const page = await openPage(context);
  const project = await buildExample();
  const urlOf = (file) => pathToFileURL(project.path(`dist/${file}`)).href;
  const own = project.list('dist').map(urlOf);

  for (const file of PAGES) {
    await page.goto(urlOf(file));
    const targets = await page.$$eval('[href], [src]', (all) => all.map((one) => (one.href ?? one.src).split('#')[0]));
    expect(own, file).toEqual(expect.arrayContaining(targets));
    expect(await page.$$eval('img', (all) => all.every((image) => image.naturalWidth > 0)), file).toBe(true);
    for (const width of [360, 1280]) {
      await page.setViewportSize({ width, height: 800 });
      expect(await page.$eval('html', (html) => html.scrollWidth), file).toBe(width);
    }
  }
});
