import { expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { startCommand } from '../support/running.js';
import { serve } from './support.js';

const html = (body) =>
  `<!doctype html><meta http-equiv="Content-Security-Policy" content="default-src 'self'">
<link rel="stylesheet" href="/site.css">
<h1>${body}</h1><input>`;
const FILES = {
  'pages/index.html': html('one'),
  'files/site.css': '@import "colours.css"; h1 { font-size: 10px }',
  'files/colours.css': 'h1 { color: rgb(1, 1, 1) }',
};
const BROKEN = html('<img src=x onerror="document.title = 1"> {{> missing}}');

const shows = (page, text) => page.locator('h1', { hasText: text }).waitFor();

test('a page reloads after an edit, and a missing one when it appears', async (context) => {
  const page = await openPage(context);
  const { project, url } = await serve(FILES);
  await page.goto(url);
  project.write({ 'pages/index.html': html('two') });
  await shows(page, 'two');
  expect(project.read('dist/index.html')).toBe(html('two'));

  await page.goto(`${url}new`);
  project.write({ 'pages/new.html': html('three') });
  await shows(page, 'three');
});

test('style sheets, imported ones too, are swapped without a reload', async (context) => {
  const page = await openPage(context);
  const { project, url } = await serve(FILES);
  const style = (name) =>
    expect.poll(() => page.locator('h1').evaluate((h1, key) => getComputedStyle(h1)[key], name), { timeout: 30_000 });
  await page.goto(url);
  await page.fill('input', 'typed');

  project.write({ 'files/site.css': '@import "colours.css"; h1 { font-size: 20px }' });
  await style('fontSize').toBe('20px');
  project.write({ 'files/colours.css': 'h1 { color: rgb(2, 2, 2) }' });
  await style('color').toBe('rgb(2, 2, 2)');
  expect(await page.inputValue('input')).toBe('typed');
  await expect.poll(() => page.locator('link').count()).toBe(1);
});

test('an error shows as text with its frame, also on pages opened later, until it is fixed', async (context) => {
  const page = await openPage(context);
  const { project, url } = await serve(FILES);
  await page.goto(url);
  project.write({ 'pages/index.html': BROKEN });
  const overlay = page.locator('millrace-overlay dialog');
  expect(await overlay.textContent()).toMatch(/pages\/index\.html:3:\d+: .*missing[^]*> 3 \| <h1><img src=x onerror=/);
  expect(await overlay.locator('img').count()).toBe(0);
  expect(await overlay.evaluate((dialog) => getComputedStyle(dialog).borderTopWidth)).toBe('4px');

  await page.goto(`${url}?again`);
  await overlay.waitFor();
  await page.keyboard.press('Escape');
  await overlay.waitFor({ state: 'hidden' });
  project.write({ 'pages/index.html': html('fixed') });
  await shows(page, 'fixed');
  expect(await page.locator('millrace-overlay').count()).toBe(0);
});

test('a first build that fails shows its error too', async (context) => {
  const page = await openPage(context);
  const { project, url } = await serve({ ...FILES, 'pages/index.html': BROKEN });
  await page.goto(url);
  expect(await page.locator('dialog').textContent()).toContain('{{> missing}}');
  project.write({ 'pages/index.html': html('fixed') });
  await shows(page, 'fixed');
});

test('a page catches up with a server that was restarted', async (context) => {
  const page = await openPage(context);
  const { project, url, command } = await serve(FILES);
  await page.goto(url);
  command.kill('SIGTERM');
  expect(await command.exited).toBe(0);
  project.write({ 'pages/index.html': html('meanwhile') });
  startCommand(project, ['--serve', '--port', new URL(url).port]);
  await shows(page, 'meanwhile');
});
