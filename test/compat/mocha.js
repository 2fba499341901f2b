// The process that run.js starts in a copy of the suite. It reports each test as it starts and ends.
import { once } from 'node:events';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import Mocha from 'mocha';
import assemble from '../../dist/index.js';

const GROUPS = ['templates', 'assemble-core'];

const require = createRequire(import.meta.url);
const [{ only, skip }] = await once(process, 'message');
const skipped = new Set(skip);
const ids = new Map();

// No clock decides a test: with nothing left to wait for, the process just ends.
process.channel.unref();
Mocha.Runnable.prototype.resetTimeout = () => {};

const mocha = new Mocha({ reporter: class {} });
mocha.suite.emit('pre-require', globalThis, '', mocha);
for (const group of GROUPS) {
  const names = fs.readdirSync(`suite/test/${group}`).map((file) => `${group}/${file}`);
  for (const name of names.sort()) if (name.endsWith('.js') && name.includes(only)) declare(name);
}

let current;
const runner = mocha.run(() => runner.listenerCount('pass') > 0 && process.send({}, () => process.exit()));
runner.on('test', (test) => test.isPending() || process.send({ started: (current = ids.get(test)) }));
runner.on('pass', (test) => process.send({ ended: ids.get(test), error: null }));
runner.on('fail', (test, error) => {
  // After an uncaught error or a broken hook, mocha would drop tests, and work may still be going on.
  const isFatal = error.uncaught || !ids.has(test);
  if (isFatal) runner.removeAllListeners();
  process.send(
    { ended: ids.get(test) ?? current, error: error.message || 'It failed' },
    () => isFatal && process.exit(),
  );
});

function declare(name) {
  const file = globalThis.describe(
    `${name} ::`,
    () => void require(path.resolve('suite/test', name))(assemble, {}, {}),
  );
  const seen = new Map();
  file.eachTest((test) => {
    const title = test.fullTitle();
    seen.set(title, (seen.get(title) ?? 0) + 1);
    ids.set(test, seen.get(title) > 1 ? `${title} #${seen.get(title)}` : title);
    if (skipped.has(ids.get(test))) test.pending = true;
  });
}
