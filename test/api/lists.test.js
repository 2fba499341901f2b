import assemble, { Group, List } from 'millrace';
import { expect, test } from 'vitest';

function blog() {
  const app = assemble();
  app.create('posts');
  app.posts({
    c: { content: '', data: { n: 3, year: 2020, tags: ['x', 'y'] } },
    a: { content: '', data: { n: 1, year: 2021, tags: ['y'] } },
    b: { content: '', data: { n: 2, year: 2020 } },
  });
  return app;
}
const posts = (app = blog()) => app.list(app.posts);
const keys = (items) => items.map((item) => item.key).join('');

test('a list shares the views of its collection', () => {
  const app = blog();
  expect(posts(app).items[0]).toBe(app.views.posts.c);
  expect(new List(app.posts).keys).toEqual(['c', 'a', 'b']);
});

test('items are added, found and deleted', () => {
  const list = new List().setItem('a.html', 'a').addItems({ 'b.html': 'b' }).addList(posts());
  expect([list.hasItem('b.html'), list.getIndex('b.html'), list.getIndex('none')]).toEqual([true, 1, -1]);
  expect(list.getView('b.html')).toBe(list.items[1]);
  expect(list.deleteItem(list.getItem('c')).deleteItems(['a.html', 'b.html']).keys).toEqual(['a', 'b']);
});

test('extendItem and plugins decorate each item', () => {
  const list = new List().use(() => (item) => item.set('data.plugin', true));
  list.extendItem = (item) => item.set('data.extended', true);
  expect(list.addItem('a', 'a').data).toEqual({ plugin: true, extended: true });
});

test.each([
  [['data.n'], 'abc'],
  [['data.n', { reverse: true }], 'cba'],
  [['data.year', 'data.n'], 'bca'],
  [[(one, other) => other.data.n - one.data.n], 'cba'],
  [['data.tags.length'], 'acb'],
])('sortBy(%j) gives %s, in a new list', (args, expected) => {
  const list = posts();
  expect([keys(list.sortBy(...args).items), keys(list.items.sortBy(...args))]).toEqual([expected, expected]);
  expect(keys(list.items)).toBe('cab');
});

test('filter gives a list', () => {
  expect(posts().filter((post) => post.data.n > 1).keys).toEqual(['c', 'b']);
});

test('groupBy files an item under each element, and leaves out one without the field', () => {
  for (const group of [posts().groupBy('data.tags'), blog().posts.groupBy((post) => post.data.tags)]) {
    expect(Object.entries(group).map(([tag, items]) => `${tag}:${keys(items)}`)).toEqual(['x:c', 'y:ca']);
    expect(group.get('y').sortBy('data.n').keys).toEqual(['a', 'c']);
  }
});

test('groups nest, and can be made directly', () => {
  expect(posts().groupBy('data.year', 'data.n').get('2020.2').keys).toEqual(['b']);
  const group = new Group({ foo: { items: [1, 2, 3] } }).use((self) => void self.define('size', 3));
  expect([group.get('foo'), group.size]).toEqual([{ items: [1, 2, 3] }, 3]);
});

test('paginate numbers its pages from 1', () => {
  const [first, last] = posts().paginate({ limit: 2 });
  expect(first).toEqual({ idx: 0, current: 1, total: 2, first: 1, last: 2, next: 2, items: expect.any(Array) });
  expect(keys(first.items)).toBe('ca');
  expect(last).toMatchObject({ prev: 1, isLast: true, hasPrev: true, hasNext: false });
  expect(new List().paginate()).toEqual([]);
  expect(() => posts().paginate({ limit: 0 })).toThrow(/one item or more/);
});

test('a pager knows the neighbours of its item, also after sorting', () => {
  const list = new List({ pager: true }).addList(posts());
  const around = ({ data: { pager } }) => [pager.index, pager.prev?.key, pager.next?.key, pager.isFirst, pager.isLast];
  expect(around(list.getItem('a'))).toEqual([1, 'c', 'b', false, false]);
  expect(around(list.sortBy('data.n').getItem('a'))).toEqual([0, undefined, 'b', true, false]);
});

test('the plural helper gives a template the list', async () => {
  const app = blog();
  const page = app.page('index.hbs', '{{#posts}}{{#each items}}{{stem}}{{data.n}} {{/each}}{{/posts}}');
  expect((await app.render(page)).content).toBe('c3 a1 b2 ');
});
