import { languages, listings, permalinks } from 'millrace';
import { expect, test } from 'vitest';
import { kit, page, WAYS } from './kit.js';

const plugins = () => [
  permalinks(':dir/:stem/'),
  listings(),
  languages(['en', 'fr', 'pt-BR'], { strings: 'strings/*.yml' }),
];
const links = '{{lang}}:{{#each translations}} {{language}}={{url}}{{#if isCurrent}}!{{/if}}{{/each}}';

test.each(WAYS)('finds languages by folder, suffix and front matter, and links translations (%s)', async (way) => {
  const files = {
    'pages/about.hbs': links,
    'pages/fr/about.hbs': links,
    'pages/about.pt-BR.hbs': links,
    'pages/shop.hbs': page('translationKey: shop', links),
    'pages/boutique.hbs': page('translationKey: shop\nlang: fr', links),
    'pages/fr/index.hbs': links,
  };
  expect(await kit(files, plugins(), { way }).build()).toEqual({
    'about/index.html': 'en: English=/about/! français=/fr/about/ português (Brasil)=/pt-br/about/',
    'fr/about/index.html': expect.stringContaining('/fr/about/!'),
    'pt-br/about/index.html': expect.stringMatching(/^pt-BR:.*!$/),
    'shop/index.html': 'en: English=/shop/! français=/fr/boutique/',
    'fr/boutique/index.html': 'fr: English=/shop/ français=/fr/boutique/!',
    'fr/index.html': 'fr: français=/fr/!',
  });
});

test('one template serves several languages, each with its lists, strings and dates', async () => {
  const body =
    '{{strings.hello}} {{strings.name}} {{translate "posts" count=pagination.count}} {{#each pagination.items}}{{formatDate date}}{{/each}} ';
  const out = await kit(
    {
      'pages/index.hbs': page('lang: [en, fr]\npaginate: { of: posts, size: 1 }', body + links),
      'posts/2026-01-01-a.md': '',
      'posts/fr/2026-02-01-a.md': '',
      'posts/fr/2026-03-01-b.md': '',
      'strings/en.yml': 'hello: Hello\nname: Mill\nposts: { one: "{count} <post>", other: "{count} posts" }',
      'strings/fr.yml': 'hello: Salut\nposts: { one: "{count} billet", other: "{count} billets" }',
    },
    plugins(),
  ).build();
  expect(out).toMatchObject({
    'index.html': 'Hello Mill 1 &lt;post&gt; January 1, 2026 en: English=/! français=/fr/',
    'fr/index.html': 'Salut Mill 2 billets 1 mars 2026 fr: English=/ français=/fr/!',
    'fr/page/2/index.html': 'Salut Mill 2 billets 1 février 2026 fr: français=/fr/page/2/!',
  });
});

test.each([
  [page('lang: de'), 'LANGUAGE_UNKNOWN'],
  ['{{translate "gone"}}', 'STRING_NOT_FOUND'],
])('refuses %j', async (source, code) => {
  await expect(kit({ 'pages/a.hbs': source }, plugins()).build()).rejects.toMatchObject({ code });
});
