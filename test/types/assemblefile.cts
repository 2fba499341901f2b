import assemble = require('millrace');
import less = require('gulp-less');

const app = assemble<'post'>();
app.use(assemble.markdown());
app.create('posts');
app.post('hello.md', { content: '# Hello' });
app.onLoad(/\.md$/, (view, next) => next(view.stem ? null : new assemble.MillraceError('NO_NAME', 'It has no name')));
app.task('default', () => app.src('styles/*.less').pipe(less()).pipe(app.dest('dist')));

// @ts-expect-error: the types are as strict through `require`
app.dest(1);

export = app;
