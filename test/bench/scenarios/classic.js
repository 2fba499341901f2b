// One unchanged assemblefile, on assemble and on Millrace. The output must be the same to the byte.
import { assemble, gulp, millrace } from '../tools.js';

function classic(task, title, { peer, atMost, aim }, ...others) {
  const args = ['--file', 'classic.cjs', task];
  return {
    name: `classic-${task}`,
    title,
    pages: 4000,
    run({ race }) {
      const results = race([millrace(...args), assemble(...args), ...others]);
      const value = results.Millrace.seconds / results[peer]?.seconds;
      return [{ label: `Time, as a share of ${peer}'s`, value, atMost, aim }];
    },
  };
}

export default [
  classic('blog', 'Markdown posts, in an assemble project', { peer: 'assemble', atMost: 0.2 }),
  classic('pages', 'Handlebars pages, in an assemble project', { peer: 'assemble', atMost: 0.25, aim: 0.1 }),
  classic('copy', 'files copied', { peer: 'gulp', atMost: 0.4 }, gulp('--gulpfile', 'gulpfile.cjs', 'copy')),
];
