import assemble, { Collection, Item, View, Views } from 'millrace';
import { describe, expect, test } from 'vitest';
import { site } from '../support/site.js';

const relatives = (views) => Object.values(views).map((view) => view.relative);

describe('create', () => {
  test.each([
    ['post', 'post', 'posts'],
    ['people', 'person', 'people'],
    ['category', 'category', 'categories'],
    ['germanPages', 'germanPage', 'germanPages'],
  ])('%s gets the methods and helpers %s and %s', (name, singular, plural) => {
    const app = assemble();
    const collection = app.create(name);
    expect(app.inflections[singular]).toBe(plural);
    expect(app[singular]('a.hbs', { content: 'a' })).toBe(app.views[plural]['a.hbs']);
    expect(app[plural]({ 'b.hbs': 'b' })).toBe(collection);
    expect([app.hasAsyncHelper(singular), app.hasHelper(plural)]).toEqual([true, true]);
  });

  test('a word without a plural adds one view or many', () => {
    site({ 'news/b.hbs': 'b' });
    const app = assemble();
    app.create('news');
    expect(app.news('a.hbs', { content: 'a' }).isView).toBe(true);
    expect(relatives(app.news('news/*.hbs').views)).toEqual(['a.hbs', 'b.hbs']);
  });

  test.each(['helpers', 'lists', 'items', 'views', 'errors', 'templates'])('%s is a usable name', async (name) => {
    const project = site({ 'in/a.hbs': '{{n}}' });
    const app = assemble().on('error', (error) => expect.unreachable(String(error)));
    app.create(name);
    app[name]('in/*.hbs');
    app.task('default', () =>
      app
        .toStream(name)
        .pipe(app.renderFile({ n: 1 }))
        .pipe(app.dest('out')),
    );
    await app.build();
    expect(project.tree('out')).toEqual({ 'a.hbs': '1' });
  });

  test('a name that would break the app is refused', () => {
    expect(() => assemble().create('option')).toThrow(/cannot be named "options"/);
  });

  test('a name made again starts empty, without its old options', () => {
    const app = assemble();
    app.page('a.hbs', 'a');
    expect(app.create('pages').options.engine).toBeUndefined();
    expect(app.views.pages).toEqual({});
    expect(app.viewTypes).toEqual({ partial: ['partials'], layout: ['layouts'], renderable: ['pages'] });
  });

  test('layouts and partials that are made again stay layouts and partials', async () => {
    const app = assemble();
    app.create('layouts').addView('base', '[{% body %}]');
    app.create('partials').addView('part', 'p');
    expect((await app.page('a.hbs', { content: '{{> part}}', layout: 'base' }).render()).content).toBe('[p]');
  });

  test('options are copied from the app once, apart from layout', () => {
    const app = assemble({ early: 1 });
    app.create('posts');
    app.option({ late: 2, layout: 'base' });
    expect(app.posts.options).toMatchObject({ early: 1, layout: 'base' });
    expect(app.posts.hasOption('late')).toBe(false);
    expect(app.partials.hasOption('layout')).toBe(false);
  });

  test('emits its events, and then those of each view', () => {
    const app = assemble();
    const seen = [];
    for (const event of ['create', 'collection', 'postCreate', 'view', 'load', 'onLoad'])
      app.on(event, () => seen.push(event));
    app.create('posts').on('post', () => seen.push('post'));
    app.post('a.hbs', 'a');
    expect(seen).toEqual(['create', 'collection', 'postCreate', 'view', 'load', 'post', 'onLoad']);
  });
});

describe('adding views', () => {
  const files = { 'src/a.hbs': 'a', 'src/sub/b.x.hbs': 'b', 'other/c.hbs': 'c' };

  test.each([
    ['a glob', ['src/**/*.hbs'], ['a.hbs', 'sub/b.x.hbs']],
    ['a glob with a cwd', ['*.hbs', { cwd: 'other' }], ['c.hbs']],
    ['a path, which keeps its folders', ['src/a.hbs'], ['src/a.hbs']],
    ['paths and globs', [['src/a.hbs', 'other/*']], ['src/a.hbs', 'c.hbs']],
    ['a path with a base', ['src/sub/b.x.hbs', { base: 'src' }], ['sub/b.x.hbs']],
    ['a glob that excludes', [['src/**/*.hbs', '!src/sub/**']], ['a.hbs']],
    ['a key and text', ['d.hbs', 'd'], ['d.hbs']],
    ['views by key', [{ 'd.hbs': { content: 'd' }, 'e.hbs': 'e' }], ['d.hbs', 'e.hbs']],
    ['a mixed list', [['other/*', { path: 'd.hbs' }, { 'e.hbs': { content: 'e' } }]], ['c.hbs', 'd.hbs', 'e.hbs']],
    ['nothing that matches', ['nowhere/*'], []],
  ])('from %s', (_, args, expected) => {
    site(files);
    expect(relatives(assemble().pages(...args).views)).toEqual(expected);
  });

  test('pages are kept by path, partials and layouts by stem', () => {
    const project = site(files);
    const app = assemble({ renameKey: (key) => `page:${key}` });
    app.pages('other/*');
    app.partials('src/**/*.hbs');
    expect(Object.keys(app.views.pages)).toEqual([`page:${project.path('other/c.hbs')}`]);
    expect(Object.keys(app.views.partials)).toEqual(['a', 'b.x']);
  });

  test("a view's renameKey beats the collection's, which beats the app's", () => {
    const app = assemble({ renameKey: () => 'app' });
    app.page('first.hbs', 'x');
    app.create('posts', { renameKey: () => 'collection' });
    app.post('a.hbs', 'a');
    app.post('b.hbs', { content: 'b', options: { renameKey: () => 'view' } });
    expect([...Object.keys(app.views.pages), ...Object.keys(app.views.posts)]).toEqual(['app', 'collection', 'view']);
  });

  test('the singular method reads the file that it names, if there is one', () => {
    site(files);
    const app = assemble();
    expect([app.page('src/a.hbs').content, app.page('missing.hbs').content]).toEqual(['a', null]);
  });

  test.each(['addView', 'setView'])('%s waits for onLoad when given a callback', async (method) => {
    const app = assemble().onLoad(/a/, (view, next) => setImmediate(() => ((view.data.late = true), next())));
    const view = await new Promise((resolve) => app.pages[method]('a.hbs', 'a', (_, loaded) => resolve(loaded)));
    expect(view.data.late).toBe(true);
  });

  test('load returns views without adding them, unless it is called on a collection', () => {
    site(files);
    const app = assemble();
    expect(relatives(app.load('src/*.hbs'))).toEqual(['a.hbs']);
    expect(relatives(app.pages.loadViews('other/*').load('src/*.hbs'))).toEqual(['c.hbs', 'a.hbs']);
    expect(assemble({ plugins: { loader: false } }).load).toBeUndefined();
  });
});

describe('finding views', () => {
  function filled() {
    site({ 'pages/sub/b.hbs': 'b', 'pages/home.hbs': 'home', 'extra.hbs': 'extra' });
    const app = assemble();
    app.pages('pages/**/*.hbs');
    return app;
  }

  test.each(['b', 'b.hbs', 'sub/b.hbs', 'pages/sub/b.hbs'])('getView finds %s', (name) => {
    expect(filled().getView('page', name).content).toBe('b');
  });

  test.each(['sub/b', 'B.hbs', '*.hbs'])('getView does not find %s', (name) => {
    expect(filled().pages.getView(name)).toBeUndefined();
  });

  test('getView tries a renaming function, and then the disk', () => {
    const app = filled();
    app.page('key', 'renamed');
    expect(app.getView('pages', 'KEY', (name) => name.toLowerCase()).content).toBe('renamed');
    expect(app.pages.getView('extra.hbs')).toBe(app.views.pages['extra.hbs']);
  });

  test('find takes the first collection that has the name, or the one given', () => {
    const app = filled();
    app.partial('home', 'partial');
    expect([app.find('home').content, app.find('home', 'pages').content]).toEqual(['partial', 'home']);
    expect(app.find('none')).toBeUndefined();
  });

  test('getViews, matchView, matchViews and deleteView', () => {
    const app = filled();
    for (const name of ['page', 'pages', app.pages]) expect(app.getViews(name)).toBe(app.views.pages);
    expect(() => app.getViews('posts')).toThrow('getViews cannot find collection: posts');
    expect(app.matchView('pages', 'home.*').content).toBe('home');
    expect(relatives(app.matchViews('pages', 'sub/*'))).toEqual(['sub/b.hbs']);
    expect(relatives(app.pages.deleteView('home').views)).toEqual(['sub/b.hbs']);
  });

  test('a layout that was never loaded is found by its path, inside the project only', async () => {
    const project = site({ 'layouts/base.hbs': '[{% body %}]', '../outside.hbs': '{% body %}' });
    const app = assemble({ layout: 'layouts/base.hbs' });
    expect((await app.render(app.page('a.hbs', 'a'))).content).toBe('[a]');
    const outside = app.page('b.hbs', { content: 'b', layout: project.path('../outside.hbs') });
    await expect(app.render(outside)).rejects.toMatchObject({ code: 'LAYOUT_NOT_FOUND' });
  });
});

describe('collections of their own', () => {
  test('Views renders with its own engine and data', async () => {
    const views = new Views().engine('txt', (text, { n }, done) => done(null, text + n)).data({ n: 1 });
    views.addList([{ path: 'a.txt', content: 'a' }]);
    expect((await views.render('a.txt')).content).toBe('a1');
    expect([views.isType('renderable'), views.viewTypes('partial')]).toEqual([true, ['renderable', 'partial']]);
  });

  test('Collection holds items by key', () => {
    const collection = new Collection();
    const seen = [];
    collection.on('item', (item, owner) => seen.push([item.key, owner === collection]));
    expect(collection.addItem('a', { content: 'a' })).toBeInstanceOf(Item);
    collection
      .setItem('b', 'b')
      .addItems({ c: 'c' })
      .addList([{ path: 'd' }])
      .deleteItem('a');
    expect(Object.keys(collection.items)).toEqual(['b', 'c', 'd']);
    expect(collection.getItem('c').content).toBe('c');
    expect(seen).toEqual(['a', 'b', 'c', 'd'].map((key) => [key, true]));
  });

  test('collection, view and item make what the app does not keep', () => {
    const app = assemble({ collections: false });
    expect(app.collection().addView('a', 'a')).toBeInstanceOf(View);
    expect([app.view('b', 'b').path, app.item({ path: 'c' }).key]).toEqual(['b', 'c']);
    expect(app.views).toEqual({});
  });
});
