import { checkLinks, permalinks } from 'millrace';
import { expect, test } from 'vitest';
import { kit, page } from './kit.js';

const check = (body, options) =>
  kit(
    { 'pages/a.md': page('title: A', body), 'pages/é b.md': '<h2 id="là">x</h2><a name=old></a>' },
    [permalinks(':stem/', { base: 'https://example.com/sub/' })],
    {
      after: (app) => checkLinks(app, 'out', options),
    },
  ).build();

test('passes links that work, and those of other sites', async () => {
  const links = [
    '/é%20b/#là',
    '../é%20b',
    'é%20b.md#old',
    '?q=1',
    '#',
    '#top',
    'mailto:a@example.com',
    '//other.test/x',
    'https://example.com/else',
  ];
  const body = `${links.map((link) => `[x](${link})`).join('\n')}\n<!-- <a href="no"> -->\n\n\`<a href="no">\` [x](/api/v1)`;
  expect(await check(body, { ignore: '/sub/api/' })).toHaveProperty(['a/index.html']);
});

test.each([
  ['[x](/gone/)', 'leads to no file'],
  ['![x](gone.png)', 'leads to no file'],
  ['[x](/A/)', 'leads to no file'],
  ['[x](https://example.com/sub/gone)', 'leads to no file'],
  ['[x](../../up)', 'leads outside /sub/'],
  ['[x](é%20b.md#la)', 'leads to no anchor in é b/index.html. Did you mean "là"?'],
])('names the source and line of %s', async (link, reason) => {
  await expect(check(`Text\n\n${link}`)).rejects.toMatchObject({
    code: 'LINK_BROKEN',
    file: expect.stringMatching(/pages.a\.md$/),
    line: 6,
    message: expect.stringContaining(reason),
  });
});

test('reports them all at once', async () => {
  await expect(check('[a](a.png) [b](#b)')).rejects.toMatchObject({ errors: [{}, {}] });
});
