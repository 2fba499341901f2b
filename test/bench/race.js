import fs from 'node:fs';
import path from 'node:path';
import { measure, median } from './measure.js';
import { differences, fingerprint } from './outputs.js';

/**
 * Times tools on generated sites, taking turns so that a change in the machine's speed falls on all of them.
 * Every run starts without output or build cache, and must write what the first tool wrote for that site.
 *
 * An entrant is a tool from tools.js, and may add `pages` (a site of another size) and `prepare` (a command that
 * runs untimed before each run, to fill a cache). Returns each one's medians by name.
 */
export function race(workspace, entrants, { pages, runs, same = 'bytes' }) {
  const samples = new Map(entrants.map((entrant) => [entrant, []]));
  const expected = new Map();

  for (let round = 0; round < runs; round++) {
    for (const turn of entrants.keys()) {
      const entrant = entrants[(round + turn) % entrants.length];
      const size = entrant.pages ?? pages;
      const site = workspace.site(size);
      if (entrant.install) workspace.link(site, entrant.install);
      for (const made of ['out', '.millrace']) fs.rmSync(path.join(site, made), { recursive: true, force: true });
      if (entrant.prepare) measure(entrant.prepare, site);

      const sample = measure(entrant.command, site);
      samples.get(entrant).push(sample);
      console.error(`  run ${round + 1} of ${runs}: ${entrant.name} ${sample.seconds.toFixed(2)} s`);

      const output = { name: entrant.name, files: fingerprint(path.join(site, 'out'), same) };
      if (!expected.has(size)) expected.set(size, output);
      check(output, expected.get(size), size);
    }
  }
  return Object.fromEntries([...samples].map(([{ name }, taken]) => [name, summarize(taken)]));
}

function check({ name, files }, expected, pages) {
  if (files.size !== pages) throw new Error(`${name} wrote ${files.size} files for ${pages} pages`);
  const wrong = differences(files, expected.files);
  if (wrong.length > 0)
    throw new Error(`${name} and ${expected.name} differ in ${wrong.length} files, first ${wrong[0]}`);
}

function summarize(samples) {
  const times = samples.map(({ seconds }) => seconds);
  return {
    seconds: median(times),
    range: [Math.min(...times), Math.max(...times)],
    megabytes: median(samples.map(({ megabytes }) => megabytes)),
  };
}
