// One sharded task, with and without threads, and what its cost per page means for a large site.
import { measure, median } from '../measure.js';
import { millrace } from '../tools.js';

const MILLION = 1e6;

export default [
  {
    name: 'jobs',
    title: 'Handlebars pages, on threads',
    pages: 20_000,
    run({ race, workspace, pages, runs }) {
      const { one, targets } = raceThreads(race);
      const alone = (...args) => {
        const samples = Array.from({ length: runs }, () => measure(millrace(...args).command, workspace.site(pages)));
        return Object.fromEntries(['seconds', 'megabytes'].map((key) => [key, median(samples.map((one) => one[key]))]));
      };
      // A share that is as good as empty shows what every worker pays for the pages of the others.
      const costs = { start: alone('--tasks'), find: alone('pages', '--shard', `1/${MILLION}`), load: alone('load') };
      console.log(projection({ ...costs, build: one }, pages));
      return targets;
    },
  },
  {
    name: 'jobs-minified',
    title: 'Handlebars pages through gulp-htmlmin, on threads',
    pages: 20_000,
    run: ({ race }) => raceThreads(race, '--file', 'minified.mjs').targets,
  },
];

/** A plain build writes its files on a second thread, and `--jobs 1` does not. */
function raceThreads(race, ...args) {
  const withJobs = (jobs) => ({ ...millrace('pages', ...args, '--jobs', jobs), name: `Millrace --jobs ${jobs}` });
  const entrants = [millrace('pages', ...args), withJobs('1'), withJobs('2')];
  const results = race(entrants);
  const [plain, one, two] = entrants.map(({ name }) => results[name]);
  const targets = Object.entries({ 'that with --jobs 1': one, "a plain build's": plain }).map(
    ([other, { seconds }]) => ({
      label: `Time with --jobs 2, as a share of ${other}`,
      value: two.seconds / seconds,
      atMost: 0.667,
    }),
  );
  return { one, targets };
}

/** The two tables of docs/scaling.md. */
function projection({ start, ...totals }, pages) {
  const [find, load, build] = [totals.find, totals.load, totals.build].map(({ seconds, megabytes }) => ({
    seconds: ((seconds - start.seconds) / pages) * MILLION,
    gigabytes: (((megabytes - start.megabytes) / pages) * MILLION) / 1000,
  }));
  const perPage = (label, { seconds, gigabytes }) =>
    `| ${label} | ${seconds.toFixed(0)} µs | ${gigabytes.toFixed(1)} kB |`;
  const worker = (fixed, shares) => {
    const [seconds, gigabytes] = ['seconds', 'gigabytes'].map((key) => fixed[key] + (build[key] - fixed[key]) / shares);
    return `${seconds.toFixed(0)} s, ${gigabytes.toFixed(1)} GB`;
  };
  return [
    '\n| For each page | Time | Memory |\n| --- | --- | --- |',
    perPage('Finding it', find),
    perPage('Finding and loading it', load),
    perPage('All of its build', build),
    '\n| Shares of a million pages | Each worker, if pages stand alone | Each worker, if all pages are loaded |\n| --- | --- | --- |',
    ...[1, 4, 16, 64].map((shares) => `| ${shares} | ${worker(find, shares)} | ${worker(load, shares)} |`),
  ].join('\n');
}
