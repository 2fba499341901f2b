import htmlmin from 'gulp-htmlmin';
import less from 'gulp-less';
import assemble from 'millrace';

const app = assemble<'recipe'>({ standardHandlebars: true });
app.create('recipes');

// Middleware: each page learns its address and the way back to the top, so the site works from any folder.
app.onLoad(/\.hbs$/, (view, next) => {
  const parts = view.relative.replace(/\.hbs$/, '.html').split(/[\\/]/);
  view.data.url = parts.join('/');
  view.data.root = '../'.repeat(parts.length - 1);
  next();
});
app.postRender(/\.hbs$/, (view, next) => {
  view.extname = '.html';
  next();
});

// A helper: bakers give each ingredient as a percentage of the flour's weight.
app.helper('grams', (percent: number, flour: number) => `${Math.round((flour * percent) / 100)} g`);

app.data('data/*.{json,yml}');
app.partials('templates/partials/*.hbs');
app.layouts('templates/layouts/*.hbs');
app.pages('content/*.hbs');
app.recipes('content/*/*.hbs');

app.task('html', () =>
  app
    .toStream('pages')
    .pipe(app.toStream('recipes'))
    .pipe(app.renderFile())
    .pipe(htmlmin({ collapseWhitespace: true }))
    .pipe(app.dest('dist')),
);
app.task('css', () => app.src('styles/site.less').pipe(less()).pipe(app.dest('dist')));
app.task('images', () => app.copy('images/*', 'dist/images'));
app.task('default', app.parallel('html', 'css', 'images'));

export default app;
