/** An assemblefile with data, layouts and partials loaded, and then some code. */
export const assemblefile = (code) => `import fs from 'node:fs';
import assemble, { markdown } from 'millrace';
const app = assemble();
app.data('data/*.json');
app.layouts('layouts/*.hbs');
app.partials('partials/*.hbs');
${code}
export default app;
`;

export const HTML = `app.task('html', () => app.src('pages/**/*.hbs').pipe(app.renderFile()).pipe(app.dest('dist')));`;

export const page = (title, body = '', layout = 'base') => `---\ntitle: ${title}\nlayout: ${layout}\n---\n${body}`;

/** Three pages, of which each reads something that the others do not. */
export const small = (code = `${HTML}\napp.task('default', ['html']);`) => ({
  'assemblefile.mjs': assemblefile(code),
  'data/site.json': '{ "name": "Mill", "motto": "Grind", "unused": 1 }',
  'layouts/base.hbs': '<h1>{{title}} of {{site.name}}</h1>{% body %}',
  'layouts/wide.hbs': '<main>{% body %}</main>',
  'partials/note.hbs': 'a note',
  'pages/a.hbs': page('A', '{{> note}}'),
  'pages/b.hbs': page('B', '{{site.motto}}'),
  'pages/c.hbs': page('C', '{{#if site.banner}}{{site.banner}}{{/if}}', 'wide'),
});
