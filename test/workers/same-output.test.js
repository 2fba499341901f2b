// Each project is built plainly, on threads, as a matrix and through a queue. All must write the same.
import { describe, expect, test } from 'vitest';
import { assemblefile, build, buildMatrix, posts, startRedis, startWorker } from './support.js';

const render = '.pipe(app.renderFile())';
const write = `.pipe(app.dest('dist'))`;
const listing = (collection, item) => () =>
  `{{title}}: {{#${collection}}}{{#each items}}${item} {{/each}}{{/${collection}}}`;

const blog = (tasks) => ({
  ...posts(12, (n) => `# Part ${n}\n\nSee [the first](p0.md) of *{{title}}*.`, 'md'),
  'layouts/base.hbs':
    '<link rel="stylesheet" href="/site.css">{% body %}{{#if next}}<a href="{{next.url}}">{{next.title}}</a>{{/if}}',
  'pages/index.hbs':
    '---\npaginate: { of: posts, size: 2 }\n---\n{{#each pagination.items}}<a href="{{url}}">{{excerpt}}</a>{{/each}}',
  'pages/tags.hbs':
    '---\npaginate: { of: posts, by: tags }\n---\n{{group}}: {{#each pagination.items}}<a href="{{url}}">{{title}}</a>{{/each}}',
  'posts/draft.md': '---\ndraft: true\n---\nNot yet.',
  'assets/site.css': 'a { color: teal }',
  'assemblefile.mjs': assemblefile(
    `app.use(markdown()).use(permalinks(':stem/', { base: 'https://example.com/' })).use(listings());
     app.layouts('layouts/*');
     app.create('posts');
     app.posts('posts/*.md', { layout: 'base', permalink: ':year/:stem/' });
     app.pages('pages/*', { layout: 'base' });
     const assets = fingerprints(app);
     const pages = () => app.toStream('posts').pipe(app.toStream('pages'))${render};
     const extras = (stream) => stream.pipe(feed(app, { of: 'posts', title: 'Posts' })).pipe(sitemap(app));
     app.task('clean', () => fs.rmSync('dist', { recursive: true, force: true }));
     app.task('assets', () => app.src('assets/*').pipe(assets.hash())${write});
     app.task('links', () => checkLinks(app, 'dist'));
     ${tasks}`,
    `import { checkLinks, feed, fingerprints, listings, markdown, permalinks, sitemap } from 'millrace';`,
  ),
});

const PROJECTS = {
  'a blog with listings, tags, hashed assets, a feed and a sitemap': blog(`
    app.task('html', { shard: true }, ['assets'], () => extras(pages()).pipe(assets.rewrite())${write});
    app.task('default', ['clean', 'html', 'links']);`),
  'that blog, with its feed and sitemap in a later task': blog(`
    app.task('html', { shard: true }, ['assets'], () => pages().pipe(assets.rewrite())${write});
    app.task('default', ['clean', 'html'], () => extras(app.toStream())${write}, 'links');`),
  'pages that list streamFiles, beside a binary file': {
    ...posts(12, listing('streamFiles', '{{data.title}} in {{data.dest}}')),
    'posts/logo.png': Buffer.from([0x89, 0x50, 0, 0, 0xff]),
    'assemblefile.mjs': assemblefile(
      `app.task('default', { shard: true }, () => app.src('posts/*')${render}${write});`,
    ),
  },
  'tags that onLoad gathers, in a loading task': {
    ...posts(12, () => '{{#each tags}}{{this}}: {{tagged this}} {{/each}}'),
    'assemblefile.mjs': assemblefile(`
      const tags = {};
      app.create('posts');
      app.onLoad(/hbs/, (view) => view.data.tags.forEach((tag) => (tags[tag] ??= []).push(view.stem)));
      app.helper('tagged', (tag) => tags[tag].join());
      app.task('default', { shard: true }, () => void app.posts('posts/*'), () => app.toStream('posts')${render}${write});`),
  },
  'a plugin that changes one page before the others list it': {
    ...posts(12, listing('streamFiles', '{{data.badge}}')),
    'assemblefile.mjs': assemblefile(`
      const mark = () => each((file) => file.stem === 'p7' && (file.data.badge = 'featured'));
      app.task('default', { shard: true }, () => app.src('posts/*').pipe(mark())${render}${write});`),
  },
  'later tasks that read paths, output and data of the pages': {
    ...posts(),
    'index.hbs': listing('posts', '{{relative}} {{data.length}} {{{content}}}')(),
    'assemblefile.mjs': assemblefile(`
      app.create('posts');
      app.postRender(/posts/, (view) => { view.extname = '.html'; view.data.length = view.content.length; });
      app.task('posts', { shard: true }, () => app.src('posts/*', { collection: 'posts' })${render}${write});
      app.task('index', { shard: true }, () => app.src('index.hbs')${render}${write});
      app.task('list', () => {
        const lines = Object.values(app.views.posts).map((view) => [view.relative, view.data.length, view.content]);
        fs.mkdirSync('dist', { recursive: true });
        fs.writeFileSync('dist/list.json', JSON.stringify(lines));
      });
      app.task('default', ['posts', 'index', 'list']);`),
  },
  'a later task that renders the same views again': {
    ...posts(12, () => '{{title}} {{edition}}'),
    'assemblefile.mjs': assemblefile(`
      app.pages('posts/*');
      app.postRender(/./, (view) => void (view.stem += '-out'));
      const edition = (name) => () => app.toStream('pages').pipe(app.renderFile({ edition: name })).pipe(app.dest('dist/' + name));
      app.task('web', { shard: true }, edition('web'));
      app.task('mail', { shard: true }, edition('mail'));
      app.task('default', ['web', 'mail'], edition('print'));`),
  },
  'pages that are generated in a stream, and a plugin that adds files': {
    ...posts(),
    'assemblefile.mjs': assemblefile(`
      const rows = () => Readable.from(Array.from({ length: 9 }, (_, n) => app.view({ path: 'r' + n + '.hbs', content: '{{n}}', data: { n } })));
      const more = () => new Transform({
        objectMode: true,
        transform(file, _, done) { this.push(app.view({ path: 'print-' + file.basename, content: file.content, data: file.data })); done(null, file); },
        flush: (done) => done(null, app.view({ path: 'about.html', content: 'About' })),
      });
      app.task('rows', { shard: true }, () => rows()${render}${write});
      app.task('posts', { shard: true }, () => app.src('posts/*').pipe(more())${render}${write});
      app.task('default', app.parallel('rows', 'posts'));`),
  },
  'copies, streamed contents, source maps and a generator': {
    ...posts(),
    'posts/deep/er/note.txt': 'note',
    'a.css': 'a { top: 0 }',
    'assemblefile.mjs': assemblefile(`
      app.register('files', (sub) => {
        sub.task('copy', () => sub.copy('posts/**', 'dist/copies'));
        sub.task('stream', () => sub.src('posts/*.hbs', { buffer: false }).pipe(sub.dest(() => 'dist/streams')));
        sub.task('css', () => sub.src('*.css', { sourcemaps: true }).pipe(sub.dest('dist/css', { sourcemaps: '../maps' })));
        sub.task('default', { shard: true }, ['copy', 'stream', 'css']);
      });
      app.task('default', ['files']);`),
  },
};

describe.each(Object.entries(PROJECTS))('%s', (_, files) => {
  let expected;
  const plain = async () => {
    expected ??= (await build(files)).tree;
    expect(Object.keys(expected).length).toBeGreaterThanOrEqual(12);
    return expected;
  };

  test('--jobs', async () => {
    expect((await build(files, ['--jobs', '3'])).tree).toEqual(await plain());
  });

  test('--shard', async () => {
    expect((await buildMatrix(files, 2)).tree).toEqual(await plain());
  });

  test('--queue', async (context) => {
    const { url } = await startRedis(context);
    const worker = await startWorker(files, url);
    expect((await build(files, ['--queue', url, '--jobs', '2'])).tree).toEqual(await plain());
    // Only a loading task writes into the worker's checkout.
    expect(worker.project.list('dist').filter((file) => !file.startsWith('site.'))).toEqual([]);
  });
});
