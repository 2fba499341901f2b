import assemble, { markdown } from 'millrace';
import { site } from '../support/site.js';

/** A post's source, from lines of front matter. */
export const page = (fields, body = '') => `---\n${fields}\n---\n${body}`;

/**
 * A project whose `posts` and `pages` folders are collections, loaded with `toStream` or with `src`.
 * `build` builds it with the same app each time, and returns what that build wrote.
 */
export function kit(files, plugins, { way = 'toStream', options, posts, after } = {}) {
  const project = site(files);
  const make = () => {
    const app = assemble({ standardHandlebars: true, ...options }).use(markdown({ headingIds: false }));
    for (const plugin of plugins) app.use(plugin);
    app.data('data/*');
    app.layouts('layouts/*');
    app.partials('partials/*');
    app.create('posts', posts);
    if (way === 'toStream') for (const name of ['posts', 'pages']) app[name](`${name}/**/*.*`);
    const source = (name) => (way === 'src' ? app.src(`${name}/**/*.*`, { collection: name }) : app.toStream(name));
    // The pages that list come first, so that nothing they list has been rendered.
    app.task('html', () => source('pages').pipe(source('posts')).pipe(app.renderFile()).pipe(app.dest('out')));
    app.task('default', ['html'], () => after?.(app));
    return app;
  };
  const run = async (app) => {
    if (project.list('out').length > 0) project.remove('out');
    await app.build();
    return project.tree('out');
  };
  const app = make();
  return { ...project, app, build: () => run(app), cleanBuild: () => run(make()) };
}

export const WAYS = ['toStream', 'src'];
