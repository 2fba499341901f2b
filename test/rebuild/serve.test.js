import { expect, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { site } from '../support/site.js';
import { eventually, watching } from '../support/watching.js';

const assemblefile = (greeting) => `import assemble, { permalinks } from 'millrace';
const app = assemble().use(permalinks({ base: '/blog/' })).data({ greeting: '${greeting}' });
app.task('html', () => app.src('pages/*').pipe(app.renderFile()).pipe(app.dest('dist')));
app.task('css', () => app.copy('styles/*', 'dist/css'));
app.task('default', ['css', 'html']);
export default app;`;
const index = (text) => `<!doctype html><link rel="stylesheet" href="/css/site.css"><h1>${text}</h1>`;

test('--serve keeps an open page up to date through edits, errors and a restart', async (context) => {
  const page = await openPage(context);
  const project = site({
    'assemblefile.mjs': assemblefile('Hello'),
    'pages/index.hbs': index('{{greeting}}'),
    'styles/site.css': 'h1 { color: rgb(1, 1, 1) }',
  });
  const running = await watching(project, ['--serve', '--port', '0']);
  await page.goto(await eventually(() => /http:\/\/127\.0\.0\.1:\d+\/blog\//.exec(running.stdout)[0]));
  const shows = (text) => eventually(async () => expect(await page.textContent('h1')).toBe(text));
  await shows('Hello');

  await running.after({ 'pages/index.hbs': index('{{greeting}}!') });
  await shows('Hello!');

  await page.evaluate('window.isSamePage = true');
  await running.after({ 'styles/site.css': 'h1 { color: rgb(2, 2, 2) }' });
  await page.waitForFunction(`getComputedStyle(document.querySelector('h1')).color === 'rgb(2, 2, 2)'`);
  expect(await page.evaluate('window.isSamePage')).toBe(true);

  await running.after({ 'assemblefile.mjs': 'throw new Error("<b>not today</b>");' });
  await page.getByText('<b>not today</b>').first().waitFor();
  await running.after({ 'assemblefile.mjs': assemblefile('Welcome') });
  await shows('Welcome!');
});

test('--port must be a port', async () => {
  const { code, stderr } = await site().run(['--serve', '--port', 'many']);
  expect([code, stderr]).toEqual([1, expect.stringContaining('--port is a number')]);
});

test('--serve serves what a failed first build has written', async () => {
  const project = site({
    'assemblefile.mjs': assemblefile('Hello').replace("['css', 'html']", "['html'], () => Promise.reject('late')"),
    'pages/index.hbs': index('{{greeting}}'),
  });
  const running = await watching(project, ['--serve', '--port', '0']);
  const url = await eventually(() => /http:\/\/127\.0\.0\.1:\d+\/blog\//.exec(running.stdout)[0]);
  expect(await (await fetch(url)).text()).toContain('<h1>Hello</h1>');
});
