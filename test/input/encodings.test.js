import fs from 'node:fs';
import assemble from 'millrace';
import { expect, test } from 'vitest';
import { buildSite, dataOf, failure, savedAs } from '../support/input.js';
import { site } from '../support/site.js';

const FILES = {
  'pages/a.hbs': '---\ntitle: Café\nlayout: base\nmore:\n  price: 5 €\n---\n\n{{title}} {{more.price}}\n{{> note}}.\n',
  'layouts/base.hbs': '---\nunused: é\n---\n«{% body %}»',
  'partials/note.hbs': 'Zoë’s {{j.name}} {{y.name}}{{t.name}} {{c.0.name}} {{s.0.name}}',
  'data/j.json': '{\n  "name": "Jé"\n}\n',
  'data/y.yml': 'name: |\n  Yé\n  two\n',
  'data/t.toml': 'name = """\nTé\ntwo"""\n',
  'data/c.csv': 'name,n\n"Cé\ntwo",1\n',
  'data/s.tsv': 'name\tn\nSé\t1\n',
};
const OUTPUT = '«Café 5 €\nZoë’s Jé Yé\ntwo\nTé\ntwo Cé\ntwo Sé.\n»';
const bytes = (text) => Buffer.from(text, 'latin1');

test.each(Object.keys(savedAs))('a site saved as %s gives the same page', async (way) => {
  const project = site(Object.fromEntries(Object.entries(FILES).map(([name, text]) => [name, savedAs[way](text)])));
  await buildSite();
  // The line ends of templates reach the output, but those of data do not.
  const expected = way === 'CRLF' ? OUTPUT.replace('€\n', '€\r\n').replace('\n»', '\r\n»') : OUTPUT;
  expect(project.read('out/a.hbs')).toBe(expected);
});

test.each(Object.keys(savedAs))('errors in files saved as %s give the right line', async (way) => {
  site({
    'pages/a.hbs': savedAs[way]('---\nt: é\n---\n\nok\n{{#if}\n'),
    'pages/b.hbs': savedAs[way]('---\nt: é\nu: a: b\n---\n'),
  });
  const { errors } = await failure(buildSite());
  expect(errors.map(({ file, line }) => `${file.slice(-5)}:${line}`).sort()).toEqual(['a.hbs:6', 'b.hbs:3']);
});

test('Windows-1252 that happens to hold a UTF-8 sequence is still read', () => {
  expect(dataOf('a.yml', bytes('a: \x84Spa\xdf\x93'))).toEqual({ a: '„Spaß“' });
});

test.each([
  ['UTF-8 with a stray byte', Buffer.concat([Buffer.from('é é\n'), bytes('caf\xe9')]), 2],
  ['a stray byte after a byte-order mark', bytes('\xef\xbb\xbfa\ncaf\xe9'), 2],
  ['Windows-1251', bytes('a\n\xcf\xf0\xe8\xe2\xe5\xf2'), 2],
  ['Shift JIS', bytes('\x82\xb1\x82\xf1\x82\xc9\x82\xbf\x82\xcd'), 1],
  ['UTF-32', bytes('\xff\xfe\0\0a\0\0\0'), undefined],
  ['UTF-16 cut short', bytes('\xff\xfea\0b'), undefined],
])('%s is refused, not garbled', async (_, contents, line) => {
  const project = site({ 'pages/a.hbs': contents });
  const error = await failure(buildSite());
  expect([error.code, error.file, error.line]).toEqual(['ENCODING_INVALID', project.path('pages/a.hbs'), line]);
  expect(project.list('out')).toEqual([]);
});

test('text that nothing reads keeps its bytes, whatever its encoding', async () => {
  const files = { 'a.css': bytes('/* \xcf\xf0\xe8\xe2\xe5\xf2 */\r'), 'b.txt': savedAs['UTF-16LE']('é') };
  site(files);
  const app = assemble();
  await app.task('default', () => app.src('*.{css,txt}').pipe(app.dest('out'))).build();
  for (const [name, contents] of Object.entries(files)) expect(fs.readFileSync(`out/${name}`)).toEqual(contents);
});

test('binary files pass through renderFile untouched, however short', async () => {
  const files = {
    'short.PNG': bytes('{{x}}'),
    'paper.download': bytes('%PDF-1.4 {{x}}'),
    unnamed: bytes('{{x}}\0\x01\xff'),
    'marked.woff': bytes('\xef\xbb\xbf{{x}}'),
  };
  site(Object.fromEntries(Object.entries(files).map(([name, contents]) => [`in/${name}`, contents])));
  const app = assemble();
  await app.task('default', () => app.src('in/*').pipe(app.renderFile('hbs')).pipe(app.dest('out'))).build();
  for (const [name, contents] of Object.entries(files)) expect(fs.readFileSync(`out/${name}`)).toEqual(contents);
});
