import { once } from 'node:events';
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import baseWatch from 'base-watch';
import assemble from 'millrace';
import { expect, onTestFinished, test, vi } from 'vitest';
import { site } from '../support/site.js';
import { eventually, save } from '../support/watching.js';

async function ready(watcher) {
  onTestFinished(() => watcher.close());
  await once(watcher, 'ready');
}

function pagesApp() {
  const app = assemble();
  app.partials('src/partials/*.hbs');
  app.task('html', () => app.src('src/*.hbs').pipe(app.renderFile()).pipe(app.dest('src/out')));
  return app;
}

test('runs tasks for the files that match, survives errors and ignores its own output', async () => {
  const project = site({ 'src/a.hbs': '{{> note}}', 'src/partials/note.hbs': 'one' });
  const errors = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => errors.mockRestore());
  const app = pagesApp();
  await app.build('html');
  let builds = 0;
  app.on('starting', () => builds++);
  await ready(app.watch(['src/**/*.hbs', '!src/drafts/**'], ['html']));

  save(project, { 'src/partials/note.hbs': '{{#if}' });
  await eventually(() => expect(errors.mock.calls.join()).toContain('note.hbs:1'));
  save(project, { 'src/partials/note.hbs': 'two' });
  await eventually(() => expect(project.read('src/out/a.hbs')).toBe('two'));
  save(project, { 'src/drafts/b.hbs': '', 'src/notes.txt': '' });
  await sleep(600);
  expect(builds).toBe(2);
});

test('builds one at a time, and again for an edit made meanwhile', async () => {
  const project = site();
  const app = assemble();
  const seen = [];
  await ready(
    app.watch('later/*.txt', async () => {
      seen.push(fs.readFileSync('later/a.txt', 'utf8'));
      if (seen.length === 1) save(project, { 'later/a.txt': 'two' });
      await sleep(300);
      seen.push('done');
    }),
  );
  save(project, { 'later/a.txt': 'one' });
  await eventually(() => expect(seen).toEqual(['one', 'done', 'two', 'done']));
});

test('base-watch takes its place', async () => {
  const project = site({ 'src/a.hbs': 'one' });
  const app = pagesApp().use(baseWatch());
  await ready(app.watch('src/*.hbs', ['html']));
  project.write({ 'src/a.hbs': 'two' });
  await eventually(() => expect(project.read('src/out/a.hbs')).toBe('two'));
});
