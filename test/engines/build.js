import assemble from 'millrace';
import { site } from '../support/site.js';
import { runTask } from '../support/stages.js';

/** Builds the one file in `pages` with the given layouts and partials, and returns its output. */
export async function buildPage(files, configure) {
  const project = site(files);
  const app = assemble();
  configure?.(app);
  app.layouts('layouts/*');
  app.partials('partials/**/*.*');
  await runTask(app, () => app.src('pages/*').pipe(app.renderFile()).pipe(app.dest('dist')));
  return Object.values(project.tree('dist')).join('|');
}

/** The error of such a build, with its place as `file:line:column` from the project's folder. */
export async function buildError(files, configure) {
  const error = await buildPage(files, configure).then(
    (output) => Promise.reject(new Error(`Expected an error, but got ${JSON.stringify(output)}`)),
    (thrown) => thrown,
  );
  const file = error.file?.replaceAll('\\', '/').replace(/^.*\/site\//, '');
  return Object.assign(error, { place: [file, error.line, error.column].filter(Boolean).join(':') });
}

export const inLayout = (layout, body) => `---\nlayout: ${layout}\ntitle: Q&A\n---\n${body}`;
