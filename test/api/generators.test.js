import assemble from 'millrace';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';

function withDocs() {
  const ran = [];
  const task = (app, name, label) => app.task(name, () => void ran.push(label));
  const app = assemble({ theme: 'dark' }).register('docs', (docs) => {
    task(docs, 'html', `html ${docs.option('theme')}`).task('default', ['html']);
    docs.register('api', (api) => task(api, 'list', 'api'));
  });
  return { app, ran, task };
}

test.each([
  ['docs:html', 'html dark'],
  ['docs', 'html dark'],
  ['docs.api:list', 'api'],
])('%s runs in its generator, also as a dependency', async (name, label) => {
  const { app, ran } = withDocs();
  await app.task('all', [name]).build([name, 'all']);
  expect(ran).toEqual([label, label]);
});

test('a task of that exact name wins', async () => {
  const { app, ran, task } = withDocs();
  await task(app, 'docs:html', 'own').build('docs:html');
  expect(ran).toEqual(['own']);
});

test('a generator is set up once, when first needed, with an app of its own', async () => {
  const calls = [];
  const app = assemble().register('docs', function (docs, base) {
    calls.push([this === docs, docs !== app, base === app]);
    docs.task('default', () => void docs.page('a.hbs', ''));
  });
  expect(calls).toEqual([]);
  await app.build(['docs', 'docs']);
  expect([calls, app.views.pages]).toEqual([[[true, true, true]], {}]);
});

test('an app can be registered as it is, and its failure fails the build', async () => {
  const docs = assemble().task('html', () => Promise.reject(new Error('No')));
  const app = assemble().register('docs', docs);
  await expect(app.build('docs:html')).rejects.toThrow('in task "html": No');
  await expect(app.build('docs:htm')).rejects.toThrow(/Did you mean "html"/);
});

test('the command reads basefile.js, and runs generators', async () => {
  const project = site({
    'basefile.js': `module.exports = function (app, base) {
      app.task('default', function (cb) { console.log('task >', this.name, app === base); cb(); });
      app.register('docs', (docs) => docs.task('html', () => console.log('docs', docs.option('stage'))));
    };`,
  });
  expect((await project.run()).stdout).toContain('task > default true');
  expect((await project.run(['docs:html', '--stage=live'])).stdout).toContain('docs live');
});
