import assemble from 'millrace';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';

// More than renderFile keeps in memory, so that the pages after these wait on disk.
const ballast = Object.fromEntries(Array.from({ length: 7 }, (_, n) => [`pages/a${n}.hbs`, 'x'.repeat(4e6)]));

const page = '---\ntitle: Café\n---\n\n{{title}} é\nend';
const pages = {
  'pages/plain.hbs': page,
  'pages/bare.hbs': 'no front matter é',
  'pages/marked.hbs': `\ufeff${page}`,
  'pages/crlf.hbs': page.replaceAll('\n', '\r\n'),
  'pages/cr.hbs': page.replaceAll('\n', '\r'),
  'pages/utf16.hbs': Buffer.from(`\ufeff${page}`, 'utf16le'),
  'pages/unmarked-utf16.hbs': Buffer.from('only ASCII {{#if 1}}here{{/if}}', 'utf16le'),
  'pages/windows.hbs': Buffer.from(page, 'latin1'),
  'pages/replacement.hbs': `${page} \ufffd`,
  'pages/changed.hbs': page,
  'pages/changed-in-place.hbs': page,
};

async function build(files) {
  const project = site(files);
  const app = assemble();
  app.onLoad(/changed\.hbs/, (view) => void (view.content += '!'));
  app.onLoad(/in-place/, (view) => void view.contents.write('E', view.contents.length - 3));
  app.task('default', () => app.src('pages/*').pipe(app.renderFile()).pipe(app.dest('out')));
  await app.build();
  return Object.keys(pages).map((file) => project.read(file.replace('pages', 'out')));
}

test('pages that wait on disk come out as those that wait in memory', async () => {
  const small = await build(pages);
  expect(small.slice(0, 3)).toEqual(['Café é\nend', 'no front matter é', 'Café é\nend']);
  expect(small.slice(5, 10)).toEqual([small[0], 'only ASCII here', small[0], `${small[0]} \ufffd`, `${small[0]}!`]);
  expect(await build({ ...ballast, ...pages })).toEqual(small);
});
