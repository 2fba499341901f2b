import assemble from 'millrace';
import { site } from './site.js';

/** The ways in which editors save one text. */
export const savedAs = {
  'UTF-8': (text) => Buffer.from(text),
  'UTF-8 with a byte-order mark': (text) => Buffer.from(`\ufeff${text}`),
  'UTF-16LE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'UTF-16BE': (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  'UTF-16 without a mark': (text) => Buffer.from(text, 'utf16le'),
  'Windows-1252': (text) => Buffer.from(text.replaceAll('€', '\x80').replaceAll('’', '\x92'), 'latin1'),
  CRLF: (text) => Buffer.from(text.replaceAll('\n', '\r\n')),
  CR: (text) => Buffer.from(text.replaceAll('\n', '\r')),
};

/** The error that a function throws or a promise rejects with. */
export async function failure(work) {
  try {
    await (typeof work === 'function' ? work() : work);
  } catch (error) {
    return error;
  }
  throw new Error('Expected a failure');
}

/** What a data file holds. */
export function dataOf(name, contents) {
  const project = site({ [name]: contents });
  return assemble().data(project.path(name), { namespace: 'it' }).data('it');
}

/** The front matter and body of a page. */
export async function pageOf(content, app = assemble()) {
  const view = app.on('error', () => {}).page('page.md', { content });
  const { ext: _, ...data } = view.data;
  const page = { data, body: view.content };
  await app.render(view, { layout: false });
  return page;
}

/** Renders `pages` into `out`, with whatever is in `layouts`, `partials` and `data`. */
export function buildSite(app = assemble()) {
  app.layouts('layouts/**/*.hbs');
  app.partials('partials/**/*.hbs');
  app.data('data/*');
  app.task('default', () => app.src('pages/**/*.{hbs,md}').pipe(app.renderFile()).pipe(app.dest('out')));
  return app.build();
}

/** An assemblefile around some lines that use `app`. */
export function assemblefile(lines) {
  const head = "import fs from 'node:fs';\nimport assemble from 'millrace';\nconst app = assemble();";
  return { 'assemblefile.mjs': `${head}\n${lines}\nexport default app;\n` };
}

/** `count` files, named and filled by a function of their number. */
export function numbered(count, entry) {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => entry(index)));
}
