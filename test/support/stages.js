import { Transform } from 'node:stream';

/** A gulp-style plugin that calls a function with each file, and passes the file on unless that throws. */
export function tap(visit) {
  return new Transform({
    objectMode: true,
    transform(file, _encoding, done) {
      Promise.resolve()
        .then(() => visit(file))
        .then(() => done(null, file), done);
    },
  });
}

/** Runs one function as the default task. */
export function runTask(app, fn) {
  return app.task('default', fn).build();
}

/** Renders a template as a page of the app, and returns the output. */
export async function renderText(app, content, locals) {
  return (await app.render(app.page('page.hbs', { content }), locals)).content;
}
