// Each of these has to be refused. The compiler reports a line that is not.
import assemble, { markdown } from 'millrace';

const app = assemble();

// @ts-expect-error: a misspelt method
app.rendrFile();
// @ts-expect-error: a singular name that was not declared
app.post('a.md', { content: '' });
// @ts-expect-error: no folder
app.dest();
// @ts-expect-error: an unknown value
app.dest('dist', { onCollision: 'ignore' });
// @ts-expect-error: a misspelt option
app.dest('dist', { overwite: false });
// @ts-expect-error: a function that gives no folder
app.dest(() => 1);
// @ts-expect-error: not a glob
app.src(/\.md$/);
// @ts-expect-error: not a glob
app.pages(1);
// @ts-expect-error: an unknown view type
app.create('posts', { viewType: 'page' });
// @ts-expect-error: not a function
app.helper('year', 2026);
// @ts-expect-error: no pattern
app.onLoad(() => {});
// @ts-expect-error: content is text
app.preRender(/./, (view) => view.content.toFixed());
// @ts-expect-error: a stream, where a function that makes it belongs
app.task('css', ['clean'], app.src('*.css'));
// @ts-expect-error: a stream, where a function that makes it belongs
app.task('css', app.src('*.css'));
// @ts-expect-error: an unknown flow
app.task('all', { flow: 'together' }, ['a', 'b']);
// @ts-expect-error: with a callback there is no promise
app.build('default', () => {}).then();
// @ts-expect-error: a misspelt option
app.use(markdown({ headingId: false }));
// @ts-expect-error: the plugin's factory, not the plugin
app.use(markdown);
