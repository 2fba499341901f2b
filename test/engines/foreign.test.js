import consolidate from '@ladjs/consolidate';
import ejs from 'ejs';
import engineHandlebars0 from 'engine-handlebars';
import engineHandlebars1 from 'engine-handlebars-1';
import engineLodash from 'engine-lodash';
import engineNunjucks from 'engine-nunjucks';
import Handlebars from 'handlebars';
import pug from 'pug';
import { describe, expect, test } from 'vitest';
import { site } from '../support/site.js';
import { buildError, buildPage, inLayout } from './build.js';

const register = (extension, engine, settings) => (app) => {
  app.engine(extension, engine, { frontMatter: true, ...settings });
  app.data({ site: 'S' });
  app.helper('upper', (text) => text.toUpperCase());
  app.helper('name', function () {
    return this.view.stem;
  });
  app.asyncHelper('echo', (value, ...rest) => void setImmediate(() => rest.at(-1)(null, value)));
};

const syntax = {
  pug: ['p= title\n{% body %}', '| #{site} #{helpers.upper(helpers.echo("x"))} #{helpers.name()}'],
  ejs: ['<p><%= title %></p>{% body %}', '<%= site %> <%= helpers.upper(helpers.echo("x")) %> <%= helpers.name() %>'],
  njk: ['<p>{{ title }}</p>{% body %}', '{{ site }} {{ helpers.upper(helpers.echo("x")) }} {{ helpers.name() }}'],
  tmpl: ['<p><%- title %></p>{% body %}', '<%= site %> <%= upper(echo("x")) %> <%= name() %>'],
  hbs: ['<p>{{title}}</p>{% body %}', '{{> card}} {{upper (echo "x")}} {{name}}'],
};

test.each([
  ['consolidate with Pug', 'pug', consolidate.pug],
  ['consolidate with EJS', 'ejs', consolidate.ejs],
  ['consolidate with Nunjucks', 'njk', consolidate.nunjucks],
  ['consolidate with Handlebars', 'hbs', consolidate.handlebars],
  ['a render function of consolidate', 'ejs', consolidate.ejs.render],
  ['Pug itself', 'pug', pug],
  ['EJS itself', 'ejs', ejs],
  ['engine-lodash', 'tmpl', engineLodash],
  ['engine-nunjucks', 'njk', engineNunjucks],
  ['engine-handlebars 0.8', 'hbs', engineHandlebars0],
  ['engine-handlebars 1.x', 'hbs', engineHandlebars1(Handlebars.create())],
  ['the factory of engine-handlebars 1.x', 'hbs', engineHandlebars1],
  ['an async function', 'ejs', async (text, locals) => ejs.render(text, locals)],
  ['a synchronous function', 'ejs', (text, locals) => ejs.render(text, locals)],
  ['a callback function', 'ejs', (text, locals, done) => setImmediate(() => done(null, ejs.render(text, locals)))],
  ['an object that only compiles', 'ejs', { compile: (text) => ejs.compile(text) }],
])('%s gets layouts, front matter, data and helpers', async (_, extension, engine) => {
  const [layout, body] = syntax[extension];
  const files = {
    [`layouts/base.${extension}`]: layout,
    'partials/card.hbs': '{{site}}',
    [`pages/a.${extension}`]: inLayout('base', body),
    [`pages/b.${extension}`]: inLayout('base', body).replace('Q&A', 'B'),
  };
  expect(await buildPage(files, register(extension, engine))).toBe('<p>Q&amp;A</p>S X a|<p>B</p>S X b');
});

test('the result of an async helper is a real value', async () => {
  const body = '<% for (const n of helpers.echo({ list: [1, 2] }).list) { %><%= helpers.echo("<" + n) %><% } %>';
  expect(await buildPage({ 'pages/a.ejs': body }, register('ejs', consolidate.ejs))).toBe('&lt;1&lt;2');
});

test('engine-handlebars 1.x keeps what was registered on it', async () => {
  const engine = engineHandlebars1(Handlebars.create());
  engine.registerHelper('own', () => 'own');
  expect(await buildPage({ 'pages/a.hbs': '{{own}}' }, register('hbs', engine))).toBe('own');
});

test('engine-nunjucks does not carry the data of one page into the next', async () => {
  const project = site({
    'assemblefile.cjs': `
      const app = require('millrace')().engine('njk', require('engine-nunjucks'), { frontMatter: true });
      module.exports = app.task('default', () => app.src('*.njk').pipe(app.renderFile()).pipe(app.dest('dist')));`,
    'a.njk': '---\nsecret: 1\n---\n({{ secret }})',
    'b.njk': '({{ secret }})',
  });
  await project.run();
  expect(project.tree('dist')).toEqual({ 'a.njk': '(1)', 'b.njk': '()' });
});

test('an engine that takes and returns a file works', async () => {
  const engine = {
    compileSync() {},
    render: async (file, locals, { helpers }) => ({
      contents: Buffer.from(helpers.upper(file.contents + locals.site)),
    }),
  };
  expect(await buildPage({ 'pages/a.txt': 'a' }, register('txt', engine))).toBe('AS');
});

test.each([
  ['pug', 'include ../parts/b.pug', 'b= site'],
  ['ejs', '<%- include("../parts/b") %>', '<b><%= site %></b>'],
])('%s includes files from beside the page', async (extension, page, part) => {
  const files = { [`pages/a.${extension}`]: page, [`parts/b.${extension}`]: part };
  expect(await buildPage(files, register(extension, consolidate[extension]))).toBe('<b>S</b>');
});

test('settings reach the engine', async () => {
  const configure = register('ejs', consolidate.ejs, { delimiter: '?' });
  expect(await buildPage({ 'pages/a.ejs': '<?= site ?>' }, configure)).toBe('S');
});

test.each([
  [undefined, 1],
  [false, 0],
])('with frontMatter: %s it stays text, with %i warning', async (frontMatter, count) => {
  const warnings = [];
  const text = '---\na: 1\n---\n';
  const output = await buildPage({ 'pages/a.ejs': text, 'pages/b.ejs': text }, (app) => {
    app.engine('ejs', consolidate.ejs, { frontMatter }).on('warning', (message) => warnings.push(message));
  });
  expect(output).toBe(`${text}|${text}`);
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('{ frontMatter: true }')));
});

describe('errors', () => {
  describe.each(['pages/a', 'layouts/base'])('in %s name its line', (guilty) => {
    test.each([
      ['pug', consolidate.pug, 'p= a.b', /^Cannot read properties of undefined/],
      ['pug', consolidate.pug, 'p(a=1 + ) b', /^Syntax Error/],
      ['ejs', consolidate.ejs, '<%= a.b %>', /^a is not defined$/],
      ['njk', consolidate.nunjucks, 'x {{ a() }}', /^Unable to call `a`/],
      ['njk', consolidate.nunjucks, 'x {% nope %}', /^unknown block tag: nope$/],
      ['njk', engineNunjucks, 'x {{ a() }}', /^Unable to call `a`/],
      ['njk', engineNunjucks, 'x {% nope %}', /^unknown block tag: nope$/],
    ])('%s: %$', async (extension, engine, tag, reason) => {
      const fault = (name) => `\n${name === guilty ? tag : 'p'}\n`;
      const files = {
        [`pages/a.${extension}`]: inLayout('base', `p${fault('pages/a')}`),
        [`layouts/base.${extension}`]: inLayout('none', `{% body %}${fault('layouts/base')}`),
      };
      const error = await buildError(files, register(extension, engine));
      expect(error.reason).toMatch(reason);
      expect(error.place.split(':', 2)).toEqual([`${guilty}.${extension}`, '6']);
    });
  });

  test.each([
    ['pug', 'include ../parts/b.pug', 'p\np= a.b'],
    ['ejs', '<%- include("../parts/b") %>', '\r\n<%= a.b %>\r\n'],
  ])('in a file that %s includes name that file', async (extension, page, part) => {
    const files = { [`pages/a.${extension}`]: page, [`parts/b.${extension}`]: part };
    expect((await buildError(files, register(extension, consolidate[extension]))).place).toBe(`parts/b.${extension}:2`);
  });

  test.each([
    ['engine-lodash', engineLodash, 'ghost is not defined'],
    ['a rejection', () => Promise.reject(new Error('broken')), 'broken'],
    ['a callback', (_text, _locals, done) => done(new Error('broken')), 'broken'],
    ['no text', async () => {}, 'answered with no text'],
    ['a factory', () => ({ render() {} }), 'call it, and register what it returns'],
  ])('of %s name the page', async (_, engine, message) => {
    const error = await buildError({ 'pages/a.txt': '<%= ghost %>' }, register('txt', engine));
    expect(error).toMatchObject({ code: 'TEMPLATE_FAILED', place: 'pages/a.txt' });
    expect(error.message).toContain(message);
  });

  test.each(['(text, locals, done) => {}', '() => new Promise(() => {})', 'async (text, locals, done) => {}'])(
    'an engine that never answers fails the build: %s',
    async (engine) => {
      const project = site({
        'assemblefile.cjs': `
          const app = require('millrace')().engine('txt', ${engine});
          module.exports = app.task('default', () => app.src('*.txt').pipe(app.renderFile()).pipe(app.dest('dist')));`,
        'a.txt': 'a',
      });
      const { code, stderr } = await project.run();
      expect(code).toBe(1);
      expect(stderr).toMatch(/a\.txt.*The engine for "\.txt" never answered/s);
    },
  );
});
