import fs from 'node:fs';
import path from 'node:path';
import { writeProjects } from './projects.js';

const SYLLABLES = 'ba ke li mo nu ra se ti vo wa der lin cor pex sam tor'.split(' ');
const times = (n, fn) => Array.from({ length: n }, (_, i) => fn(i));

/** Writes one seeded blog in the layout of each generator, so that all build the same pages. */
export function makeSite(dir, pages, seed = 1) {
  const { random, word, words, paragraph } = prose(seed);
  const frontMatter = (i) => `---
title: Post ${i} ${words(3)}
date: 20${10 + random(15)}-0${1 + random(9)}-${10 + random(18)}
description: "${words(12)}"
tags: [t${random(25)}, t${25 + random(25)}]
---
`;
  const markdown = () =>
    [
      paragraph(),
      `## ${words(3)}`,
      paragraph(),
      times(4, () => `- ${words(6)}`).join('\n'),
      paragraph(),
      `\`\`\`\n${times(4, () => words(5)).join('\n')}\n\`\`\``,
      `## ${words(3)}`,
      paragraph(),
      `| a | b |\n| - | - |\n${times(3, () => `| ${word()} | ${word()} |`).join('\n')}`,
      `> ${words(20)}`,
      paragraph(),
    ].join('\n\n') + '\n';
  const tags = [
    () => '{{description}}',
    () => '{{site.name}}',
    () => `{{site.nav.${random(12)}.label}}`,
    () => '{{> footer}}',
    () => `{{#if ${word()}}}${words(3)}{{else}}${words(3)}{{/if}}`,
    () => '{{#each tags}}<i>{{this}} of {{../title}}</i>{{/each}}',
  ];
  const handlebars = () =>
    `${times(5, () => `<h2>${words(3)}</h2>\n<p>${words(70)} ${tags[random(tags.length)]()}</p>`).join('\n')}\n`;

  function write(file, text) {
    fs.mkdirSync(path.dirname(path.join(dir, file)), { recursive: true });
    fs.writeFileSync(path.join(dir, file), text);
  }

  for (let i = 0; i < pages; i++) {
    const name = `s${i % 20}/post-${i}`;
    write(`content/${name}.md`, frontMatter(i) + markdown());
    write(`pages/${name}.hbs`, frontMatter(i) + handlebars());
  }

  write(
    'data/site.json',
    JSON.stringify({ name: 'Bench', nav: times(12, () => ({ label: word(), url: `/${word()}.html` })) }),
  );
  writeProjects(write);
}

/** Made-up words, the same for the same seed. */
function prose(seed) {
  let state = seed;
  const random = (n) => Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * n);
  const vocabulary = times(3000, () => times(1 + random(3), () => SYLLABLES[random(16)]).join(''));
  const word = () => vocabulary[random(vocabulary.length)];
  const words = (n) => times(n, word).join(' ');
  const marks = [(w) => `*${w}*`, (w) => `**${w}**`, (w) => `\`${w}\``, (w) => `[${w}](/${w}.html)`];
  const paragraph = () =>
    `${times(50 + random(30), () => (random(15) ? word() : marks[random(4)](word()))).join(' ')}.`;
  return { random, word, words, paragraph };
}
