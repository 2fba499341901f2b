import assemble, { markdown } from 'millrace';
import MarkdownIt from 'markdown-it';
import { describe, expect, test } from 'vitest';
import { site } from '../support/site.js';

async function render(content, { options, path = 'a.md', layout, setup, ...appOptions } = {}) {
  const app = assemble(appOptions).use(markdown(options));
  if (layout) app.layout('base.hbs', { content: layout });
  app.data({ name: 'World' });
  setup?.(app);
  return (await app.render(app.page(path, { content, layout: layout && 'base' }))).content;
}

test('writes .md and .markdown files as .html, inside their layouts', async () => {
  const project = site({
    'in/a.md': '---\ntitle: A\n---\n| a |\n| - |\n| ~~b~~ |\n',
    'in/b.markdown': '---\ntitle: B\n---\nNote[^1]\n\n[^1]: Here\n',
    'in/c.hbs': '*c*',
    'base.hbs': '<title>{{title}}</title>{% body %}',
  });
  const app = assemble().use(markdown());
  app.layouts('base.hbs');
  app.task('default', () => app.src('in/*', { layout: 'base' }).pipe(app.renderFile()).pipe(app.dest('out')));
  await app.build();
  expect(project.tree('out')).toEqual({
    'a.html': expect.stringMatching(/^<title>A<\/title><table>[^]*<del>b<\/del>/),
    'b.html': expect.stringMatching(/^<title>B<\/title>[^]*class="footnotes"/),
    'c.hbs': '<title></title>*c*',
  });
});

describe('template tags', () => {
  test('run before Markdown, and the result is no template', async () => {
    const setup = (app) => app.data({ made: '*{{name}}*' });
    expect(await render('{{made}}', { setup, layout: '{{name}} {% body %}' })).toBe('World <p><em>{{name}}</em></p>\n');
  });

  test.each([
    ['{{name}} `{{name}}`', '<p>World <code>{{name}}</code></p>\n'],
    ['é😀 ``{{#if `a`}} `` {{name}}', '<p>é😀 <code>{{#if `a`}} </code> World</p>\n'],
    ['```\n{{{a}}} {{> b}}\n```\n{{name}}', '<pre><code>{{{a}}} {{&gt; b}}\n</code></pre>\n<p>World</p>\n'],
    ['{{name}}\r\n\r\n  ~~~\r\n  {{a\r\n  ~~~', /World[^]*<code>\{\{a/],
    ['> - ```\n>   {{a}}\n>   ```\n\n{{name}}', /<code>\{\{a\}\}[^]*World/],
    ['\\`{{name}}\\`', '<p>`World`</p>\n'],
    ['{{#if name}}`{{name}}`{{/if}}', '<p><code>{{name}}</code></p>\n'],
  ])('stay as written in code: %j', async (source, expected) => {
    expect(await render(source)).toMatch(expected);
  });

  test('fail at their real line', async () => {
    const failure = render('---\na: 1\n---\n```\n{{a}}\n```\n{{> gone}}');
    await expect(failure).rejects.toMatchObject({ code: 'PARTIAL_NOT_FOUND', line: 7 });
  });

  test('keep the backticks of their own JavaScript', async () => {
    const setup = (app) => app.engine('md', app.engine('burger'));
    expect(await render('{| `a${1 + 1}` |} `{| b |}`', { setup })).toBe('<p>a2 <code>{| b |}</code></p>\n');
  });

  test('may wait', async () => {
    expect(await render('*{{late}}*', { setup: (app) => app.helper('late', async () => 'x') })).toContain('<em>x</em>');
  });

  test('can be turned off', async () => {
    expect(await render('{{name}}', { options: { tags: false } })).toBe('<p>{{name}}</p>\n');
  });
});

describe('headings', () => {
  const layout = '{{#each headings}}[{{depth}} {{id}} {{text}}]{{/each}}{% body %}';

  test('get unique ids, and are listed as text', async () => {
    const html = await render('# A *b*\n## A b\n## Привет, мир\n## `<i>` & "q"\n## !\n## Own {#a-b-1}', { layout });
    expect(html).toContain(
      '[1 a-b A b][2 a-b-2 A b][2 привет-мир Привет, мир][2 i--q &lt;i&gt; &amp; &quot;q&quot;][2 section !][2 a-b-1 Own]',
    );
    expect(html).toContain('<h1 id="a-b">A <em>b</em></h1>');
    expect(html).toContain('<h2 id="a-b-1">Own</h2>');
  });

  test('leave out comments and the label of footnotes', async () => {
    expect(await render('<!-- <h2>No</h2> -->\n\na[^1]\n\n[^1]: b', { layout })).toMatch(/^<!-- <h2>No/);
  });

  test('can be turned off', async () => {
    expect(await render('# A', { layout, options: { headingIds: false } })).toBe('<h1>A</h1>\n');
  });
});

describe('fences', () => {
  test('are highlighted by name or alias, with the languages inside them', async () => {
    expect(await render('```JS\nconst a = "<&lt;";\n```')).toContain(
      '<span class="hljs-keyword">const</span> a = <span class="hljs-string">&quot;&lt;&amp;lt;&quot;</span>',
    );
    expect(await render('```html\n<style>a { color: red }</style>\n```')).toContain('hljs-attribute');
  });

  test.each(['mermaid', '../core', 'constructor'])('of the unknown language %s stay plain', async (name) => {
    expect(await render(`~~~${name}\na < b\n~~~`)).toBe(
      `<pre><code class="language-${name}">a &lt; b\n</code></pre>\n`,
    );
  });

  test('keep the labels after their language', async () => {
    const html = await render('````md file=a.md run title="<x> & y"\n```js file=inner.js\n```\n````\n\n```a b=c```');
    expect(html).toContain('<pre data-file="a.md" data-title="&lt;x&gt; &amp; y"><code class="hljs language-md">');
    expect(html).toContain('js file=inner.js');
    expect(html).toContain('<code>a b=c</code>');
  });

  test('can stay plain', async () => {
    expect(await render('```js\nlet a\n```', { options: { highlight: false } })).not.toContain('hljs');
  });
});

test('says so if it is used without being called', () => {
  expect(() => assemble().use(markdown)).toThrow('app.use(markdown())');
});

test('takes another renderer', async () => {
  const options = { render: async (text) => new MarkdownIt({ typographer: true }).render(text) };
  expect(await render('# {{name}} (c)', { options })).toBe('<h1 id="world-">World ©</h1>\n');
});

test.each([false, true])(
  'has a helper that ignores indentation (standardHandlebars: %s)',
  async (standardHandlebars) => {
    const source =
      '<div>\n    {{#markdown}}\n      # {{name}}\n\n      - a\n    {{/markdown}}\n</div>{{markdown "*b*"}}{{markdown no}}';
    expect(await render(source, { path: 'a.hbs', standardHandlebars })).toBe(
      '<div>\n<h1>World</h1>\n<ul>\n<li>a</li>\n</ul>\n</div><p><em>b</em></p>\n',
    );
  },
);
