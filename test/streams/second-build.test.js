import assemble from 'millrace';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';
import { tap } from '../support/stages.js';

function blog(source) {
  const app = assemble({ layout: 'base' }).data('data/*').data('site.owner', 'code');
  app.layouts('layouts/*');
  app.partials('partials/*');
  if (source === 'toStream') app.pages('pages/*');
  app.preRender(/pages/, (view) => void (view.data.tags ??= []).push('seen'));
  app.postRender(/pages/, (view) => void (view.extname = '.html'));
  const files = () => (source === 'toStream' ? app.toStream('pages') : app.pages.src('pages/*'));
  const shout = () => tap((file) => void (file.content += '!'));
  return app.task('default', () => files().pipe(shout()).pipe(app.renderFile()).pipe(shout()).pipe(app.dest('out')));
}

const start = {
  'data/site.yml': 'name: Mill\nowner: file\nmotto: Flow',
  'layouts/base.hbs': '{{> head}}|{% body %}|{{tags}}',
  'partials/head.hbs': '{{site.name}} {{site.owner}} {{site.motto}}',
  'pages/b.hbs': '---\ntags: [own]\nname: <%= site.name %>\n---\nB {{name}}',
  'pages/index.hbs': '{{#pages}}{{#each items}}{{stem}} {{/each}}{{/pages}}',
};

const changes = {
  nothing() {},
  'an edited page': (files) => files.write({ 'pages/b.hbs': 'edited' }),
  'an added page': (files) => files.write({ 'pages/a.hbs': 'A' }),
  'a deleted page': (files) => files.remove('pages/b.hbs'),
  'an edited layout': (files) => files.write({ 'layouts/base.hbs': '<{% body %}>' }),
  'an added partial': (files) => files.write({ 'partials/head.hbs': '{{> more}}', 'partials/more.hbs': 'more' }),
  'edited data': (files) => files.write({ 'data/site.yml': 'name: Race\nowner: other' }),
  'deleted data': (files) => files.remove('data/site.yml'),
};

test.each(['toStream', 'src'].flatMap((source) => Object.keys(changes).map((change) => [source, change])))(
  'with %s, a second build after %s equals a first one',
  async (source, change) => {
    const files = site(start);
    const app = blog(source);
    await app.build();
    changes[change](files);
    files.remove('out');
    await app.build();
    const second = files.tree('out');
    files.remove('out');
    await blog(source).build();
    expect(second).toEqual(files.tree('out'));
    expect(Object.keys(second)).toContain('index.html');
  },
);

test('what the user changes between builds is kept', async () => {
  const files = site(start);
  const app = blog('toStream');
  await app.build();
  Object.assign(app.pages.getView('b'), { content: '{{extra}}' }).data.extra = 'X';
  await app.build();
  expect(files.read('out/b.html')).toBe('Mill code Flow|X!|own,seen!');
});

test.each(['series', 'parallel'])('pipelines in %s render the same views with their own locals', async (flow) => {
  const files = site();
  const app = assemble().postRender(/./, (view) => void (view.content += '.'));
  app.page('a.hbs', { content: '{{language}}' });
  const build = (language) => () =>
    app
      .toStream('pages')
      .pipe(app.renderFile({ language }))
      .pipe(app.dest(`out/${language}`));
  await app.build(app[flow](build('en'), build('fr')));
  expect(files.tree('out')).toEqual({ 'en/a.hbs': 'en.', 'fr/a.hbs': 'fr.' });
});
