import { setTimeout as sleep } from 'node:timers/promises';
import Handlebars from 'handlebars';
import assemble from 'millrace';
import { describe, expect, test } from 'vitest';
import { renderText } from '../support/stages.js';

function appWithHelpers(options) {
  const app = assemble(options).data({ title: 'T', words: ['a', 'b'], rows: [{ title: 'row' }] });
  app.asyncHelper('later', (value, _options, done) => setTimeout(() => done(null, value), 1));
  app.helper('promised', async (value) => sleep(1, value));
  app.helper('same', (value) => value);
  app.helper('upper', function (options) {
    return options.fn(this).toUpperCase();
  });
  app.partial('card.hbs', { content: '---\nkind: plain\n---\n[{{title}} {{kind}}]' });
  return app;
}

describe.each(['later', 'promised'])('the result of the asynchronous helper "%s"', (name) => {
  test.each([
    ['{{? "<b>"}}{{? 0}}{{? missing}}', '<b>0'],
    ['{{same (? "x")}}{{? (? "y")}}', 'xy'],
    ['{{#if (? false)}}yes{{else}}no{{/if}}', 'no'],
    ['{{#each (? words)}}{{@index}}{{? this}}{{/each}}', '0a1b'],
    ['{{#each words}}{{#if (? true)}}{{@index}}{{/if}}{{/each}}', '01'],
    ['{{#with (? rows.[0])}}{{title}}{{/with}}', 'row'],
    ['{{> (? "card")}}{{> card title=(? "x")}}{{partial "card" title=(? "y")}}', '[T ][x ][y plain]'],
    ['{{#upper}}{{#each words}}{{? this}}{{/each}}{{/upper}}', 'AB'],
  ])('is a real value in %s', async (template, expected) => {
    expect(await renderText(appWithHelpers(), template.replaceAll('?', name))).toBe(expected);
  });
});

test('asynchronous helpers run once each, in order, even when a block needs a second pass', async () => {
  const calls = [];
  const app = appWithHelpers().asyncHelper('step', async (name) => {
    await sleep(calls.length === 0 ? 10 : 0);
    return `${name}${calls.push(name)}`;
  });
  expect(await renderText(app, '{{step "a"}} {{#upper}}{{step "b"}}{{/upper}} {{step "c"}}')).toBe('a1 B2 c3');
  expect(calls).toEqual(['a', 'b', 'c']);
});

test.each([
  ['helper', () => JSON.parse('{')],
  ['helper', () => Promise.reject(new Error('late'))],
  ['asyncHelper', (_options, done) => setTimeout(() => done(new Error('late')), 1)],
])('a failing %s is named, with its place', async (method, helper) => {
  const failure = await renderText(assemble()[method]('broken', helper), 'x\n {{broken}}').catch((error) => error);
  expect(failure).toMatchObject({ code: 'HELPER_FAILED', cause: expect.any(Error) });
  expect(failure.message).toMatch(/^page\.hbs:2:2: The helper "broken" failed/);
});

test("a helper's this has the app, the view, the root context, the options and the scope", async () => {
  const app = appWithHelpers({ colour: 'red', helper: { probe: { size: 2 } } });
  app.helper('probe', function () {
    return [
      this.app === app,
      this.view.key,
      this.context.title,
      this.title,
      this.options.colour,
      this.helper.options.size,
    ];
  });
  expect(await renderText(app, '{{#each rows}}{{probe}}{{/each}}')).toBe('true,page.hbs,T,row,red,2');
});

test('the singular, plural and view helpers reach other views and leave them alone', async () => {
  const app = appWithHelpers();
  app.create('posts');
  app.post('a.hbs', { content: '---\ntitle: A\n---\n<{{title}}>' });
  const template =
    '{{post "a"}}{{post "a" title="B"}}{{view "card"}}{{view "gone"}}{{#posts}}{{#each items}}{{stem}}{{/each}}{{/posts}}';
  expect(await renderText(app, template)).toBe('<A><B>[T plain]a');
  expect(app.posts.getView('a').content).toBe('<{{title}}>');
  await expect(renderText(app, '{{partial "cart"}}')).rejects.toThrow(/cannot find "cart". Did you mean "card"/);
});

test.each(['{{> loop}}', '{{partial "loop"}}'])('%s inside itself is refused by name', async (content) => {
  const app = assemble();
  app.partial('loop.hbs', { content });
  await expect(renderText(app, content)).rejects.toMatchObject({
    code: 'PARTIAL_TOO_DEEP',
    message: expect.stringContaining('loop > loop'),
  });
});

test.each([
  ['{{same "<b>"}}{{same null}}', '<b>null', '&lt;b&gt;'],
  ['{{#each rows}}{{#if title}}{{../title}}|{{../../title}}{{/if}}{{/each}}', 'row|T', 'T|'],
  ['  {{> lines}}\n', '  1\n  a\nb\n', '  1\n  a\n  b\n'],
])('%j follows assemble, or Handlebars when asked', async (template, asAssemble, asHandlebars) => {
  const render = (options) => {
    const app = appWithHelpers(options);
    app.partial('lines', { content: '1\n{{#each words}}\n{{this}}\n{{/each}}\n' });
    return renderText(app, template);
  };
  expect([await render(), await render({ standardHandlebars: true })]).toEqual([asAssemble, asHandlebars]);
});

test('what assemble gets wrong inside a block is right', async () => {
  const template = '{{#each words}}{{#if this}}{{@index}}{{this}}{{../title}}{{/if}}{{/each}}';
  expect(await renderText(appWithHelpers(), template)).toBe('0aT1bT');
});

test('a helper finds the partials on the Handlebars package, yet apps share nothing', async () => {
  const app = appWithHelpers().helper('dynamic', (name) =>
    Handlebars.compile(Handlebars.partials[name])({ title: 'D' }),
  );
  expect(await renderText(app, '{{dynamic "card"}}')).toBe('[D ]');
  expect(Handlebars.partials).toEqual({});
  await expect(renderText(assemble(), '{{> card}}')).rejects.toMatchObject({ code: 'PARTIAL_NOT_FOUND' });
  await expect(renderText(assemble(), '{{same 1}}')).rejects.toMatchObject({ code: 'HELPER_NOT_FOUND' });
});

test('a template cannot reach a prototype', async () => {
  const template = '{{constructor}}{{title.constructor}}{{__proto__}}{{lookup this "constructor"}}{{words.push}}';
  expect(await renderText(appWithHelpers(), template)).toBe('');
});
