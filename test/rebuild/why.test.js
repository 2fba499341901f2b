import fs from 'node:fs';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';
import { incremental, save, watching } from '../support/watching.js';
import { HTML, small } from './sites.js';

test('--why tells what a file was built from, and why it was last built', async () => {
  const project = site(small());
  const why = async (file) => (await project.run(['--why', file])).output;
  expect(await why('dist/a.hbs')).toContain('NO_RECORD');

  const running = await watching(project);
  await running.after({ 'data/site.json': '{ "name": "Mill", "motto": "Turn" }' });
  await running.after({ 'partials/note.hbs': 'new' });
  await running.stop();
  const text = await why('dist/a.hbs');
  for (const line of [
    /task +html/,
    /source +pages\/a\.hbs/,
    /layout +layouts\/base\.hbs/,
    /data +data\/site\.json: site\.name\n/,
    /because the partial partials\/note\.hbs changed/,
  ])
    expect(text).toMatch(line);
  expect(await why('dist/b.hbs')).toContain('because site.motto (data/site.json) changed');
  expect(await why('dist/aa.hbs')).toMatch(/Did you mean "dist\/a\.hbs".*NOT_AN_OUTPUT/);
});

test('--dry-run lists what would be written and removed, and changes nothing', async () => {
  const project = site(small(`${HTML}\napp.task('clean', () => fs.rmSync('dist', { recursive: true }));`));
  expect((await project.run(['html', '--dry-run'])).stdout).toContain('write  dist/a.hbs\nwrite  dist/b.hbs');
  expect(['dist', '.millrace'].filter((name) => fs.existsSync(name))).toEqual([]);

  await incremental(project, ['html']);
  save(project, { 'pages/a.hbs': 'A', 'pages/b.hbs': null });
  const before = [project.tree('dist'), project.tree('.millrace')];
  const { output } = await incremental(project, ['html', '--dry-run']);
  expect(output.match(/^(?:write|remove).*/gm)).toEqual(['write  dist/a.hbs', 'remove dist/b.hbs']);
  expect((await project.run(['clean', '--dry-run'])).stdout).toContain('remove dist (by a task itself)');
  expect([project.tree('dist'), project.tree('.millrace')]).toEqual(before);
});
