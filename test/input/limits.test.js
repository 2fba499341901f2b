import assemble from 'millrace';
import { expect, test } from 'vitest';
import { assemblefile, buildSite, dataOf, failure, numbered, pageOf } from '../support/input.js';
import { site } from '../support/site.js';

const MB = 2 ** 20;
const lines = (count, line) => Array.from({ length: count }, (_, index) => `${line(index)}\n`).join('');
const nested = (depth) => '['.repeat(depth) + ']'.repeat(depth);
const page = (yaml) => ({ 'pages/a.hbs': `---\n${yaml}\n---\n` });
const layouts = (count, body) => ({
  ...page('layout: l0'),
  ...numbered(count, (n) => [`layouts/l${n}.hbs`, `---\nlayout: ${n + 1 < count && `l${n + 1}`}\n---\n${body}`]),
});

const LAUGHS = `a0: &a0 ha\n${lines(12, (n) => `a${n + 1}: &a${n + 1} [${`*a${n},`.repeat(9)}]`)}`;
const LONG_LAUGHS = `a: &a ${'x'.repeat(MB / 2)}\nb: [${'*a,'.repeat(5000)}]`;
const MERGES = `a0: &a0 { k: 1 }\n${lines(5000, (n) => `a${n + 1}: &a${n + 1} { <<: *a${n}, k${n}: 1 }`)}`;

const SITE = assemblefile(`
  app.layouts('layouts/*.hbs');
  app.partials('partials/*.hbs');
  app.data('data/*');
  app.task('default', () => app.src('pages/*').pipe(app.renderFile()).pipe(app.dest('out')));`);

test.each([
  ['front matter of over 1 MB', () => page(`a: ${'x'.repeat(MB)}`), 'DATA_TOO_LARGE'],
  ['YAML of over 8 MB', () => ({ 'data/a.yml': Buffer.alloc(8 * MB + 1, 'a') }), 'DATA_TOO_LARGE'],
  ['JSON of over 64 MB', () => ({ 'data/a.json': Buffer.alloc(64 * MB + 1, ' ') }), 'DATA_TOO_LARGE'],
  ['too many JSON values', () => ({ 'data/a.json': `[${'{},'.repeat(4e6)}1]` }), 'DATA_TOO_LARGE'],
  ['too many YAML values', () => ({ 'data/a.yml': `[${'{},'.repeat(2e6)}1]` }), 'DATA_TOO_LARGE'],
  ['too many rows', () => ({ 'data/a.csv': 'a\n'.repeat(2e6) }), 'DATA_TOO_LARGE'],
  ['aliases that multiply in front matter', () => page(LAUGHS), 'DATA_TOO_LARGE'],
  ['aliases that multiply in data', () => ({ 'data/a.yml': LAUGHS }), 'DATA_TOO_LARGE'],
  ['aliases of a long text', () => page(LONG_LAUGHS), 'DATA_TOO_LARGE'],
  ['merges that pile up', () => ({ 'data/a.yml': MERGES }), 'DATA_TOO_LARGE'],
  ['an alias within itself', () => page('a: &a\n  b: *a'), 'DATA_CYCLE'],
  ['deep front matter', () => page(`a: ${nested(100_000)}`), 'DATA_TOO_DEEP'],
  ['deep YAML', () => ({ 'data/a.yml': nested(100_000) }), 'DATA_TOO_DEEP'],
  ['deep JSON', () => ({ 'data/a.json': nested(10 * MB) }), 'DATA_TOO_DEEP'],
  ['deep TOML', () => ({ 'data/a.toml': `a = ${nested(100_000)}` }), 'DATA_TOO_DEEP'],
  ['a deep TOML key', () => ({ 'data/a.toml': `${'a.'.repeat(MB)}a = 1` }), 'DATA_TOO_DEEP'],
  ['deep layouts', () => layouts(101, '{% body %}'), 'LAYOUT_TOO_DEEP'],
  ['layouts that multiply the body', () => layouts(40, '{% body %}{% body %}'), 'LAYOUT_TOO_DEEP'],
  [
    'a partial within itself',
    () => ({ 'pages/a.hbs': '{{> a}}', 'partials/a.hbs': '{{> a}}{{> a}}' }),
    'PARTIAL_TOO_DEEP',
  ],
  [
    'a view within itself',
    () => ({ 'pages/a.hbs': '{{partial "a"}}', 'partials/a.hbs': '{{partial "a"}}{{partial "a"}}' }),
    'PARTIAL_TOO_DEEP',
  ],
  ['deep blocks', () => ({ 'pages/a.hbs': '{{#if 1}}'.repeat(20_000) + '{{/if}}'.repeat(20_000) }), 'TEMPLATE_'],
])('%s: refused by name, under a 512 MB heap', async (_, files, code) => {
  const project = site({ ...SITE, ...files() });
  const result = await project.run([], { env: { NODE_OPTIONS: '--max-old-space-size=512' }, timeout: 30_000 });
  expect(result.code).toBe(1);
  expect(result.stderr).toMatch(new RegExp(String.raw`^error \w+.\w+\.\w+:.*\[${code}`));
  expect(result.stderr.length).toBeLessThan(4000);
  expect(project.list('out')).toEqual([]);
});

test.each(['a.json', 'a.yml'])('%s may nest 100 levels, and no more', async (name) => {
  expect(JSON.stringify(dataOf(name, nested(100)))).toBe(nested(100));
  expect(await failure(() => dataOf(name, nested(101)))).toMatchObject({ code: 'DATA_TOO_DEEP' });
});

test('defaults may be merged into thousands of entries', () => {
  const defaults = `base: &base\n${lines(20, (n) => `  k${n}: ${n}`)}`;
  expect(dataOf('a.yml', defaults + lines(5000, (n) => `e${n}: { <<: *base, n: ${n} }`)).e4999.k19).toBe(19);
});

test('large front matter is read, whatever it is padded with', async () => {
  const { data } = await pageOf(`---\na: { b: 1 }\n${'\n'.repeat(MB / 2)}c: 2${' '.repeat(MB / 4)}\n---\n`, assemble());
  expect(data).toEqual({ a: { b: 1 }, c: 2 });
});

test('layouts and partials may nest 100 deep', async () => {
  const partials = numbered(100, (n) => [`partials/p${n}.hbs`, n < 99 ? `{{> p${n + 1}}}` : 'core']);
  const project = site({
    ...layouts(100, '({% body %})'),
    ...partials,
    'pages/a.hbs': '---\nlayout: l0\n---\n{{> p0}}',
  });
  await buildSite();
  expect(project.read('out/a.hbs')).toBe(`${'('.repeat(100)}core${')'.repeat(100)}`);
});
