// Which tasks `--watch` runs, and how it keeps going.
import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';
import { eventually, save, watching } from '../support/watching.js';
import { assemblefile, HTML, page, small } from './sites.js';

const CSS = `import less from 'gulp-less';
app.task('css', () => app.src('styles/site.less').pipe(less()).pipe(app.dest('dist')));`;
const styles = { 'styles/site.less': '@import "../common/theme";\na { color: @c }', 'common/theme.less': '@c: red;' };

test('runs only the affected tasks, and sees what Less and Sass import', async () => {
  const project = site({
    ...small(`${HTML}\n${CSS}
      import gulpSass from 'gulp-sass';
      import * as sass from 'sass';
      app.task('sass', () => app.src('styles/print.scss').pipe(gulpSass(sass)()).pipe(app.dest('dist')));
      app.task('images', () => app.copy('images/*', 'dist'));
      app.task('default', app.parallel('html', 'css', 'sass', 'images'));`),
    ...styles,
    'styles/print.scss': '@use "ink";\nb { color: ink.$c }',
    'styles/_ink.scss': '$c: black;',
  });
  const { after } = await watching(project);
  expect((await after({ 'pages/a.hbs': 'A' })).tasks).toEqual(['html']);
  expect((await after({ 'common/theme.less': '@c: blue;' })).tasks).toEqual(['css']);
  expect((await after({ 'styles/_ink.scss': '$c: gray;' })).tasks).toEqual(['sass']);
  expect((await after({ 'images/dot.svg': '<svg/>' })).tasks).toEqual(['images']);
  expect(project.read('dist/site.css') + project.read('dist/print.css')).toMatch(/blue[^]*gray/);
});

test("a site's pages depend on each other, and not on its styles", async () => {
  const project = site({
    ...small(`import { permalinks, sitemap } from 'millrace';
      app.use(permalinks({ base: 'https://example.com/' }));
      ${HTML}\n${CSS}
      app.task('map', () => sitemap(app).pipe(app.dest('dist')));
      app.task('default', ['css', 'html', 'map']);`),
    ...styles,
  });
  const { after } = await watching(project);
  expect((await after({ 'common/theme.less': '@c: blue;' })).tasks).toEqual(['css']);
  expect((await after({ 'pages/d.hbs': 'D' })).tasks).toEqual(['html', 'map']);
  expect(project.read('dist/sitemap.xml').match(/\w\.html/g)).toEqual(['a.html', 'b.html', 'c.html', 'd.html']);
});

test('a plugin that needs all files gets all, and every dest is kept up', async () => {
  const project = site(
    small(`import concat from 'gulp-concat';
      app.task('default', () => app.src('pages/*.hbs').pipe(app.renderFile()).pipe(app.dest('dist')).pipe(concat('all')).pipe(app.dest('book')));`),
  );
  const { after } = await watching(project);
  expect(await after({ 'pages/b.hbs': 'B' })).toMatchObject({ rendered: 1, written: 2 });
  expect(await after({ 'pages/c.hbs': null })).toMatchObject({ rendered: 0, removed: 1 });
  expect(project.tree('book')).toEqual({ all: '<h1>A of Mill</h1>a note\nB' });
});

test('a cleaning task runs once, and what tasks put into the app is taken back', async () => {
  const project = site({
    ...small(`app.task('clean', () => fs.promises.rm('dist', { recursive: true, force: true }));
      app.task('load', () => {
        app.pages('pages/*.hbs');
        for (const { data } of Object.values(app.views.pages)) {
          app.data('titles', { [data.title]: true });
          app.page('tags/' + data.title + '.hbs', { content: '{{#each titles}}{{@key}}{{/each}}' });
        }
      });
      app.task('html', ['load'], () => app.toStream('pages').pipe(app.renderFile()).pipe(app.dest('dist')));
      app.task('default', ['clean', 'html']);`),
  });
  const { after } = await watching(project);
  const { tasks, output } = await after({ 'pages/b.hbs': page('X') });
  expect([tasks, output.includes('Restarting')]).toEqual([['load', 'html'], false]);
  expect(project.tree('dist/tags')).toEqual({ 'A.hbs': 'AXC', 'C.hbs': 'AXC', 'X.hbs': 'AXC' });
});

test('follows what a task reads with fs, and what it writes for the next', async () => {
  const project = site({
    ...small(`app.task('make', () => fs.writeFileSync('pages/made.hbs', fs.readFileSync('raw.txt')));
      ${HTML}
      app.task('default', ['make', 'html']);`),
    'raw.txt': 'one',
  });
  const { after } = await watching(project);
  expect((await after({ 'pages/a.hbs': 'A' })).tasks).toEqual(['html']);
  expect(await after({ 'raw.txt': 'two' })).toMatchObject({ tasks: ['make', 'html'], rendered: 1 });
  expect(project.read('dist/made.hbs')).toBe('two');
});

test('a page that begins to list the others sees them all', async () => {
  const project = site(small());
  const { after } = await watching(project);
  await after({ 'pages/b.hbs': '{{#streamFiles}}{{#each items}}{{data.title}}{{/each}}{{/streamFiles}}' });
  expect(project.read('dist/b.hbs')).toBe('AC');
  await after({ 'pages/a.hbs': page('Z') });
  expect(project.read('dist/b.hbs')).toBe('ZC');
});

test.each([
  [
    'a variable',
    `const titles = [];\napp.onLoad(/pages/, (view) => void titles.push(view.data.title));\napp.pages('pages/*');\napp.data('titles', titles);`,
  ],
  ['data', `app.onLoad(/pages/, (view) => void app.data('titles', view.data.title, true));\napp.pages('pages/*');`],
  [
    'the assemblefile',
    `app.pages('pages/*');\napp.data('titles', Object.values(app.views.pages).map((view) => view.data.title));`,
  ],
])('restarts where pages are gathered into %s while they load', async (_, code) => {
  const project = site({
    ...small(
      `${code}\napp.task('default', () => app.toStream('pages').pipe(app.renderFile()).pipe(app.dest('dist')));`,
    ),
    'pages/a.hbs': '---\ntitle: A\n---\n{{titles}}',
  });
  const { after } = await watching(project);
  expect((await after({ 'pages/b.hbs': null })).output).toContain('Restarting');
  expect(project.read('dist/a.hbs')).toBe('A,C');
});

test('restarts for the assemblefile and its imports, and outlives a broken one', async () => {
  const code = `import { word } from './lib/word.mjs';\napp.data('site.motto', word);\n${HTML}`;
  const project = site({
    ...small(code),
    'lib/word.mjs': `export { default as word } from './deep.cjs';`,
    'lib/deep.cjs': `module.exports = 'one';`,
  });
  const { after } = await watching(project, ['html', '--watch']);
  await after({ 'lib/deep.cjs': `module.exports = 'two';` });
  expect(project.read('dist/b.hbs')).toContain('two');
  expect((await after({ 'assemblefile.mjs': 'export default (' })).output).toContain('ASSEMBLEFILE_INVALID');
  await after({ 'assemblefile.mjs': assemblefile(code.replace('pages/**/*', 'pages/a')) });
  expect(project.list('dist')).toEqual(['a.hbs']);
});

test('survives a broken page, broken data, a task that never ends and one that exits', async () => {
  const project = site({
    ...small(`${HTML}
      app.task('moody', (done) => {
        const mood = fs.readFileSync('mood', 'utf8');
        if (mood === 'exit') process.exit(3);
        if (mood !== 'hang') done();
      });
      app.task('default', ['html', 'moody']);`),
    mood: 'fine',
  });
  const running = await watching(project);
  const { after } = running;
  expect((await after({ 'pages/a.hbs': '{{> missing}}' })).output).toMatch(/pages.a\.hbs:1.*missing/);
  expect((await after({ 'partials/missing.hbs': 'found' })).output).not.toContain('error');
  expect((await after({ 'data/site.json': '{' })).output).toMatch(/error data.site\.json/);
  await after({ 'data/site.json': '{ "motto": "Back" }' });
  expect(project.tree('dist')).toMatchObject({ 'a.hbs': 'found', 'b.hbs': '<h1>B of </h1>Back' });
  expect((await after({ mood: 'hang' })).output).toContain('NEVER_FINISHED');
  save(project, { mood: 'exit' });
  await eventually(() => expect(running.stderr).toContain('exit code 3'));
  expect((await after({ mood: 'fine' })).output).toContain('Finished');
});

test('builds one at a time, and loses no edit made meanwhile', async () => {
  const project = site(
    small(`${HTML}
      app.task('slow', async () => {
        fs.appendFileSync('log', '(');
        while (fs.existsSync('../hold')) await new Promise((resolve) => setTimeout(resolve, 10));
        fs.appendFileSync('log', ')');
      });
      app.task('default', ['html', 'slow']);`),
  );
  await watching(project);
  project.write({ '../hold': '' });
  await eventually(() => expect(project.read('log')).toBe('()('));
  save(project, { 'pages/a.hbs': 'during' });
  await sleep(100);
  project.remove('../hold');
  await eventually(() => expect(project.read('dist/a.hbs')).toBe('during'));
  await eventually(() => expect(project.read('log')).toMatch(/^(?:\(\))+$/));
});

test('never triggers itself', async () => {
  const project = site({
    'assemblefile.mjs': assemblefile(`import { execFileSync } from 'node:child_process';
      app.task('beside', () => app.src('text/*').on('data', (file) => { file.content += '.'; }).pipe(app.dest('text')));
      app.task('stamp', () => void execFileSync(process.execPath, ['-e', 'fs.writeFileSync("made/time", "" + performance.timeOrigin)']));
      app.task('copy', () => app.copy('made/*', 'dist'));
      app.task('default', ['beside', 'copy', 'stamp']);`),
    'text/a.txt': 'a',
    'made/time': '',
  });
  const running = await watching(project);
  const { stdout } = running;
  await sleep(2000);
  expect(running.stdout).toBe(stdout);
});

test('gives up on a file that a process changes whenever its task runs', async () => {
  const project = site({
    'assemblefile.mjs': assemblefile(`import { execFileSync } from 'node:child_process';
      app.task('default', () => app.copy('count', 'dist').on('end', () => execFileSync(process.execPath, ['-e', 'fs.appendFileSync("count", ".")'])));`),
    count: '',
  });
  expect((await watching(project)).first.output).toContain('count changes in every build');
});

test('a partial that is overridden stays so when it is edited', async () => {
  const project = site({ ...small(`app.partials('mine/*.hbs');\n${HTML}`), 'mine/note.hbs': 'mine' });
  const { after } = await watching(project, ['html', '--watch']);
  expect(await after({ 'partials/note.hbs': 'edited' })).toMatchObject({ rendered: 0 });
  await after({ 'mine/note.hbs': null });
  expect(project.read('dist/a.hbs')).toContain('edited');
});

test('a task that starts a server is not run again', async () => {
  const project = site(
    small(`import http from 'node:http';\n${HTML}
      app.task('serve', (done) => void http.createServer().listen(0, '127.0.0.1', done));
      app.task('default', ['html', 'serve']);`),
  );
  const { after } = await watching(project);
  expect((await after({ 'pages/a.hbs': 'A' })).tasks).toEqual(['html']);
});

test('notices a folder that is replaced, and a file behind a link', async () => {
  const project = site({ ...small(), '../elsewhere/linked.hbs': 'one', 'next/a.hbs': 'new' });
  fs.symlinkSync(project.path('../elsewhere/linked.hbs'), project.path('next/linked.hbs'));
  const { after } = await watching(project);
  await after(() => {
    fs.renameSync('pages', 'old');
    fs.renameSync('next', 'pages');
  });
  await eventually(() => expect(project.tree('dist')).toEqual({ 'a.hbs': 'new', 'linked.hbs': 'one' }));
  await after({ '../elsewhere/linked.hbs': 'two' });
  expect(project.read('dist/linked.hbs')).toBe('two');
});

test('an include that its engine reads only once is never stale', async () => {
  const project = site({
    'assemblefile.mjs': assemblefile(`import consolidate from '@ladjs/consolidate';
      app.engine('njk', consolidate.nunjucks);
      app.task('default', () => app.src('pages/*').pipe(app.renderFile()).pipe(app.dest('dist')));`),
    'pages/a.njk': '{% include "parts/b.njk" %}',
    'parts/b.njk': 'one',
  });
  const { after } = await watching(project);
  for (const text of ['two', 'three']) {
    await after({ 'parts/b.njk': text });
    expect(project.read('dist/a.njk')).toBe(text);
  }
});
