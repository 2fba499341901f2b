import fs from 'node:fs';
import http from 'node:http';
import path from 'node:path';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { openPage } from '../support/browser.js';
import { execute, root, site } from '../support/site.js';

test('millrace/sideburns is the function that millrace exports, imported or required', async () => {
  site({
    'main.cjs': `
      const required = require('millrace/sideburns');
      import('millrace/sideburns').then((entry) => {
        const all = [required.sideburns, entry.default, entry.sideburns, require('millrace').sideburns];
        console.log(required('[[same]]', { same: all.every((each) => each === required) }));
      });`,
  });
  expect((await execute(process.execPath, ['main.cjs'])).stdout).toBe('true\n');
});

test('it runs in a browser, unbundled and where eval is forbidden', async (context) => {
  const page = await openPage(context);
  const files = {
    '/': '<!doctype html><ul></ul><p></p><script type="module" src="/main.js"></script>',
    '/main.js': `
      import sideburns from '/dist/sideburns.js';
      sideburns.addInclude('row', '<li>[[!port.name]]</li>');
      const ports = [{ name: 'Oslo' }, { name: '<b>Bodø</b>' }];
      document.querySelector('ul').innerHTML = sideburns('[[* ports]][[> row]][[/* ports]]', { ports }, { escape: 'xml' });
      try {
        sideburns('\\n[[/* ports]]');
      } catch (error) {
        document.querySelector('p').textContent = (error instanceof SyntaxError) + ' ' + error.message;
      }`,
  };
  for (const name of fs.readdirSync(path.join(root, 'dist')).filter((file) => file.endsWith('.js'))) {
    files[`/dist/${name}`] = fs.readFileSync(path.join(root, 'dist', name));
  }
  const server = http.createServer(({ url }, response) => {
    response.writeHead(url in files ? 200 : 404, {
      'content-type': `${url === '/' ? 'text/html' : 'text/javascript'}; charset=utf-8`,
      'content-security-policy': "default-src 'self'",
    });
    response.end(files[url]);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());

  await page.goto(`http://127.0.0.1:${server.address().port}/`);
  expect(await page.locator('li').allTextContents()).toEqual(['Oslo', '<b>Bodø</b>']);
  expect(await page.textContent('p')).toBe('true <template>:2:1: [[/* ports]] closes nothing');
});
