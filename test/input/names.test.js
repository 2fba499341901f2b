import assemble from 'millrace';
import { expect, test } from 'vitest';
import { buildSite } from '../support/input.js';
import { site } from '../support/site.js';

const NAMES = [
  'Café crème',
  'draft [old]',
  'copy (1)',
  '[id]',
  '{a,b}',
  '!new',
  '100% #1 & more',
  "it's+(a|b)",
  '日本語',
];
const usable = NAMES.filter((name) => process.platform !== 'win32' || !name.includes('|'));

test.each(usable)('a project, its folders and its files may be named %j', async (name) => {
  const project = site({
    [`${name}/pages/${name}/${name}.hbs`]: `---\nlayout: "${name}"\n---\n{{> "${name}"}}`,
    [`${name}/layouts/${name}.hbs`]: '<{% body %}>',
    [`${name}/partials/${name}/${name}.hbs`]: `{{lookup this "${name}"}}`,
    [`${name}/data/${name}.json`]: '"found"',
  });
  process.chdir(name);
  await buildSite();
  expect(project.tree(`${name}/out`)).toEqual({ [`${name}/${name}.hbs`]: '<found>' });
});

test.each(usable)('%j stands for itself in a pattern', async (name) => {
  const project = site({ [`in/${name}/${name}.txt`]: 'x', [`in/${name}/skip.txt`]: 'x' });
  const app = assemble();
  const globs = [project.path(`in/${name}/*.txt`), `!in/${name}/skip.txt`];
  await app.build([
    () => app.src(globs).pipe(app.dest(`out/a/${name}`)),
    () => app.src(globs, { buffer: false }).pipe(app.dest(`out/b/${name}`)),
    () => app.copy(`in/${name}/${name}.txt`, `out/c/${name}`),
  ]);
  expect(project.list('out')).toEqual(['a', 'b', 'c'].map((folder) => `${folder}/${name}/${name}.txt`));
});

test.each([
  ['NFD', 'NFC'],
  ['NFC', 'NFD'],
])('accents stored as %s answer to names typed as %s', async (stored, typed) => {
  const project = site({
    'pages/a.hbs': '---\nlayout: entrée\n---\n{{> café}} {{> menü/café}}'.normalize(typed),
    ['layouts/entrée.hbs'.normalize(stored)]: '<{% body %}>',
    ['partials/menü/café.hbs'.normalize(stored)]: '{{thé.n}}'.normalize('NFC'),
    ['data/thé.json'.normalize(stored)]: '{ "n": 1 }',
  });
  await buildSite();
  expect(project.read('out/a.hbs')).toBe('<1 1>');
});

test('upper-case extensions are found, parsed and rendered', async () => {
  const project = site({
    'pages/A.MD': '---\nlayout: base.hbs\ntitle: T\n---\n{{title}} {{> note}}',
    'pages/B.Hbs': '---\nlayout: base\n---\n{{seen}}',
    'layouts/base.HBS': '---\na: 1\n---\n<{% body %}>',
    'partials/note.HBS': '---\na: 1\n---\n{{site.name}}',
    'data/site.YML': 'name: Mill',
  });
  await buildSite(assemble().preRender(/\.hbs$/, (view) => (view.data.seen = 'seen')));
  expect(project.tree('out')).toEqual({ 'A.MD': '<T Mill>', 'B.Hbs': '<seen>' });
});
