import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';

/** Loaded into the watcher's processes. The one that builds prints its heap when the benchmark asks. */
const PROBE = `if (process.send) {
  require('node:v8').setFlagsFromString('--expose-gc');
  const collect = require('node:vm').runInNewContext('gc');
  process.stdin.on('data', () => (collect(), console.log('heap ' + process.memoryUsage().heapUsed))).unref();
}`;
/** Longer than the watcher needs to take stock after a build. */
const PAUSE_MS = 100;

/** Starts `millrace --watch` in a site, and waits for its first build. */
export async function startWatcher(site, args = []) {
  const probe = path.join(site, 'probe.cjs');
  fs.writeFileSync(probe, PROBE);
  const command = ['--require', probe, 'node_modules/millrace/bin/millrace.js', '--watch', ...args];
  const child = spawn(process.execPath, command, { cwd: site, stdio: ['pipe', 'pipe', 'inherit'] });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  const lineLike = async (pattern) => {
    for (let line = await lines.next(); !line.done; line = await lines.next())
      if (pattern.test(line.value)) return line.value;
    throw new Error('The watcher has ended');
  };
  await lineLike(/^Watching/);
  await sleep(2000);

  return {
    /** The milliseconds from saving a file to the end of the build that writes `output` with `mark` in it. */
    async save(source, text, output, mark) {
      const start = performance.now();
      fs.writeFileSync(path.join(site, source), text);
      do await lineLike(/^Finished/);
      while (!fs.readFileSync(path.join(site, output), 'utf8').includes(mark));
      const milliseconds = performance.now() - start;
      await lineLike(/^Watching/);
      await sleep(PAUSE_MS);
      return milliseconds;
    },
    async heap() {
      child.stdin.write('\n');
      return Number((await lineLike(/^heap /)).slice(5));
    },
    async stop() {
      child.kill();
      await once(child, 'close');
    },
  };
}
