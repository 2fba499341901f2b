import { inherits } from 'node:util';
import assemble from 'millrace';
import Vinyl from 'vinyl';
import { expect, test, vi } from 'vitest';

const CLASSES = ['Item', 'View', 'Views', 'Collection', 'List', 'Group'];

const STYLES = {
  extend(Parent) {
    function Child(...args) {
      Parent.call(this, ...args);
    }
    Parent.extend(Child);
    return Child;
  },
  'util.inherits'(Parent) {
    function Child(...args) {
      Parent.apply(this, args);
    }
    inherits(Child, Parent);
    return Child;
  },
  class: (Parent) => class extends Parent {},
};

test.each(CLASSES)('%s works with and without new', (name) => {
  const Class = assemble[name];
  for (const made of [Class(), new Class(), assemble()[name]()]) {
    expect(made).toBeInstanceOf(Class);
    expect([made.constructor === Class, assemble[`is${name}`](made)]).toEqual([true, true]);
  }
});

test.each(Object.keys(STYLES))('an app, its collections and its views can be subclassed by %s', async (style) => {
  const [App, Posts, Post] = [assemble, assemble.Views, assemble.View].map(STYLES[style]);
  const app = new App({ layout: 'base' });
  app.layout('base', '[{% body %}]');
  const posts = app.create('posts', { Views: Posts, View: Post });
  const post = await app.render(app.post('a.hbs', '---\nn: 1\n---\n{{n}}'));
  expect(post.content).toBe('[1]');
  expect([app instanceof App, app instanceof assemble, posts instanceof Posts, post instanceof Post]).not.toContain(
    false,
  );
});

test('a subclass has the statics, and is no singleton', () => {
  const App = STYLES.extend(assemble);
  expect([App.View, App.task]).toEqual([assemble.View, undefined]);
  expect(new (STYLES.extend(App))().isApp).toBe(true);
});

test('setup calls the option named after the constructor', () => {
  function Site(options) {
    assemble.call(this, options);
    assemble.setup(this);
  }
  assemble.extend(Site);
  const initSite = vi.fn();
  const site = new Site({ initSite });
  expect(initSite.mock.calls.map(([app]) => app === site)).toEqual([true]);
});

test('the is… statics tell the kinds apart', () => {
  const app = assemble();
  const kinds = (value) => ['App', ...CLASSES, 'Vinyl'].filter((kind) => assemble[`is${kind}`](value)).join();
  expect([assemble, 'text', null, app, app.pages, app.list(), app.view('a'), new Vinyl()].map(kinds)).toEqual([
    '',
    '',
    '',
    'App',
    'Views,Collection',
    'Collection,List',
    'Item,View,Vinyl',
    'Vinyl',
  ]);
});
