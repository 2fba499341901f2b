// Each generator builds the same Markdown posts in its own way.
import { eleventy, hugo, metalsmith, millrace } from '../tools.js';

export default [
  {
    name: 'posts',
    title: 'Markdown posts',
    pages: 4000,
    run({ race }) {
      const { Millrace, Hugo } = race([millrace(), hugo(), eleventy(), metalsmith()], { same: 'html' });
      return [{ label: "Time, as a share of Hugo's", value: Millrace.seconds / Hugo?.seconds, atMost: 0.85, aim: 0.5 }];
    },
  },
  {
    name: 'large',
    title: 'Markdown posts',
    pages: 40_000,
    run({ race, pages }) {
      const tenth = { ...millrace(), name: 'Millrace, a tenth of them', pages: Math.ceil(pages / 10) };
      const { Millrace, [tenth.name]: small } = race([millrace(), hugo(), eleventy(), tenth], { same: 'html' });
      return [
        { label: 'Peak memory, MB', value: Millrace.megabytes, atMost: 400, aim: 300 },
        { label: 'Time, as a multiple of that for a tenth', value: Millrace.seconds / small.seconds, atMost: 11 },
      ];
    },
  },
];
