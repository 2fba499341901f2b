import assemble from 'millrace';
import { expect, test } from 'vitest';
import { assemblefile, buildSite, failure } from '../support/input.js';
import { site } from '../support/site.js';

const JSON_KEYS = '{ "__proto__": { "leak": 1 }, "constructor": { "prototype": { "leak": 1 } } }';
const TOML_KEYS = '__proto__.leak = 1\nconstructor.prototype.leak = 1\n';

const SITE = assemblefile(`
  app.data('data/*');
  app.data('data/it.*', { namespace: false });
  app.task('pages', () => app.src('pages/*').pipe(app.renderFile()).pipe(app.dest('out')));
  app.task('default', ['pages'], () => {
    const views = Object.values(app.views.streamFiles);
    const holders = [{}, [], '', () => {}, Object, app, app.options, app.cache.data, ...views.map((view) => view.data)];
    console.log('leaks:', holders.filter((holder) => holder.leak !== undefined).length);
  });`);

/** The page that a build writes, or the code of its error. */
const outcomeOf = (project) =>
  buildSite().then(
    () => project.read('out/a.hbs'),
    (error) => error.code,
  );

test.each([
  ['JSON', { 'data/it.json': JSON_KEYS }],
  ['escaped JSON', { 'data/it.json': JSON_KEYS.replace('__p', '_\\u005fp') }],
  ['YAML', { 'data/it.yml': `${JSON_KEYS.slice(0, -1)}, <<: { __proto__: { leak: 1 } } }` }],
  ['TOML', { 'data/it.toml': TOML_KEYS }],
  ['CSV', { 'data/it.csv': '__proto__,constructor,__proto__.leak\n1,2,3' }],
  ['file names', { 'data/__proto__.json': '{ "leak": 1 }', 'data/constructor.prototype.leak.json': '1' }],
  ['YAML front matter', { 'pages/b.hbs': `---\n${JSON_KEYS}\n---\n` }],
  ['TOML front matter', { 'pages/b.hbs': `+++\n${TOML_KEYS}+++\n` }],
  ['flags', {}, ['--__proto__.leak=1', '--constructor.prototype.leak=1', '--a=__proto__.leak:1', '--toString.leak=1']],
  ['--data', {}, ['--data=__proto__.leak:1', '--data=constructor.prototype.leak:1']],
  ['--option', {}, ['--option=__proto__.leak:1', '--option=constructor.prototype.leak:1']],
])('no key from %s reaches a prototype', async (_, files, flags = []) => {
  const project = site({ ...SITE, ...files, 'pages/a.hbs': `{{#if true}}{{/if}}[{{leak}}]` });
  const { output } = await project.run(flags);
  expect(output).toContain('leaks: 0');
  expect(project.read('out/a.hbs')).toBe('[]');
});

test('keys named like the members of Object are ordinary data', async () => {
  const project = site({
    'data/car.csv': 'constructor,toString\nLotus,49\n',
    'pages/a.hbs': '---\nconstructor: Brabham\nvalueOf: 3\n---\n{{constructor}} {{valueOf}} {{car.0.constructor}}',
  });
  await buildSite();
  expect(project.read('out/a.hbs')).toBe('Brabham 3 Lotus');
});

test('front matter cannot hand its page to an engine that runs code', async () => {
  const project = site({ 'pages/a.md': '---\nengine: burger\n---\n{| globalThis.ran = true |}' });
  const error = await failure(buildSite());
  expect(error).toMatchObject({ code: 'ENGINE_NOT_ALLOWED', file: project.path('pages/a.md') });
  expect(globalThis.ran).toBeUndefined();
  expect(project.list('out')).toEqual([]);
});

test.each(['{{partial "upload/x.burger"}}', '{{view "upload/x.burger"}}', '---\nlayout: upload/x.burger\n---\n'])(
  '%j does not run a Burger file that was never loaded',
  async (page) => {
    const project = site({ 'upload/x.burger': '{| globalThis.ran = true |}{% body %}', 'pages/a.hbs': page });
    expect(await outcomeOf(project)).toBeOneOf(['', 'VIEW_NOT_FOUND', 'LAYOUT_NOT_FOUND']);
    expect(globalThis.ran).toBeUndefined();
  },
);

test('the assemblefile can', async () => {
  const app = assemble();
  const page = app.page('a.md', { content: '{| 6 * 7 |}', engine: 'burger' });
  expect((await app.render(page)).content).toBe('42');
});

test.each(['{{partial ".env"}}', '{{page ".env"}}', '{{view ".env"}}', '{{view ".env" "partials"}}', '{{> .env}}'])(
  '%s does not publish a file that is no template',
  async (tag) => {
    const project = site({ '.env': 'private', 'pages/a.hbs': tag });
    expect(await outcomeOf(project)).toBeOneOf(['', 'VIEW_NOT_FOUND', 'PARTIAL_NOT_FOUND', 'TEMPLATE_SYNTAX']);
  },
);

test('a Handlebars page cannot climb to a constructor', async () => {
  const project = site({
    'pages/a.hbs':
      '---\nt: x\nu: <%= constructor.constructor %>\n---\n[{{t.constructor}}{{lookup t "constructor"}}]{{{u}}}',
  });
  await buildSite();
  expect(project.read('out/a.hbs')).toMatch(/^\[(?:undefined)?\]<%= constructor\.constructor %>$/);
});
