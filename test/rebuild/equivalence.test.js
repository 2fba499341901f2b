// Whatever is edited, added, renamed or deleted, the output equals that of a clean build.
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import assemble from 'millrace';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';
import { eventually, incremental, save, watching } from '../support/watching.js';

const SEED = Number(process.env.SEED ?? 8);

const assemblefile = (
  pipeline,
) => `import { cascade, feed, fingerprints, listings, markdown, permalinks, sitemap } from 'millrace';
export default function (app) {
  const out = app.option('out') ?? 'dist';
  app.use(markdown({ highlight: false })).use(cascade('posts'));
  app.use(permalinks(':dir/:stem/', { base: 'https://example.com/blog/' }));
  app.use(listings({ tags: { of: 'posts', by: 'tags' } }));
  app.data('data/*.json');
  app.layouts('layouts/*.hbs');
  app.partials('partials/*.hbs');
  app.create('posts');
  const assets = fingerprints(app);
  app.task('assets', () => app.src('assets/*').pipe(assets.hash()).pipe(app.dest(out)));
  app.task('files', () => app.copy('files/**', out + '/files'));
  ${pipeline}
}`;
const FEED = `feed(app, { of: 'posts', title: 'Feed', limit: 3 })`;
const PIPELINES = {
  'collections that the assemblefile loads': `app.posts('posts/**/*.md', { layout: 'post' });
    app.pages('pages/*.hbs', { layout: 'base' });
    app.task('html', () => app.toStream('posts').pipe(app.toStream('pages')).pipe(app.renderFile())
      .pipe(${FEED}).pipe(sitemap(app)).pipe(assets.rewrite()).pipe(app.dest(out)));
    app.task('default', ['assets', 'files', 'html']);`,
  'tasks that read with src': `
    app.task('posts', () => app.posts.src('posts/**/*.md', { layout: 'post' }).pipe(app.renderFile()).pipe(app.dest(out)));
    app.task('pages', () => app.src('pages/*.hbs', { layout: 'base' }).pipe(app.renderFile()).pipe(app.dest(out)));
    app.task('feed', () => ${FEED}.pipe(app.dest(out)));
    app.task('default', app.series('posts', app.parallel('assets', 'files', 'pages', 'feed')));`,
};

const post = ({ title, day, tags, draft, body }) =>
  `---\ntitle: ${title}\ndate: 2026-01-0${day}\ntags: [${tags.join()}]\ndraft: ${draft}\n---\n${body}`;
const START = {
  'data/site.json': '{ "name": "Mill" }',
  'layouts/base.hbs': '<link href="/site.css">{{site.name}} {{title}} {{> nav}}{% body %}',
  'layouts/post.hbs': '---\nlayout: base\n---\n{{formatDate date}} {{author}}{% body %}{{previous.url}} {{next.title}}',
  'partials/nav.hbs': '{{#each site.links}}{{this}}{{/each}}',
  'pages/index.hbs':
    '---\npaginate: { of: posts, size: 2 }\n---\n{{#each pagination.items}}{{url}} {{excerpt}}{{/each}}{{pagination.next}}',
  'pages/tags.hbs':
    '---\npaginate: { of: posts, by: tags, size: 2 }\n---\n{{group}}: {{#each pagination.items}}{{title}}{{/each}}',
  'pages/cloud.hbs': '{{#each lists.tags}}{{name}} {{items.length}} {{/each}}',
  'assets/site.css': 'a {}',
  'files/a.txt': 'a',
  ...Object.fromEntries(
    [1, 2, 3].map((n) => [`posts/p${n}.md`, post({ title: `P${n}`, day: n, tags: ['x'], draft: false, body: 'Text' })]),
  ),
};

const word = fc.constantFrom('one', 'two', 'three');
const name = fc.constantFrom('p1', 'p2', 'p3', 'p4', 'old/p5', 'old/p6').map((stem) => `posts/${stem}.md`);
const text = fc
  .record({
    title: word,
    day: fc.integer({ min: 1, max: 6 }),
    tags: fc.subarray(['x', 'y', 'z']),
    draft: fc.constantFrom(false, false, false, true),
    body: fc.constantFrom('Text', '# Head\n\nOther', '{{site.name}}', '{{> nav}} too', 'See [it](p1.md)'),
  })
  .map(post);
const writing = (file, contents) => fc.tuple(file, contents).map(([key, value]) => ({ write: key, value }));
const one = (...values) => fc.constantFrom(...values);
const edit = fc.oneof(
  { weight: 5, arbitrary: writing(name, text) },
  { weight: 2, arbitrary: fc.record({ remove: name }) },
  { weight: 2, arbitrary: fc.record({ rename: name, to: name }) },
  fc.record({ remove: one('posts/old', 'files/a.txt', 'posts/_data.json', 'dist/index.html', 'dist/tags') }),
  writing(
    one('data/site.json'),
    fc.record({ name: word, links: fc.array(word, { maxLength: 2 }) }).map(JSON.stringify),
  ),
  writing(one('posts/_data.json', 'posts/old/_data.json'), fc.record({ author: word }).map(JSON.stringify)),
  writing(one('partials/nav.hbs'), one(START['partials/nav.hbs'], '{{lists.posts.0.title}}', 'plain')),
  writing(one('layouts/post.hbs'), one(START['layouts/post.hbs'], '{{#each headings}}{{id}}{{/each}}{% body %}')),
  writing(one('assets/site.css', 'files/a.txt', 'files/deep/b.txt'), word),
);

function apply(project, change) {
  if (change.write) save(project, { [change.write]: change.value });
  else if (change.remove) fs.rmSync(change.remove, { recursive: true, force: true });
  else if (fs.existsSync(change.rename)) {
    fs.mkdirSync(path.dirname(change.to), { recursive: true });
    fs.renameSync(change.rename, change.to);
  }
}

/** What a new app, of which nothing is tracked, builds. */
async function cleanBuild(project) {
  fs.rmSync('../clean', { recursive: true, force: true });
  const app = assemble({ out: '../clean' });
  (await import(pathToFileURL(project.path('assemblefile.mjs')).href)).default(app);
  await app.build();
  return project.tree('../clean');
}

const steps = (count, seed) => fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), { seed, numRuns: count });

test.each(Object.keys(PIPELINES))('--watch, with %s', { timeout: 180_000 }, async (kind) => {
  const project = site({ ...START, 'assemblefile.mjs': assemblefile(PIPELINES[kind]) });
  const running = await watching(project);
  for (const [index, changes] of steps(40, SEED).entries()) {
    for (const change of changes) apply(project, change);
    // A change to the output alone starts no build.
    save(project, { 'files/step': String(index) });
    const expected = await cleanBuild(project);
    const message = () => `step ${index}: ${JSON.stringify(changes)}\n${running.stdout.slice(-400)}${running.stderr}`;
    await eventually(() => expect(project.tree('dist'), message()).toEqual(expected));
  }
  expect(running.stdout).not.toContain('Restarting');
});

test.each(Object.keys(PIPELINES))('--incremental, with %s', { timeout: 180_000 }, async (kind) => {
  const project = site({ ...START, 'assemblefile.mjs': assemblefile(PIPELINES[kind]) });
  for (const [index, changes] of steps(15, SEED + 1).entries()) {
    for (const change of changes) apply(project, change);
    await incremental(project);
    expect(project.tree('dist'), `step ${index}: ${JSON.stringify(changes)}`).toEqual(await cleanBuild(project));
  }
});
