import { cascade, listings, permalinks } from 'millrace';
import { expect, test } from 'vitest';
import { kit, page, WAYS } from './kit.js';

test.each(WAYS)('front matter wins over folders, folders over layouts, and layouts over the app (%s)', async (way) => {
  const { build, app } = kit(
    {
      '_data.json': '{ "a": "root", "b": "root", "deep": { "x": 1 }, "tags": ["all"] }',
      'posts/v1.0 [old]/_data.yml': 'a: folder\nb: folder\ndeep: { y: 2 }\nlayout: post\npermalink: old/:stem/',
      'posts/v1.0 [old]/one.md': page('a: page\ntags: own'),
      'pages/index.hbs': '{{#each lists.posts}}{{b}} {{c}}{{/each}}',
      'layouts/post.hbs': page('layout: base\nb: post\nc: post', '{% body %}'),
      'layouts/base.hbs': page(
        'c: base\nd: base',
        '{{a}} {{b}} {{c}} {{d}} {{e}} {{deep.x}}{{deep.y}} {{tags}}{% body %}',
      ),
    },
    [permalinks(':year/'), listings(), cascade()],
    { way },
  );
  app.data({ d: 'app', e: 'app' });
  expect(await build()).toEqual({
    'index.html': 'folder post',
    'old/one/index.html': 'page folder post base app 12 all,own',
  });
});

test('folder data that is no mapping is named', () => {
  expect(() => kit({ 'posts/_data.yml': '- a' }, [cascade('posts')])).toThrow(/_data\.yml: Folder data needs keys/);
});
