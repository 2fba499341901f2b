import { expect, test } from 'vitest';
import { assemblefile } from '../support/input.js';
import { site } from '../support/site.js';

const OPTIONS = "{ layoutdir: 'layouts', partials: ['partials/*.hbs'] }";

test.each([
  ['on the app', `app.option(${OPTIONS}).task('default', () => {});`],
  ['within a task', `app.task('default', () => void app.option(${OPTIONS}));`],
  ['within a task that then fails', `app.task('default', (done) => (app.option(${OPTIONS}), done(new Error('no'))));`],
  ['to src', `app.task('default', () => app.src('*.hbs', ${OPTIONS}));`],
])('Grunt-era options given %s get a warning that names the call to use', async (_, lines) => {
  const { stderr } = await site({ ...assemblefile(lines), 'a.hbs': '', 'b.hbs': '' }).run();
  expect(stderr.match(/warning .*/g)).toEqual([
    expect.stringMatching(/"layoutdir".*app\.layouts\(/),
    expect.stringMatching(/"partials".*app\.partials\(/),
  ]);
});

test('options of those names that do work get none', async () => {
  const lines = "app.option({ helpers: { a() {} }, data: { a: 1 } }).task('default', () => {});";
  expect(await site(assemblefile(lines)).run(['--data=a:1'])).toMatchObject({ code: 0, stderr: '' });
});
