import assemble from 'millrace';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';
import { renderText } from '../support/stages.js';

function withLayouts(layouts, options) {
  const app = assemble(options);
  for (const [name, content] of Object.entries(layouts)) app.layout(`${name}.hbs`, { content });
  return app;
}
const page = (layout, body) => `---\nlayout: ${layout}\n---\n${body}`;

test('layouts nest, and share the context of the page', async () => {
  const app = withLayouts({ base: '<{{title}}:{% body %}>', post: page('base\ntitle: unseen', '({% body %})') });
  expect(await renderText(app, page('post', '$& {{title}}'), { title: 'T' })).toBe('<T:($& T)>');
});

test.each([
  [
    'a block of the layout encloses the body',
    '{{#each rows}}{% body %}{{/each}}',
    '{{@index}}{{this}}{{../title}}',
    '0aT1bT',
  ],
  ['a block parameter reaches the body', '{{#each rows as |row|}}{% body %}{{/each}}', '{{row}}', 'ab'],
  [
    'an inline partial of the page reaches the layout',
    '{{> side}}|{% body %}',
    '{{#*inline "side"}}S{{/inline}}B',
    'S|B',
  ],
  ['the body closes a block of the layout', '{{#if title}}a{% body %}', 'b{{else}}c{{/if}}', 'ab'],
  ['the body appears twice', '{% body %}-{% body %}', '{{title}}', 'T-T'],
])('%s', async (_, layout, body, expected) => {
  const app = withLayouts({ base: layout });
  expect(await renderText(app, page('base', body), { title: 'T', rows: ['a', 'b'] })).toBe(expected);
});

test.each(['false', 'null', '0', "''", 'none', 'nil', '"no"'])('layout: %s turns the default off', async (value) => {
  const app = withLayouts({ base: '<{% body %}>' }).option('layout', 'base');
  expect(await renderText(app, page(value, 'x'))).toBe('x');
  expect(await renderText(app, 'x')).toBe('<x>');
});

test('the body tag can be changed', async () => {
  const app = withLayouts({ base: '<{{content}}>' }, { layoutDelims: ['{{', '}}'], contentTag: 'content' });
  expect(await renderText(app, page('base', 'x'))).toBe('<x>');
});

test('an edited layout is used at once', async () => {
  const app = withLayouts({ base: 'old {% body %}' });
  await renderText(app, page('base', 'x'));
  app.layouts.getView('base').content = 'new {% body %}';
  expect(await renderText(app, page('base', 'x'))).toBe('new x');
});

test.each([
  [{}, 'LAYOUT_NOT_FOUND', /page\.hbs:2: .*no layouts are loaded/],
  [{ bass: '{% body %}' }, 'LAYOUT_NOT_FOUND', /page\.hbs:2: .*Did you mean "bass"/],
  [{ base: page('gone', '{% body %}') }, 'LAYOUT_NOT_FOUND', /base\.hbs:2: .*"gone"/],
  [{ base: '{%body%}' }, 'LAYOUT_WITHOUT_BODY', /base\.hbs: cannot find "\{% body %\}"/],
  [{ base: page('top', '{% body %}'), top: page('base', '{% body %}') }, 'LAYOUT_CYCLE', /base > top > base/],
])('a faulty chain is named: %j', async (layouts, code, message) => {
  await expect(renderText(withLayouts(layouts), page('base', 'x'))).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

test.each([
  ['in/a.hbs', '---\nlayout: post\n---\n\nok\n{{nope 1}}', 'in/a.hbs:6:1'],
  ['in/a.hbs', '---\nlayout: post\n---\nok\n  {{#if x}}\nnever closed', 'in/a.hbs:5:3'],
  ['in/a.hbs', '---\nlayout: post\n---\n{{#if x}}\n{{/each}}', 'in/a.hbs:4'],
  ['layouts/post.hbs', '---\nlayout: base\n---\n{% body %}\n\n{{> gone}}', 'layouts/post.hbs:6:1'],
  ['layouts/base.hbs', '<html>\n{% body %}\n{{#if}\n', 'layouts/base.hbs:3'],
  ['layouts/base.hbs', '{{#if a}}\n{% body %}\n', 'layouts/base.hbs:1:1'],
  ['partials/foot.hbs', '---\na: 1\n---\nx {{nope 1}}', 'partials/foot.hbs:4:3'],
  ['partials/foot.hbs', 'x\n{{"}}', 'partials/foot.hbs:2'],
])('an error in %s is placed in that file: %j', async (file, text, place) => {
  const project = site({
    'in/a.hbs': '---\nlayout: post\n---\none\ntwo {{title}}\n',
    'layouts/post.hbs': '---\nlayout: base\n---\n<main>\n{% body %}\n</main>',
    'layouts/base.hbs': '<html>\n{% body %}\n{{> foot}}',
    'partials/foot.hbs': 'foot',
    [file]: text,
  });
  const app = assemble();
  app.layouts('layouts/*');
  app.partials('partials/*');
  await expect(app.render(app.page('in/a.hbs'))).rejects.toThrow(`${project.path(place)}:`);
});

test('partials and layouts answer to their folder too, and a short name that fits two warns', async () => {
  site({
    'p/blog/head.hbs': 'B',
    'p/shop/head.hbs': 'S',
    'l/blog/page.hbs': 'b{% body %}',
    'l/shop/page.hbs': 's{% body %}',
  });
  const warnings = [];
  const app = assemble().on('warning', (message) => warnings.push(message));
  app.partials('p/**/*.hbs');
  app.layouts('l/**/*.hbs');
  expect(await renderText(app, page('blog/page', '{{> blog/head}}{{partial "shop/head"}}'))).toBe('bBS');
  expect(warnings).toEqual([]);
  expect(await renderText(app, '{{> head}}')).toBe('S');
  expect(warnings).toEqual([expect.stringMatching(/"head" fits "shop\/head.hbs" and "blog\/head.hbs"/)]);
  await expect(renderText(app, '{{> news/head}}')).rejects.toMatchObject({ code: 'PARTIAL_NOT_FOUND' });
});
