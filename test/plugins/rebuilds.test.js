import fc from 'fast-check';
import fs from 'node:fs';
import { cascade, feed, languages, listings, permalinks, sitemap } from 'millrace';
import { expect, test } from 'vitest';
import { kit, page, WAYS } from './kit.js';

const items = '{{#each pagination.items}}{{title}} {{url}} {{author}} {{excerpt}};{{/each}}{{pagination.next}}';
const FILES = {
  'pages/index.hbs': page('lang: [en, fr]\npaginate: { of: posts, size: 2 }', items),
  'pages/tags.hbs': page('paginate: { of: posts, by: tags }', items),
  'pages/row.hbs': page('paginate: { of: rows, each: true }', '{{value}}'),
  'layouts/post.hbs': '{% body %}',
  'data/rows.json': '[]',
};
const word = fc.constantFrom('a', 'b', 'c');
const post = fc
  .tuple(
    word,
    fc.integer({ min: 1, max: 9 }),
    fc.subarray(['x', 'y']),
    fc.constantFrom('', '', 'draft: true', 'slug: own-'),
    word,
  )
  .map(
    ([title, day, tags, extra, link]) =>
      (name) =>
        page(
          `title: ${title}\ndate: 2026-01-0${day}\ntags: [${tags.join()}]\n${extra.replace('own-', `own-${name}`)}`,
          `{{title}} [l](${link}.md)`,
        ),
  );
const edit = fc.oneof(
  {
    weight: 4,
    arbitrary: fc
      .tuple(fc.constantFrom('a', 'b', 'c', 'fr/a'), fc.option(post))
      .map(([name, text]) => [`posts/${name}.md`, text?.(name)]),
  },
  fc.option(word).map((one) => ['posts/_data.yml', one && `author: ${one}\ntags: [${one}]\npermalink: ${one}/:slug/`]),
  word.map((one) => [
    'layouts/post.hbs',
    page(`author: ${one}`, '{{author}} {{previous.title}} {{next.url}} {{translations.length}} {% body %}'),
  ]),
  fc.subarray(['p', 'q']).map((rows) => ['data/rows.json', JSON.stringify(rows)]),
);

test.each(WAYS)(
  'after any edits, building again gives what a clean build gives (%s)',
  async (way) => {
    const plugins = [
      permalinks(':dir/:slug/', { base: 'https://example.com/sub/' }),
      listings(),
      cascade(),
      languages(['en', 'fr']),
    ];
    const after = (app) => feed(app, { of: 'posts', title: 'T' }).pipe(sitemap(app)).pipe(app.dest('out'));
    const project = kit(FILES, plugins, { way, after, posts: { layout: 'post' } });
    for (const [file, text] of fc.sample(edit, { seed: 6, numRuns: 60 })) {
      if (text) project.write({ [file]: text });
      else fs.rmSync(file, { force: true });
      expect(await project.build(), file).toEqual(await project.cleanBuild());
    }
  },
  30_000,
);
