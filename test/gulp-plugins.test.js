import { once } from 'node:events';
import fs from 'node:fs';
import concat from 'gulp-concat';
import extname from 'gulp-extname';
import htmlmin from 'gulp-htmlmin';
import gulpIf from 'gulp-if';
import less from 'gulp-less';
import plumber from 'gulp-plumber';
import postcss from 'gulp-postcss';
import rename from 'gulp-rename';
import rev from 'gulp-rev';
import gulpSass from 'gulp-sass';
import sourcemaps from 'gulp-sourcemaps';
import merge from 'merge-stream';
import assemble from 'millrace';
import * as compiler from 'sass';
import vinylFs from 'vinyl-fs';
import { describe, expect, test } from 'vitest';
import { site } from './support/site.js';

const sass = gulpSass(compiler);
const IMAGE = Buffer.from([0x89, 0x50, 0x4e, 0x47, 0xff, 0xfe, 0x00, 0x80]);
const shout = { postcssPlugin: 'shout', Declaration: (rule) => void (rule.value = rule.value.toUpperCase()) };

/** Builds a project whose one task is `pipeline(app)`. */
async function build(files, pipeline) {
  const project = site(files);
  const app = assemble();
  app.task('default', () => pipeline(app));
  await app.build('default');
  return project;
}

/** The task of most tests here: everything in `in`, through some stages, to `out`. */
const through =
  (...stages) =>
  (app) =>
    stages.reduce((stream, stage) => stream.pipe(stage), app.src('in/*')).pipe(app.dest('out'));

/** More files than any stream buffers, named so that they sort by number. */
const many = (extension, text) =>
  Object.fromEntries(Array.from({ length: 80 }, (_, i) => [`in/${100 + i}.${extension}`, text]));

describe('a plugin does its job', () => {
  test('gulp-less, with an import', async () => {
    const files = { 'in/a.less': '@import "../theme"; a { color: @ink }', 'theme.less': '@ink: red;' };
    expect((await build(files, through(less()))).tree('out')).toEqual({ 'a.css': 'a {\n  color: red;\n}\n' });
  });

  test('gulp-sass, which drops partials', async () => {
    const files = { 'in/a.scss': '@use "theme"; a { color: theme.$ink }', 'in/_theme.scss': '$ink: red;' };
    const project = await build(files, through(sass({ style: 'compressed' })));
    expect(project.tree('out')).toEqual({ 'a.css': 'a{color:red}' });
  });

  test('gulp-postcss', async () => {
    const project = await build({ 'in/a.css': 'a{color:red}' }, through(postcss([shout])));
    expect(project.tree('out')).toEqual({ 'a.css': 'a{color:RED}' });
  });

  test('gulp-htmlmin and gulp-extname, after rendering', async () => {
    const project = await build({ 'in/a.hbs': '---\ntitle: Café\n---\n<p>\n  {{title}}\n</p>\n' }, (app) =>
      through(app.renderFile(), htmlmin({ collapseWhitespace: true }), extname())(app),
    );
    expect(project.tree('out')).toEqual({ 'a.html': '<p>Café</p>' });
  });

  test('gulp-rename, whose copies of the views still render', async () => {
    const project = await build({ 'in/a.hbs': '---\ntitle: A\nlayout: box\n---\n{{title}}' }, (app) => {
      app.layout('box.hbs', { content: '[{% body %}]' });
      return through(rename({ dirname: 'a', basename: 'index' }), app.renderFile(), rename({ extname: '.html' }))(app);
    });
    expect(project.tree('out')).toEqual({ 'a/index.html': '[A]' });
  });

  test('gulp-concat, in the order of the patterns', async () => {
    const project = await build({ 'in/a.js': 'a', 'in/b.js': 'b', 'vendor/z.js': 'z' }, (app) =>
      app.src(['vendor/*.js', 'in/*.js']).pipe(concat('all.js')).pipe(app.dest('out')),
    );
    expect(project.tree('out')).toEqual({ 'all.js': 'z\na\nb' });
  });

  test('gulp-concat, which holds on to rendered pages until the last', async () => {
    const project = await build(many('hbs', '{{n}}'), (app) =>
      through(app.renderFile({ n: 1 }), concat('all.txt', { newLine: '' }))(app),
    );
    expect(project.tree('out')).toEqual({ 'all.txt': '1'.repeat(80) });
  });

  test('gulp-if, around a plugin and around renderFile', async () => {
    const files = { ...many('hbs', '{{n}}'), 'in/a.less': 'a{b:(1+1)}', 'in/b.txt': '{{n}}' };
    const project = await build(files, (app) =>
      through(gulpIf('*.less', less()), gulpIf('*.hbs', app.renderFile({ n: 1 })))(app),
    );
    expect(project.list('out')).toHaveLength(82);
    expect(project.tree('out')).toMatchObject({ '179.hbs': '1', 'a.css': 'a {\n  b: 2;\n}\n', 'b.txt': '{{n}}' });
  });

  test('gulp-rev, with its manifest behind a first dest', async () => {
    const project = await build({ ...many('css', 'a{}'), 'in/logo.png': IMAGE }, (app) =>
      through(rev())(app).pipe(rev.manifest()).pipe(app.dest('.')),
    );
    const manifest = JSON.parse(project.read('rev-manifest.json'));
    expect(Object.values(manifest)).toEqual(project.list('out'));
    expect(manifest['logo.png']).toMatch(/^logo-[\da-f]{10}\.png$/);
    expect(fs.readFileSync(`out/${manifest['logo.png']}`)).toEqual(IMAGE);
  });

  test('merge-stream, of sources and of whole pipelines', async () => {
    const project = await build({ ...many('txt', 'x'), 'a.less': 'a{b:c}', 'b.css': 'b{}' }, (app) =>
      merge(merge(app.src('*.less').pipe(less()), app.src('*.css')).pipe(app.dest('css')), through()(app)),
    );
    expect(project.list('css')).toEqual(['a.css', 'b.css']);
    expect(project.list('out')).toHaveLength(80);
  });
});

test.each([
  [
    'gulp-sourcemaps',
    (stream) => stream.pipe(sourcemaps.init()),
    (stream) => stream.pipe(sourcemaps.write('.')),
    {},
    {},
  ],
  ['the options of src and dest', (stream) => stream, (stream) => stream, { sourcemaps: true }, { sourcemaps: '.' }],
])("source maps by %s are those of gulp's own src and dest", async (_, start, finish, srcOptions, destOptions) => {
  const pipeline = (host, folder) => {
    const css = start(host.src('in/*', srcOptions))
      .pipe(less())
      .pipe(postcss([shout]))
      .pipe(concat('all.css'));
    return finish(css).pipe(host.dest(folder, destOptions));
  };
  const project = await build({ 'in/a.less': 'a { b: c }' }, (app) => pipeline(app, 'out'));
  await once(pipeline(vinylFs, 'gulp'), 'finish');
  expect(project.read('out/all.css')).toMatch(/b: C;[^]*sourceMappingURL=all\.css\.map/);
  expect(JSON.parse(project.read('out/all.css.map')).sources[0]).toMatch(/a\.less$/);
  expect(project.tree('out')).toEqual(project.tree('gulp'));
});

describe.each([
  {
    plugin: 'gulp-less',
    stage: less,
    extension: 'less',
    good: 'a{b:c}',
    bad: 'a{b:@nope}',
    says: /@nope is undefined/,
  },
  {
    plugin: 'gulp-sass',
    stage: sass,
    extension: 'scss',
    good: 'a{b:c}',
    bad: 'a{b:$nope}',
    says: /Undefined variable/,
  },
  {
    plugin: 'gulp-postcss',
    stage: () => postcss([shout]),
    extension: 'css',
    good: 'a{b:c}',
    bad: 'a{',
    says: /Unclosed block/,
  },
  { plugin: 'gulp-htmlmin', stage: htmlmin, extension: 'html', good: '<p>', bad: '<p <', says: /Parse Error/ },
])('a failure of $plugin', ({ plugin, stage, extension, good, bad, says }) => {
  const brokenAt = (name) => ({ ...many(extension, good), [`in/${name}.${extension}`]: bad });

  test.each([100, 140, 179])('at file %i fails the task', async (name) => {
    const error = await build(brokenAt(name), through(stage(), rename({ suffix: '.min' }))).catch((error) => error);
    expect(error).toMatchObject({ plugin, message: expect.stringMatching(says) });
    expect(error.message).toContain(`${name}.${extension}`);
  });

  test('fails a task that does not return its pipeline', async () => {
    await expect(build(brokenAt(140), (app) => void through(stage())(app))).rejects.toThrow(says);
  });

  test('fails the task from inside gulp-if', async () => {
    await expect(build(brokenAt(140), through(gulpIf(`*.${extension}`, stage())))).rejects.toThrow(says);
  });

  test('fails the task from one branch of merge-stream', async () => {
    const merged = (app) => merge(app.src('in/*').pipe(stage()), app.src('other.txt')).pipe(app.dest('out'));
    await expect(build({ ...brokenAt(140), 'other.txt': 'x' }, merged)).rejects.toThrow(says);
  });

  test('fails the task from behind merge-stream', async () => {
    const merged = (app) => merge(app.src('in/1[0-3]*'), app.src('in/1[4-7]*')).pipe(stage()).pipe(app.dest('out'));
    await expect(build(brokenAt(140), merged)).rejects.toThrow(says);
  });

  test('is left to gulp-plumber, and the other files are written', async () => {
    const heard = [];
    const project = await build(
      brokenAt(140),
      through(
        plumber((error) => heard.push(error.message)),
        stage(),
      ),
    );
    expect(heard).toEqual([expect.stringMatching(says)]);
    expect(project.list('out')).toHaveLength(79);
  });

  test('is left to a listener that ends the stream', async () => {
    const heard = [];
    const handled = stage().on('error', function (error) {
      heard.push(error.message);
      this.emit('end');
    });
    const project = await build(brokenAt(102), through(handled));
    expect(heard).toEqual([expect.stringMatching(says)]);
    expect(project.list('out')).toHaveLength(2);
  });
});

test('gulp-plumber hears a template error too', async () => {
  const heard = [];
  const project = await build({ 'in/a.hbs': 'a', 'in/b.hbs': '{{#if}', 'in/c.hbs': 'c' }, (app) =>
    through(
      plumber((error) => heard.push(error.message)),
      app.renderFile(),
    )(app),
  );
  expect(heard).toEqual([expect.stringContaining('b.hbs:1')]);
  expect(project.list('out')).toEqual(['a.hbs', 'c.hbs']);
});

test('the command names the plugin, file and line of a failure, and exits non-zero', async () => {
  const project = site({
    'in/a.less': 'a {\n  color: @nope;\n}\n',
    'assemblefile.js': `const app = (module.exports = require('millrace')());
      app.task('default', () => app.src('in/*').pipe(require('gulp-less')()).pipe(app.dest('out')));`,
  });
  const { code, stderr } = await project.run();
  expect(code).toBe(1);
  for (const part of ['gulp-less', 'a.less:2:10', 'color: @nope;']) expect(stderr).toContain(part);
});
