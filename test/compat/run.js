// Runs assemble's own test suite, the package base-test-suite, on the built package. It fails on a test that fails
// without being in differences.js, and on one in there that passes. An argument picks the files whose name holds it.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { npm } from '../support/pack.js';
import { BASELINE, differences, failInAssemble } from './differences.js';

/** A stuck test is noticed when its process runs out of work. This only ends one that keeps busy for ever. */
const SILENCE_MS = 120_000;

const here = (file) => path.join(import.meta.dirname, file);
const [only = ''] = process.argv.slice(2);

install();
const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-compat-')));
try {
  process.exitCode = judge(await runSuite(copySuite(folder))) ? 0 : 1;
} finally {
  fs.rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}

function install() {
  const changed = (file) => fs.statSync(here(file), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  if (changed('node_modules/.package-lock.json') >= changed('package-lock.json')) return;
  console.log("Installing assemble's test suite");
  npm(here('.'), 'ci', '--ignore-scripts');
}

/** The suite writes beside its fixtures, so a copy runs, which finds the packages that the original would. */
function copySuite(parent) {
  const [original, copy] = [here('node_modules/base-test-suite'), path.join(parent, 'work')];
  fs.cpSync(path.join(original, 'suite'), path.join(copy, 'suite'), { recursive: true });
  fs.writeFileSync(path.join(copy, 'package.json'), '{}');
  fs.symlinkSync(here('node_modules'), path.join(parent, 'node_modules'), 'junction');
  const nested = path.join(original, 'node_modules');
  if (fs.existsSync(nested)) fs.symlinkSync(nested, path.join(copy, 'node_modules'), 'junction');
  return copy;
}

/** Each test's error, or null, by its id. A test that crashes or hangs ends its process, and a new one runs the rest. */
async function runSuite(cwd) {
  const results = new Map();
  for (;;) {
    const child = fork(here('mocha.js'), { cwd, stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
    const watchdog = setTimeout(() => child.kill('SIGKILL'), SILENCE_MS);
    let [current, isDone, stderr] = [undefined, false, ''];
    child.stderr.on('data', (chunk) => (stderr += chunk));
    child.on('message', (message) => {
      watchdog.refresh();
      if (message.started) current = message.started;
      else if (message.ended) results.set(message.ended, results.get(message.ended) ?? message.error);
      else isDone = true;
    });
    child.send({ only, skip: [...failInAssemble, ...results.keys()] });
    const [code, signal] = await once(child, 'close');
    clearTimeout(watchdog);

    if (isDone) return results;
    if (!current) throw new Error(`The suite did not start:\n${stderr}`);
    if (!results.has(current)) results.set(current, `It never finished (${signal ?? `exit code ${code}`})`);
  }
}

function judge(results) {
  const known = new Set(differences.flatMap(({ tests }) => tests));
  const problems = [];
  for (const [id, error] of results) {
    if (error && !known.has(id)) problems.push(`Fails: ${id}\n  ${error}`);
    if (!error && known.has(id)) problems.push(`Passes, so take it out of differences.js: ${id}`);
  }
  if (!only) {
    for (const id of known) if (!results.has(id)) problems.push(`Is in differences.js, but no test: ${id}`);
    if (results.size !== BASELINE) problems.push(`${results.size} tests ran, not ${BASELINE}`);
  }
  if (results.size === 0) problems.push(`No file's name holds "${only}"`);

  for (const { reason, tests } of differences) {
    const count = tests.filter((id) => results.get(id)).length;
    if (count > 0) console.log(`${count} known to differ: ${reason}`);
  }
  for (const problem of problems) console.error(problem);
  console.log(`${[...results.values()].filter((error) => !error).length} of ${results.size} tests pass`);
  return problems.length === 0;
}
