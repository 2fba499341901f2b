import { setTimeout as sleep } from 'node:timers/promises';
import assemble from 'millrace';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';
import { renderText, runTask } from '../support/stages.js';

const renderAll = (app) => runTask(app, () => app.src('in/*').pipe(app.renderFile()).pipe(app.dest('out')));

function project() {
  const files = site({ 'in/a.hbs': '---\nlayout: base\n---\n{{> p}}' });
  const app = assemble();
  app.layout('base.hbs', { content: '<{% body %}>' });
  app.partial('p.hbs', { content: 'P' });
  return { files, app };
}

test('the stages run in order, and see the content of their moment', async () => {
  const { app } = project();
  const seen = [];
  app.all(/./, (view) => void seen.push(`${view.options.method} ${view.content}`));
  await renderAll(app);
  expect(seen).toEqual([
    ...['onLoad', 'onStream', 'preRender', 'preCompile', 'preLayout', 'onLayout'].map((stage) => `${stage} {{> p}}`),
    'postLayout <{{> p}}>',
    'onMerge P',
    'postCompile <{{> p}}>',
    ...['postRender', 'preWrite', 'postWrite'].map((stage) => `${stage} <P>`),
  ]);
});

test('edits count at every stage, with next or as async functions', async () => {
  const { app, files } = project();
  app.onLoad(/a\.hbs$/, async (view) => void (view.content += await sleep(2, '1')));
  app.preRender(/\.hbs$/, (view, next) =>
    setTimeout(() => next(void ((view.content += '{{two}}'), (view.data.two = 2))), 2),
  );
  app.postLayout('*.hbs', (view) => void (view.content += '{{two}}'));
  app.postRender(/./, (view, next) => next(void (view.content += '4')));
  app.preWrite(/./, (view) => void (view.extname = '.html'));
  await renderAll(app);
  expect(files.tree('out')).toEqual({ 'a.html': '<P12>24' });
});

test('a route captures parts of the path, and a global expression matches every file', () => {
  const seen = [];
  const app = assemble();
  app.onLoad('/blog/:year/:name', (view) => void seen.push(view.options.params));
  app.onLoad(/blog/g, (view) => void seen.push(view.stem));
  app.page('/blog/2026/a.md', { content: '' });
  app.page('/blog/b.md', { content: '' });
  expect(seen).toEqual([{ year: '2026', name: 'a.md' }, 'a', 'b']);
});

test.each([
  ['passes an error', (_view, next) => next(new Error('no'))],
  ['passes a string later', (_view, next) => setTimeout(() => next('no'), 1)],
  ['rejects', () => Promise.reject(new Error('no'))],
])('middleware that %s fails the build, and names the file and the stage', async (_, middleware) => {
  for (const stage of ['onLoad', 'preRender', 'postRender', 'preWrite']) {
    const { app, files } = project();
    await expect(renderAll(app[stage](/a\.hbs$/, middleware))).rejects.toMatchObject({
      code: 'MIDDLEWARE_FAILED',
      plugin: stage,
      message: `${files.path('in/a.hbs')}: no`,
    });
    expect(files.list('out')).toEqual([]);
  }
});

test('a task waits for an asynchronous onLoad of the views that were added before it', async () => {
  const files = site();
  const app = assemble().onLoad(/./, async (view) => void (view.content = await sleep(5, view.content.toUpperCase())));
  app.page('a.hbs', { content: 'a' });
  await runTask(app, () => app.toStream('pages').pipe(app.dest('out')));
  expect(files.tree('out')).toEqual({ 'a.hbs': 'A' });
});

test('the context is front matter over locals over data over view locals, merged shallowly', async () => {
  const app = assemble().data({ a: 'data', b: 'data', c: 'data', o: { x: 1 } });
  const content = '---\na: page\no: {y: 2}\nref: <%= o.x %>\n---\n{{a}} {{b}} {{c}} {{d}} {{o.x}}{{o.y}} {{ref}}';
  const view = app.page('a.hbs', { content, locals: { c: 'view', d: 'view' } });
  expect((await app.render(view, { a: 'locals', b: 'locals' })).content).toBe('page locals data view 2 1');
});

test('a second render starts from the source, or from content that was assigned since', async () => {
  const app = assemble().preRender(/./, (view) => void (view.content += '!'));
  await renderText(app, '{{n}}', { n: 1 });
  const view = app.pages.getView('page');
  expect((await view.render({ n: 2 })).content).toBe('2!');
  view.content = '({{n}})';
  expect((await view.render({ n: 3 })).content).toBe('(3)!');
});
