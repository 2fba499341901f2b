import assemble, { burger, markdown, MillraceError, sideburns } from 'millrace';
import { describe, expect, test } from 'vitest';
import { buildError, buildPage, inLayout } from './build.js';

const later = (value) => new Promise((resolve) => setImmediate(() => resolve(value)));

describe('Sideburns', () => {
  test('has layouts, partial collections, front matter and data', async () => {
    const files = {
      'layouts/base.sideburns': '<h1>[[!title]]</h1>[[* ports]]{% body %}[[/* ports]]',
      'partials/ui/port.sideburns': '---\nunseen: 1\n---\n<i>[[!(html) port]]</i>',
      'pages/a.sideburns': inLayout('base', '[[> ui.port]][[> port]][[> note]]'),
    };
    const output = await buildPage(files, (app) => {
      app.data({ ports: ['<'] });
      app.create('notes', { viewType: 'partial' });
      app.note('note', { content: '!' });
    });
    expect(output).toBe('<h1>Q&amp;A</h1><i>&lt;</i><i>&lt;</i>!');
  });

  test('takes its options from the app and the engine', async () => {
    const files = { 'pages/a.txt': '---\nv: a"\n---\n[[? draft]]draft [[/? draft]][[!v]] [[!(loud) v]][[> ghost]]' };
    const output = await buildPage(files, (app) => {
      app.option({ draft: true, escapeSets: { loud: { a: 'A' } } });
      app.engine('txt', sideburns, { escape: 'general', ignoreUndefined: true });
    });
    expect(output).toBe('draft a\\" A"');
  });
});

describe('Burger', () => {
  test('has layouts, partial collections, front matter and data', async () => {
    const files = {
      'layouts/base.burger': '<h1>{| $.title |}</h1>{|^ for $.ports -> port |}{% body %}{||}',
      'partials/ui/card.burger': '{| $.port |}:{|@ "icon.burger" |}{|@ ../icon.burger |}{|@ rule |}',
      'partials/ui/icon.burger': 'inner,',
      'partials/icon.burger': 'outer,',
      'partials/more/rule.burger': '-',
      'pages/a.burger': inLayout('base', '{|@ card # port |}'),
    };
    expect(await buildPage(files, (app) => app.data({ ports: ['<'] }))).toBe('<h1>Q&amp;A</h1>&lt;:inner,outer,-');
  });

  test.each([
    ['{| upper($.title) |} {| text.twice("a") |}', 'Q&amp;A aa'],
    ['{| about() |}', 'a.burger Q&amp;A'],
    ['{| bold() |}', '<b>'],
    ['{| echo("<") |}{|* echo("<") |}{| promised(null) |}', '&lt;<'],
    ['{| upper(echo({ name: "ana" }).name) |}', 'ANA'],
    ['{|^ if promised(false) |}yes{|: else |}no{||}', 'no'],
    ['{|^ for promised([1, 2]) -> n |}{| echo(n) + promised(n) |}{||}', '24'],
    ['{| [1, 2, 3].map((n) => echo(n * 2)).join() |}', '2,4,6'],
    ['{| (() => { try { return echo(1) } catch { return echo(2) } })() |}', '1'],
    ['{| Promise.resolve("awaited") |} {| (async () => echo(1))() |}', 'awaited 1'],
    ['{|@ echo("row") # n: promised(7) |}', '7'],
    ['{|md echo("*a*") |}', '<p><em>a</em></p>\n'],
    ['{|* partial("other.hbs", { n: 1 }) |}', 'Q&amp;A 1'],
  ])('calls helpers: %s', async (body, expected) => {
    const files = {
      'partials/row.burger': '{| echo($.n) |}',
      'partials/other.hbs': '{{title}} {{n}}',
      'pages/a.burger': inLayout('none', body),
    };
    const output = await buildPage(files, (app) => {
      app.helpers({ upper: (text) => text.toUpperCase(), promised: later, bold: () => ({ toHTML: () => '<b>' }) });
      app.helper('about', function () {
        return `${this.view.basename} ${this.context.title}`;
      });
      app.helperGroup('text', { twice: (text) => text + text });
      app.asyncHelper('echo', (value, done) => void setImmediate(() => done(null, value)));
    });
    expect(output).toBe(expected);
  });

  test('loops over a collection', async () => {
    const files = { 'pages/a.burger': '{|^ for notes() -> n |}{| n.stem |}{||}' };
    expect(
      await buildPage(files, (app) =>
        app.create('notes').addViews({ 'a.hbs': { content: '' }, 'b.hbs': { content: '' } }),
      ),
    ).toBe('ab');
  });

  test('makes each call once, however many have to be waited for', async () => {
    let count = 0;
    const files = { 'pages/a.burger': '{|^ for Array(30) -> _ |}{| now() + "," + soon() + "," + soon() |},{||}' };
    const output = await buildPage(files, (app) => app.helpers({ now: () => count++, soon: () => later(count++) }));
    expect(output).toBe(`${Array.from({ length: 90 }, (_, index) => index).join()},`);
  });

  test('compiles to a synchronous function', () => {
    const app = assemble().engine('txt', burger);
    app.layout('base.sideburns', { content: '[[n]]{% body %}' });
    const { fn } = app.compile(app.page('a.txt', { content: inLayout('base', '{| $.n + 1 |}') }));
    expect([fn({ n: 1 }), fn({ n: 3 })]).toEqual(['12', '34']);
  });
});

describe('layouts of another language', () => {
  const layouts = {
    'layouts/b.burger': '<{| $.title |}:{% body %}>',
    'layouts/s.sideburns': inLayout('b', '([[!title]]:{% body %})'),
    'layouts/h.hbs': inLayout('s', '{{title}}={% body %}'),
    'layouts/plain.html': '{| 1 + 1 |}{% body %}',
  };

  test.each([
    ['a.hbs', 'b', '{{title}} {| 1 |} $&', '<Q&amp;A:Q&amp;A {| 1 |} $&>'],
    ['a.burger', 'h', '{| "{{x}} [[x]]" |}', '<Q&amp;A:(Q&amp;A:Q&amp;A={{x}} [[x]])>'],
    ['a.md', 's', '*{{title}}* `[[x]]`', '<Q&amp;A:(Q&amp;A:<p><em>Q&amp;A</em> <code>[[x]]</code></p>\n)>'],
    ['a.burger', 'plain', '{| 3 |}', '23'],
  ])('%s in %s', async (name, layout, body, expected) => {
    const files = { ...layouts, [`pages/${name}`]: inLayout(layout, body) };
    expect(await buildPage(files, (app) => app.use(markdown()))).toBe(expected);
  });

  test('each page gets its own body', async () => {
    const files = { ...layouts, 'pages/a.hbs': inLayout('b', 'a'), 'pages/b.hbs': inLayout('b', 'b') };
    expect(await buildPage(files)).toBe('<Q&amp;A:a>|<Q&amp;A:b>');
  });
});

describe('errors name the real file and line', () => {
  const faults = [
    ['sideburns', '[[* ghosts]][[/* ghosts]]', 'VALUE_NOT_FOUND'],
    ['sideburns', '[[/& stray]]', 'TEMPLATE_SYNTAX'],
    ['sideburns', '[[> ghost]]', 'PARTIAL_NOT_FOUND'],
    ['burger', '{| $.a.b |}', 'TEMPLATE_FAILED'],
    ['burger', '{| 1 + |}', 'TEMPLATE_SYNTAX'],
    ['burger', '{| fail() |}', 'HELPER_FAILED'],
    ['burger', '{| page |}', 'TEMPLATE_FAILED'],
  ];

  describe.each(['pages/a', 'layouts/base', 'partials/card'])('in %s', (guilty) => {
    test.each(faults)('%s: %s', async (language, tag, code) => {
      const fault = (name) => (name === guilty ? `\n  ${tag}` : '');
      const include = language === 'burger' ? '{|@ card |}' : '[[> card]]';
      const files = {
        [`pages/a.${language}`]: inLayout('base', `${fault('pages/a')}\n${include}`),
        [`layouts/base.${language}`]: inLayout('none', `{% body %}${fault('layouts/base')}`),
        [`partials/card.${language}`]: inLayout('none', fault('partials/card')),
      };
      const error = await buildError(files, (app) => app.helper('fail', () => Promise.reject(new Error('no'))));
      expect(error).toBeInstanceOf(MillraceError);
      expect(error).toMatchObject({ code, place: `${guilty}.${language}:6:3` });
    });
  });

  test.each([
    ['sideburns', '[[> fotter]]', '[[> loop]]'],
    ['burger', '{|@ fotter.burger |}', '{|@ loop |}'],
  ])('%s suggests a partial, and names a cycle', async (language, misspelt, loop) => {
    const partials = { [`partials/footer.${language}`]: '', [`partials/loop.${language}`]: loop };
    expect((await buildError({ ...partials, [`pages/a.${language}`]: misspelt })).hint).toBe('Did you mean "footer"?');
    expect((await buildError({ ...partials, [`pages/a.${language}`]: loop })).reason).toMatch(
      /: loop\S* → loop\S* → …$/,
    );
  });
});
