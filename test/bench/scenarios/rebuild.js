// What a change costs, against building everything.
import fs from 'node:fs';
import path from 'node:path';
import { median } from '../measure.js';
import { millrace } from '../tools.js';
import { startWatcher } from '../watch.js';

const REBUILDS = 200;
/** The first and the last of the rebuilds are compared in groups of this many. */
const GROUP = 20;

const LISTED = {
  'listed.mjs': `import assemble, { listings, markdown, permalinks } from 'millrace';
const app = assemble();
app.use(markdown({ headingIds: false, highlight: false })).use(permalinks()).use(listings());
app.data('data/*.json');
app.partials('templates/partials/*.hbs');
app.layouts('templates/layouts/*.hbs');
app.create('posts');
app.posts('content/**/*.md', { layout: 'post' });
app.pages('lists/*.hbs', { layout: 'base' });
app.task('default', () => app.toStream('posts').pipe(app.toStream('pages')).pipe(app.renderFile()).pipe(app.dest('out')));
export default app;`,
  'lists/index.hbs': `---\npaginate: { of: posts, size: 20 }\n---\n{{#each pagination.items}}<a href="{{url}}">{{title}}</a>{{/each}}`,
  'lists/tags.hbs': `---\npaginate: { of: posts, by: tags }\n---\n{{#each pagination.items}}<a href="{{url}}">{{title}}</a>{{/each}}`,
};

/** Saves one post after another under a watcher. The site is left as it was. */
async function edit(site, args, count) {
  for (const made of ['out', '.millrace']) fs.rmSync(path.join(site, made), { recursive: true, force: true });
  const watcher = await startWatcher(site, args);
  const originals = new Map();
  const [times, heaps] = [[], []];
  try {
    for (let turn = 1; turn <= count; turn++) {
      const post = `s${turn % 10}/post-${turn % 10}`;
      const source = `content/${post}.md`;
      if (!originals.has(source)) originals.set(source, fs.readFileSync(path.join(site, source), 'utf8'));
      const mark = `Edit number ${turn}.`;
      times.push(await watcher.save(source, `${originals.get(source)}\n${mark}\n`, `out/${post}.html`, mark));
      if (turn === GROUP || turn === count) heaps.push(await watcher.heap());
    }
  } finally {
    await watcher.stop();
    for (const [source, text] of originals) fs.writeFileSync(path.join(site, source), text);
  }
  return { times, heaps };
}

export default [
  {
    name: 'watch',
    title: 'Markdown posts, one saved at a time',
    pages: 4000,
    async run({ race, workspace, pages }) {
      const cold = race([millrace()]).Millrace.seconds * 1000;
      const site = workspace.site(pages);
      const { times, heaps } = await edit(site, [], REBUILDS);
      for (const [file, text] of Object.entries(LISTED)) {
        fs.mkdirSync(path.dirname(path.join(site, file)), { recursive: true });
        fs.writeFileSync(path.join(site, file), text);
      }
      const listed = await edit(site, ['--file', 'listed.mjs'], GROUP);
      const drift = median(times.slice(-GROUP)) / median(times.slice(0, GROUP));
      return [
        { label: 'From save to written, as a share of a cold build', value: median(times) / cold, atMost: 0.1 },
        { label: 'From save to written, ms', value: median(times), atMost: Math.round(cold / 10), aim: 50 },
        { label: `Time after ${REBUILDS} rebuilds, as a multiple of the first`, value: drift, atMost: 1.2 },
        {
          label: `Heap after ${REBUILDS} rebuilds, as a multiple of the first`,
          value: heaps[1] / heaps[0],
          atMost: 1.1,
        },
        {
          label: 'From save to written with pagination and tags, ms',
          value: median(listed.times),
          atMost: Math.round(cold),
        },
      ];
    },
  },
  {
    name: 'incremental',
    title: 'Markdown posts, unchanged since the last build',
    pages: 40_000,
    run({ race }) {
      const first = { ...millrace('--incremental'), name: 'Millrace --incremental, first run' };
      const again = { ...first, name: 'Millrace --incremental, unchanged', prepare: first.command };
      const results = race([millrace(), first, again]);
      const value = results[again.name].seconds / results.Millrace.seconds;
      return [{ label: "An unchanged run's time, as a share of a cold build's", value, atMost: 0.4 }];
    },
  },
];
