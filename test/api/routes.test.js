import assemble from 'millrace';
import { expect, test } from 'vitest';

/** Middleware that notes a word, or else the stage that it runs in. */
const noting = (seen, word) => (view, next) => (seen.push(word ?? view.options.method), next());

test.each([
  [/blog/, true],
  ['/blog/:title', true],
  ['*.hbs', true],
  [['/other', /a\.hbs$/], true],
  ['a.hbs', false],
  ['/blog', false],
])('the pattern %s matches /blog/a.hbs: %s', (pattern, matches) => {
  const seen = [];
  assemble().onLoad(pattern, noting(seen)).page('/blog/a.hbs', '');
  expect(seen).toEqual(matches ? ['onLoad'] : []);
});

test('param runs before the handlers of a route that captures it', () => {
  const seen = [];
  const app = assemble().param('title', (_, next, title) => (seen.push(title), next()));
  app.onLoad('/blog/:title', noting(seen));
  expect(app.page('whatever', { path: '/blog/foo.js', content: '' }).options.params).toEqual({ title: 'foo.js' });
  expect(seen).toEqual(['foo.js', 'onLoad']);
});

test.each([
  ['all', (app, handler) => app.all(/a/, handler)],
  ['use', (app, handler) => app.use(/a/, handler)],
  ['route().all', (app, handler) => app.route(/a/).all(handler)],
  ['router.use', (app, handler) => app.router.use(handler)],
  ['router.use with a pattern', (app, handler) => app.router.use(/a/, handler)],
])('%s runs at every stage', async (_, add) => {
  const [app, seen] = [assemble(), []];
  add(app, noting(seen));
  await app.render(app.page('a.hbs', ''));
  expect(seen).toEqual(['onLoad', 'preRender', 'preCompile', 'preLayout', 'postCompile', 'postRender']);
});

test("the app's handlers run before the collection's, and next('route') skips the rest of a route", () => {
  const [app, seen] = [assemble(), []];
  app.pages.onLoad(/a/, noting(seen, 'collection'));
  app.onLoad(/a/, (_, next) => next('route'), noting(seen, 'skipped')).onLoad(/a/, noting(seen, 'app'));
  app.page('a', '');
  expect(seen).toEqual(['app', 'collection']);
});

test('a stage of your own runs through handle and handleOnce', async () => {
  const [app, seen] = [assemble().handler('onFoo').handlers(['onBar']), []];
  app.onFoo(/a/, noting(seen)).route(/a/).onBar(noting(seen));
  const view = app.page('a', '');
  expect(await app.handle('onFoo', view)).toBe(view);
  for (const stage of ['onFoo', 'onBar']) await app.handleOnce(stage, view);
  expect(seen).toEqual(['onFoo', 'onBar']);
});

test('an error reaches the callback and the event, with its file', () => {
  const errors = [];
  const app = assemble().on('error', (error) => errors.push(error));
  app.preWrite(/a/, (_, next) => next(new Error('No')));
  app.handle('preWrite', app.page('a.hbs', ''), (error) => errors.push(error));
  expect(errors).toMatchObject([{ message: 'a.hbs: No', reason: 'No' }, { file: 'a.hbs' }]);
});

test('a Router works without an app', async () => {
  const [app, seen] = [assemble(), []];
  const router = new app.Router({ methods: ['before'] }).before('/:name', noting(seen));
  expect(router.route('/a')).toBeInstanceOf(app.Route);
  await router.handle({ path: '/a', options: { method: 'before' } });
  expect(seen).toEqual(['before']);
});
