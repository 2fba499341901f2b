// Kinds of project, each of which must end up as a clean build would.
import fs from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root, site } from '../support/site.js';
import { incremental, save, watching } from '../support/watching.js';
import { small } from './sites.js';

const PROJECTS = {
  'an assemble project in CommonJS': {
    files: {
      'assemblefile.js': `var assemble = require('assemble');
var extname = require('gulp-extname');
var app = assemble();
app.helpers('helpers/*.js');
app.task('load', function (done) {
  app.data('data/*.json');
  app.option('layout', 'base');
  app.layouts('layouts/*.hbs');
  app.partials('partials/*.hbs');
  app.pages('pages/*.hbs');
  done();
});
app.task('default', ['load'], function () {
  return app.toStream('pages').pipe(app.renderFile()).pipe(extname()).pipe(app.dest('dist'));
});
module.exports = app;`,
      'helpers/twice.js': 'module.exports = (text) => text + text;',
    },
    edits: [
      { 'pages/d.hbs': '{{twice "a"}}' },
      { 'helpers/twice.js': 'module.exports = (text) => text + 2;' },
      { 'data/site.json': '{}' },
      { 'pages/a.hbs': null },
    ],
  },
  'TypeScript with imports, and a generator': {
    files: {
      'assemblefile.ts': `import assemble from 'millrace';
import { folder } from './lib/settings';
const app = assemble();
app.register('docs', (docs) => {
  docs.data('data/*.json').layouts('layouts/*.hbs');
  docs.partials('partials/*.hbs');
  docs.task('default', () => docs.src('pages/*').pipe(docs.renderFile()).pipe(docs.dest(folder)));
});
app.task('default', app.parallel('docs', ...['one', 'two'].map((name) => () => app.copy(name + '/*', 'dist'))));
export default app;`,
      'lib/settings.ts': `export const folder: string = 'dist/docs';`,
    },
    edits: [
      { 'two/x': 'x' },
      { 'one/y': 'y' },
      { 'partials/note.hbs': 'new' },
      { 'lib/settings.ts': `export const folder: string = 'dist/manual';` },
    ],
  },
  'gulp-rev, with a manifest that a later task loads': {
    files: {
      'assemblefile.js': `const rev = require('gulp-rev').default;
module.exports = (app) => {
  app.task('css', () => app.src('css/*').pipe(rev()).pipe(app.dest('dist')).pipe(rev.manifest('names.json')).pipe(app.dest('.tmp')));
  app.task('html', () => app.data('.tmp/names.json').src('linking/*').pipe(app.renderFile()).pipe(app.dest('dist')));
  app.task('default', ['css', 'html']);
};`,
      'css/a.css': 'a {}',
      'linking/index.html': '{{lookup names "a.css"}}',
    },
    edits: [{ 'css/a.css': 'b {}' }, { 'linking/more.html': '{{lookup names "a.css"}}' }],
  },
  'source maps, streamed contents and links': {
    files: {
      'assemblefile.js': `module.exports = (app) => {
  app.task('maps', () => app.src('js/*', { sourcemaps: true }).pipe(app.dest('dist', { sourcemaps: '.' })));
  app.task('streams', () => app.src('big/*', { buffer: false }).pipe(app.dest('dist')));
  app.task('links', () => app.src('linked/*').pipe(app.symlink('dist')));
  app.task('default', app.parallel('maps', 'streams', 'links'));
};`,
      ...Object.fromEntries(
        ['js/a.js', 'js/b.js', 'big/c', 'big/d', 'linked/e', 'linked/f'].map((name) => [name, '1;']),
      ),
    },
    edits: [{ 'js/a.js': '2;' }, { 'js/b.js': null }, { 'big/c': '2' }, { 'big/d': null }, { 'linked/e': null }],
  },
  'a search index that middleware gathers': {
    files: {
      'assemblefile.js': `const fs = require('node:fs');
module.exports = (app) => {
  const words = [];
  app.postRender(/./, (view) => {
    words.push(view.content);
  });
  app.task('html', () => app.src('text/*').pipe(app.renderFile()).pipe(app.dest('dist')));
  app.task('index', () => fs.writeFileSync('dist/index.json', JSON.stringify(words)));
  app.task('default', ['html', 'index']);
};`,
      'text/a.hbs': 'a',
      'text/b.hbs': 'b',
    },
    edits: [{ 'text/a.hbs': 'c' }, { 'text/b.hbs': null }],
  },
  'the example site': {
    from: 'examples/site',
    edits: [
      {
        'styles/theme.less': `${fs.readFileSync(path.join(root, 'examples/site/styles/theme.less'), 'utf8')}\nb { top: 0 }`,
      },
      { 'content/recipes/flatbreads.hbs': null },
      { 'templates/partials/footer.hbs': 'The end' },
    ],
  },
};

const cases = Object.keys(PROJECTS).flatMap((name) => ['--watch', '--incremental'].map((mode) => [mode, name]));

test.each(cases)('%s keeps up %s', async (mode, name) => {
  const { files, from, edits } = PROJECTS[name];
  const { 'assemblefile.mjs': _, ...shared } = small();
  const project = site(from ? {} : { ...shared, ...files });
  if (from)
    fs.cpSync(path.join(root, from), project.dir, { recursive: true, filter: (file) => !file.endsWith('dist') });
  const running = mode === '--watch' ? await watching(project) : await incremental(project);
  for (const edit of edits) {
    if (mode === '--watch') await running.after(edit);
    else save(project, edit);
    if (mode === '--incremental') await incremental(project);
  }
  await running.stop?.();

  const kept = project.tree('dist');
  project.remove('dist');
  expect((await project.run()).code).toBe(0);
  expect(kept).toEqual(project.tree('dist'));
});
