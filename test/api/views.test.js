import assemble, { Item, View } from 'millrace';
import { expect, onTestFinished, test } from 'vitest';

test('content and contents follow each other', () => {
  const item = new Item({ path: 'foo/bar.hbs', contents: Buffer.from('é') });
  expect([item.content, item.engine, item.filename]).toEqual(['é', '.hbs', 'bar']);
  item.content = 'new';
  expect(item.contents).toEqual(Buffer.from('new'));
});

test('front matter beats data from code, and the source is kept', () => {
  const source = '---\na: 1\nname: <%= site.name %> <%= unknown %>\n---\n\nbody';
  const app = assemble().data({ site: { name: 'Site' } });
  const view = app.page('a.md', { content: source, data: { a: 0, b: 2 } });
  expect(view.data).toEqual({ a: 1, b: 2, name: 'Site <%= unknown %>', ext: '.md' });
  expect([view.content, view.orig]).toEqual(['body', source]);
  expect(app.page('a.txt', source).content).toBe(source);
  expect(app.page('b.md', { content: source, options: { frontMatter: false } }).content).toBe(source);
});

test('a clone shares its data unless it is deep', () => {
  const view = new View({ path: 'a', content: 'a', data: { tags: ['x'] } });
  expect(view.clone().data).toBe(view.data);
  expect(view.clone({ deep: true }).data).toEqual(view.data);
  expect(view.clone({ deep: true }).data.tags).not.toBe(view.data.tags);
});

test('a view of no app renders as a lodash template', async () => {
  const view = () => new View({ content: 'This is <%= title %>' });
  expect(view().renderSync({ title: 'Home' }).content).toBe('This is Home');
  expect((await view().render({ title: 'A' })).content).toBe('This is A');
  expect(view().compile().fn({ title: 'B' })).toBe('This is B');
});

test('compile and compileAsync give a function to call again and again', async () => {
  const app = assemble();
  app.layout('base', '[{% body %}]');
  const page = (name) => app.page(name, { content: '{{title}}', layout: 'base' });
  for (const { fn } of [app.compile(page('a.hbs')), await app.compileAsync(page('b.hbs'))])
    expect([fn({ title: 'A' }), fn({ title: 'B' })]).toEqual(['[A]', '[B]']);
});

test('the context is front matter over locals over app data over the locals of the view', () => {
  const app = assemble().data({ a: 'app', b: 'app', c: 'app' });
  const view = app.page('a', { content: '', data: { a: 'matter' }, locals: { c: 'view', d: 'view' } });
  expect(app.context(view, { a: 'locals', b: 'locals' })).toEqual({ a: 'matter', b: 'locals', c: 'app', d: 'view' });
  expect(new View({ locals: { a: 'b', c: 'd' } }).context({ a: 'z' })).toEqual({ a: 'z', c: 'd' });
});

test('one view, or all of them, can make its own context', () => {
  expect(new View({ options: { context: () => ({ own: 1 }) } }).context()).toEqual({ own: 1 });
  const original = Object.getOwnPropertyDescriptor(View, 'context');
  onTestFinished(() => void Object.defineProperty(View, 'context', original));
  View.context = function (locals) {
    return { ...locals, stem: this.stem };
  };
  expect(new View({ path: 'a.txt' }).context({ b: 1 })).toEqual({ b: 1, stem: 'a' });
});

test('a view has the types of its collection, or those that it is given', () => {
  expect(new View({ path: 'a', viewType: 'partial' }).isType('partial')).toBe(true);
  const layout = assemble().layout('a', '');
  expect([layout.isType('layout'), layout.isType('partial'), layout.options.collection]).toEqual([
    true,
    false,
    'layouts',
  ]);
});

test('mergePartials gathers every collection of partials', async () => {
  const app = assemble();
  app.create('bits', { viewType: 'partial' });
  app.partial('a', 'A');
  app.bit('b', 'B');
  app.bit('hidden', { content: 'H', options: { nomerge: true } });
  expect(app.mergePartials()).toEqual({ partials: { a: 'A', b: 'B' } });
  expect(await app.mergePartialsAsync({ mergePartials: false })).toEqual({ partials: { a: 'A' }, bits: { b: 'B' } });
});

test('an engine takes its settings before or after it', () => {
  const render = (text, _, done) => done(null, text);
  const app = assemble().engine(['a', 'b'], render, { n: 1 }).engine('c', { n: 2 }, render);
  expect(['a', '.b', 'c'].map((name) => app.getEngine(name).options.n)).toEqual([1, 1, 2]);
});

test('helpers come singly, together and in groups', async () => {
  const app = assemble();
  app.helpers([{ a: () => 'a' }]).asyncHelpers({ b: (_, done) => done(null, 'b') });
  app.helperGroup('g', { c: () => 'c' }).helpers('h', { d: () => 'd' });
  expect([app.hasHelper('a'), app.hasHelper('b'), app.hasAsyncHelper('b')]).toEqual([true, false, true]);
  expect(app.getHelper('a')()).toBe('a');
  expect((await app.render(app.page('a.hbs', '{{a}}{{b}}{{g.c}}{{h.d}}'))).content).toBe('abcd');
});
