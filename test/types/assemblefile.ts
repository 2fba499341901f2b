// What users write. It has to check as it stands: no casts, and no annotations but those of helpers' own arguments.
import { spawn } from 'node:child_process';
import { Transform } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import htmlmin from 'gulp-htmlmin';
import less from 'gulp-less';
import assemble, { type App, markdown, type Middleware, MillraceError, type Plugin, type View } from 'millrace';

const app = assemble<'post' | 'include' | 'recipe'>({ layout: 'base', standardHandlebars: true });

// Plugins, options and data
const stamp: Plugin<App> = (target) => target.data('built', new Date());
app.use(markdown({ headingIds: false })).use(stamp);
app.use((target) => target.option('drafts', false));
app.data('data/*.{json,yml}').data({ year: 2026 }).data('site.name', 'Mill');
app.dataLoader('txt', (contents) => contents.toString().split('\n'));
export const name: string = app.data('site.name');

// Collections
app.create('posts', { renameKey: (key, view) => view?.stem ?? key });
app.create('includes', { viewType: 'partial' });
app.create('recipes');
app.posts('posts/*.md', { cwd: 'content' });
app.recipes(['recipes/*.hbs', '!recipes/_*']);
app.partials('templates/partials/**/*.hbs');
app.layouts({ 'base.hbs': { content: '{% body %}' } });
app.include('icon.hbs', { content: '<svg/>' });
app.post('hello.md', { content: '# Hello', data: { date: new Date() } }).data.title = 'Hello';
app.posts.option('layout', 'post');

const newest = app
  .list(app.posts)
  .filter((post) => !post.data.draft)
  .sortBy('data.date', { reverse: true });
for (const { current, items } of newest.paginate({ limit: 10 })) {
  app.page(`blog/${current}.hbs`, { content: '', data: { titles: items.map((post) => post.data.title) } });
}
export const tagged: View[] | undefined = newest.groupBy('data.tags').get('bread')?.items;

// Helpers
app.helper('shout', (text: string) => text.toUpperCase());
app.helper('later', async (value: unknown) => value);
app.helper('here', function () {
  return `${this.view.relative} ${this.context.title} ${this.app.posts.getView('hello')?.stem}`;
});
app.helper('bold', function (options) {
  return `<b>${options.fn(this)}</b>`;
});
app.asyncHelper('slow', (value: string, _options, done) => done(null, value));
app.helpers({ double: (value: number) => value * 2 }).helpers('helpers/*.ts');
app.engine('txt', (text, locals, done) => done(null, text.replace('NAME', locals.name)));

// Middleware and events
const count: Middleware<View> = (view, next) => {
  view.data.words = view.content.split(/\s+/).length;
  next();
};
app.onLoad(/\.md$/, count);
app.preRender('/posts/:name', async (view) => {
  view.content = view.content.trim();
});
app.posts.postRender(/./, (view, next) => {
  view.extname = '.html';
  next();
});
app.on('task:finished', (task, timing) => console.log(task.name, timing.milliseconds));

// Tasks and streams
const own = () => new Transform({ objectMode: true, transform: (file, _encoding, done) => done(null, file) });
app.task('html', () =>
  app
    .toStream('pages')
    .pipe(app.toStream('posts', (_key, view) => !view.data.draft))
    .pipe(app.renderFile({ production: true }))
    .pipe(htmlmin({ collapseWhitespace: true }))
    .pipe(own())
    .pipe(app.dest((file) => `dist/${file.data.lang}`)),
);
app.task('css', () =>
  app
    .src('styles/*.less', { sourcemaps: true })
    .pipe(less())
    .pipe(app.dest('dist', { sourcemaps: '.' })),
);
app.task('feed', () => pipeline(app.src('feed.xml', { layout: false }), app.renderFile('hbs'), app.dest('dist')));
app.task('assets', { flow: 'parallel' }, ['css', 'feed'], () => app.copy('static/**', 'dist', { dot: true }));
app.task('deploy', ['default'], () => spawn('rsync', ['-a', 'dist/', 'public']));
app.task('log', function (done) {
  console.log(this.name, this.app.cwd);
  done();
});
app.task('default', app.series('log', app.parallel('html', 'assets')));
app.register('docs', (docs, base) => docs.task('default', () => docs.copy('docs/**', base.cwd)));

export async function preview(): Promise<string> {
  try {
    await app.build(['html', 'css']);
    return (await app.render('hello', { preview: true })).content;
  } catch (error) {
    if (error instanceof MillraceError) return `${error.code} at ${error.file}:${error.line}`;
    throw error;
  }
}
app.build('default', (error) => console.log(error?.message));

export default app;
