// One sharded task, with and without threads.
import { millrace } from '../tools.js';

export default [
  {
    name: 'jobs',
    title: 'Handlebars pages, on threads',
    pages: 20_000,
    run({ race }) {
      const entrants = [millrace('pages'), { ...millrace('pages', '--jobs', '2'), name: 'Millrace --jobs 2' }];
      const results = race(entrants);
      const [plain, threads] = entrants.map(({ name }) => results[name].seconds);
      return [{ label: "Time with --jobs 2, as a share of a plain build's", value: threads / plain, atMost: 0.66 }];
    },
  },
];
