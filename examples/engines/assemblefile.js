import consolidate from '@ladjs/consolidate';
import lodash from 'engine-lodash';
import assemble, { markdown } from 'millrace';

const app = assemble({ layout: 'exhibit', standardHandlebars: true });
app.use(markdown());

// Handlebars, Sideburns and Burger are built in. The others take a line each.
const settings = { frontMatter: true };
app.engine('pug', consolidate.pug, settings);
app.engine('ejs', consolidate.ejs, settings);
app.engine('njk', consolidate.nunjucks, settings);
app.engine('tmpl', lodash, settings);

// An engine can be any function from text to text. This one puts a partial in place of each %%name%%.
async function fill(text, { helpers }) {
  return text.replace(/%%(\w+)%%/g, (_, name) => helpers.partial(name));
}
app.engine('fill', fill, settings);

app.helper('fare', (kroner) => `${kroner} kr`);
app.helper('source', function () {
  return this.view.orig;
});
app.helper('exhibits', function () {
  const all = Object.values(this.app.views.pages).map((page) => ({ ...page.data, url: `${page.stem}.html` }));
  return all.filter((page) => page.order).sort((one, other) => one.order - other.order);
});

app.postRender(/./, (view) => {
  if (!view.isPartial) view.extname = '.html';
});

app.data('data/*.yml');
app.partials('partials/*');
app.layouts('layouts/*');
app.pages('pages/*');

app.task('html', () => app.toStream('pages').pipe(app.renderFile()).pipe(app.dest('dist')));
app.task('assets', () => app.copy('assets/*', 'dist'));
app.task('default', app.parallel('html', 'assets'));

export default app;
