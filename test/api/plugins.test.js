import { createRequire } from 'node:module';
import assemble from 'millrace';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { site } from '../support/site.js';

const require = createRequire(import.meta.url);
const rendered = async (app, content, locals) => (await app.render(app.page('page.hbs', content), locals)).content;

async function build(app, ...stages) {
  app.task('default', () => stages.reduce((stream, stage) => stream.pipe(stage()), app.toStream('pages')));
  await app.build();
}

describe('use', () => {
  test('a plugin that returns itself reaches every collection and view, present and future', () => {
    const app = assemble({ collections: false });
    app.create('posts').addView('early', '');
    const seen = [];
    app.use(function plugin(target) {
      seen.push(this === target && (target.key ?? target._name));
      return plugin;
    });
    app.create('notes').addView('late', '');
    app.view('loose', '');
    app.list();
    expect(seen).toEqual(['assemble', 'posts', 'early', 'notes', 'late', 'loose']);
  });

  test('run applies what plugins returned to any object', () => {
    const config = {};
    assemble()
      .use(() => (target) => void (target.touched = true))
      .run(config);
    expect(config).toEqual({ touched: true });
  });

  test('isRegistered records a name, for this app alone', () => {
    const app = assemble();
    expect([app.isRegistered('x', false), app.isRegistered('x'), app.isRegistered('x')]).toEqual([false, false, true]);
    expect(assemble().isRegistered('x')).toBe(false);
  });
});

describe('plugins written for assemble', () => {
  test('assemble-permalinks works on a collection, a view and a stream', async () => {
    const permalinks = require('assemble-permalinks');
    const project = site({ 'pages/about.hbs': '---\nslug: us\n---\n{{permalink}}' });
    const app = assemble();
    app.create('posts').use(permalinks('blog/:stem/index.html'));
    expect(app.post('hello.md', '').data.permalink).toBe('blog/hello/index.html');

    app.use(permalinks());
    expect(app.view('a.md', '').permalink(':name.html').data.permalink).toBe('a.html');

    app.pages('pages/*.hbs');
    await build(
      app,
      () => app.permalink('pages/:slug/index.html'),
      () => app.renderFile(),
      () => app.dest('out'),
    );
    expect(project.tree('out')).toEqual({ 'us/index.html': 'pages/us/index.html' });
  });

  test('base-watch builds again after an edit', async () => {
    const project = site({ 'pages/a.hbs': 'old' });
    const app = assemble().use(require('base-watch')());
    app.pages('pages/*.hbs');
    await build(
      app,
      () => app.renderFile(),
      () => app.dest('out'),
    );
    const watcher = app.watch('pages/*.hbs', ['default']);
    onTestFinished(() => void watcher.close());
    await new Promise((resolve) => watcher.on('ready', resolve));
    const edit = () => {
      project.write({ 'pages/a.hbs': 'new' });
      expect(project.read('out/a.hbs')).toBe('new');
    };
    await vi.waitFor(edit, { timeout: 30_000, interval: 250 });
  });

  test('base-pipeline composes stages, and leaves the options API as it is', async () => {
    const project = site({ 'pages/a.hbs': '{{n}}' });
    const app = assemble().use(require('base-pipeline')());
    app.plugin('render', { n: 1 }, (options) => app.renderFile(options));
    app.plugin('extname', () => require('gulp-extname')());
    app.plugin('off', () => expect.unreachable()).disable('plugin.off');
    app.pages('pages/*.hbs');
    await build(
      app,
      () => app.pipeline(),
      () => app.dest('out'),
    );
    expect(project.tree('out')).toEqual({ 'a.html': '1' });
    for (const owner of [app, app.create('posts')]) expect(Object.hasOwn(owner, 'option')).toBe(false);
  });

  test.each([{}, { plugins: false }])(
    'assemble-loader loads globs into an app with the options %j',
    async (options) => {
      const project = site({ 'pages/a.hbs': '---\nn: 1\n---\n{{n}}' });
      const app = assemble(options).use(require('assemble-loader')());
      expect(Object.keys(app.load('pages/*.hbs'))).toEqual([project.path('pages/a.hbs')]);
      app.pages.loadViews('pages/*.hbs');
      await build(
        app,
        () => app.renderFile(),
        () => app.dest('out'),
      );
      expect(project.tree('out')).toEqual({ 'a.hbs': '1' });
    },
  );

  test('handlebars-helpers', async () => {
    const app = assemble({ site: { name: 'Site' } }).helpers(require('handlebars-helpers')());
    const template = `{{uppercase name}} {{#is name "ab"}}{{name}}{{else}}no{{/is}} {{join (after list 1) "-"}}
      {{~#forEach rows}} {{index}}{{v}}{{/forEach}} {{option "site.name"}} {{#withFirst rows}}{{v}}{{/withFirst}}`;
    const locals = { name: 'ab', list: [3, 2, 1], rows: [{ v: 'x' }, { v: 'y' }] };
    expect(await rendered(app, template, locals)).toBe('AB ab 2-1 1x 2y Site x');
  });

  test.each([
    ['as a factory', (markdown) => markdown()],
    ['directly', (markdown) => markdown],
  ])('helper-markdown, used %s', async (_, make) => {
    const app = assemble().helper('markdown', make(require('helper-markdown')));
    expect(await rendered(app, '{{#markdown}}# Title{{/markdown}}')).toBe('<h1>Title</h1>\n');
  });

  test('helper-markdown sees the variables of its page', async () => {
    const app = assemble().helper('markdown', require('helper-markdown')());
    expect(await rendered(app, '{{#markdown}}*{{a}}*{{/markdown}}', { a: 'b' })).toBe('<p><em>b</em></p>\n');
  });
});

describe('what projects reach into', () => {
  test("the engine's Handlebars instance, which is each app's own", async () => {
    const app = assemble();
    const { Handlebars } = app.engines['.hbs'];
    Handlebars.registerHelper('bold', (text) => new Handlebars.SafeString(`<b>${text}</b>`));
    Handlebars.registerPartial('sign', '{{bold "x"}}');
    expect(await rendered(app, '{{> sign}}')).toBe('<b>x</b>');
    await expect(rendered(assemble(), '{{> sign}}')).rejects.toMatchObject({ code: 'PARTIAL_NOT_FOUND' });
  });

  test('the destination, through options.data.root.path', async () => {
    const project = site({ 'pages/sub/a.hbs': '{{where}}' });
    const app = assemble().helper('where', (options) => options.data.root.path);
    app.pages('pages/**/*.hbs');
    await build(
      app,
      () => app.renderFile(),
      () => app.dest('out'),
    );
    expect(project.read('out/sub/a.hbs')).toBe(project.path('out/sub/a.hbs'));
  });

  test('partial blocks', async () => {
    const app = assemble();
    app.partial('card', '[{{> title}}|{{> @partial-block}}]');
    const template = '{{#> card}}{{#*inline "title"}}T{{/inline}}body{{/card}}{{#> missing}}fallback{{/missing}}';
    expect(await rendered(app, template)).toBe('[T|body]fallback');
  });

  test("engine('*'), on('preRender') and a function* task", async () => {
    const project = site({ 'a.txt': '{{n}}' });
    const app = assemble().engine('*', require('engine-handlebars'));
    app.on('preRender', (view) => (view.data.n = app.cache.data.n + 1));
    app.task('data', function* () {
      app.data('n', yield Promise.resolve(1));
    });
    app.task('default', ['data'], () => app.src('*.txt').pipe(app.renderFile('*')).pipe(app.dest('out')));
    await app.build();
    expect(project.read('out/a.txt')).toBe('2');
  });
});
