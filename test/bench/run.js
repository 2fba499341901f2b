// `npm run bench`. Each file in scenarios/ exports a list of { name, title, pages, run }.
// `run({ pages, runs, race, workspace })` measures, and returns its targets as { label, value, atMost, aim }.
import fs from 'node:fs';
import os from 'node:os';
import { parseArgs } from 'node:util';
import { chart } from './chart.js';
import { race } from './race.js';
import { heading, report } from './report.js';
import { hugo } from './tools.js';
import { Workspace } from './workspace.js';

const files = fs.readdirSync(new URL('scenarios', import.meta.url)).sort();
const scenarios = (await Promise.all(files.map((file) => import(`./scenarios/${file}`)))).flatMap(
  (file) => file.default,
);

const USAGE = `Usage: npm run bench -- [scenario ...] [options]

  --runs N         runs of each tool (default 5)
  --scale X        multiply every page count by X; the targets are set for 1
  --without TOOL   leave a peer out; may be repeated
  --chart FILE     also write the results as an SVG chart

Scenarios (default: all)
${scenarios.map((scenario) => `  ${scenario.name.padEnd(17)}${heading(scenario)}`).join('\n')}`;

const { values: flags, positionals: names } = parseArgs({
  allowPositionals: true,
  options: {
    runs: { type: 'string', default: '5' },
    scale: { type: 'string', default: '1' },
    without: { type: 'string', multiple: true, default: [] },
    chart: { type: 'string' },
    help: { type: 'boolean' },
  },
});
const runs = Number(flags.runs);
const scale = Number(flags.scale);
const chosen = names.length > 0 ? names.map((name) => scenarios.find((scenario) => scenario.name === name)) : scenarios;
if (flags.help || chosen.includes(undefined) || !(Number.isInteger(runs) && runs > 0 && scale > 0)) {
  console.log(USAGE);
  process.exit(flags.help ? 0 : 2);
}

const workspace = new Workspace();
process.on('exit', () => workspace.remove());

const machine = [`${os.availableParallelism()} cores`, os.cpus()[0]?.model, `Node ${process.version}`];
if (hugo().version) machine.push(`Hugo ${hugo().version}`);
const method = `Whole-process medians of ${runs} runs: ${machine.join(', ')}.`;
console.log(method);

const finished = [];
for (const scenario of chosen) {
  finished.push(await perform(scenario));
  console.log(report(finished.at(-1)));
}
if (flags.chart) fs.writeFileSync(flags.chart, chart(finished, method));

async function perform({ title, pages: fullSize, run }) {
  const pages = Math.ceil(fullSize * scale);
  const results = {};
  const skipped = [];
  const enters = (entrant) => {
    const unwanted = flags.without.some((name) => name.toLowerCase() === entrant.name.toLowerCase());
    const skip = unwanted ? 'left out with --without' : entrant.skip;
    if (skip) skipped.push({ name: entrant.name, skip });
    return !skip;
  };
  const raceHere = (entrants, options) =>
    Object.assign(results, race(workspace, entrants.filter(enters), { pages, runs, ...options }));
  return { title, pages, results, skipped, targets: await run({ pages, runs, workspace, race: raceHere }) };
}
