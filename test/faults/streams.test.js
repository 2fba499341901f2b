import { expect, test } from 'vitest';
import { assemblefile, numbered } from '../support/input.js';
import { site } from '../support/site.js';

const through = (transform) => `
  import { PassThrough, Readable, Transform } from 'node:stream';
  const stage = new Transform({ objectMode: true, transform(file, _, next) { ${transform} } });
  app.task('default', () => app.src('in/*').pipe(stage).pipe(app.dest('out')));`;

const halfThen = (ending) =>
  `const body = (file.contents = new PassThrough()); body.write('half'); ${ending}; next(null, file);`;

test.each([
  ['fails halfway', halfThen("setTimeout(() => body.destroy(new Error('cut off')), 200)"), /a\.txt.*cut off/],
  ['fails at once', halfThen("body.destroy(new Error('cut off'))"), /a\.txt.*cut off/],
  ['closes early', halfThen('setTimeout(() => body.destroy(), 200)'), /a\.txt.*(?:close|never)/],
  ['never ends', halfThen(''), /a\.txt.*never/],
])('contents whose stream %s leave the old file', async (_, transform, message) => {
  const project = site({ ...assemblefile(through(transform)), 'in/a.txt': 'new', 'out/a.txt': 'old' });
  const { code, stderr } = await project.run();
  expect(code).toBe(1);
  expect(stderr.split('\n')[0]).toMatch(message);
  expect(project.tree('out')).toEqual({ 'a.txt': 'old' });
});

test.each([
  ['passes an error', "next(new Error('broke'))", /broke/],
  ['throws', "throw new Error('broke')", /broke/],
  ['throws later', "setTimeout(() => { throw new Error('broke') })", /broke/],
  ['emits an error', "this.emit('error', new Error('broke'))", /broke/],
  ['is destroyed', 'this.destroy()', /"default"/],
  ['never calls back', '', /"default" can never finish/],
])('a stage that %s fails the build, and leaves whole files', async (_, fault, message) => {
  const project = site({
    ...assemblefile(through(`if (file.stem !== '40') return next(null, file); ${fault};`)),
    ...numbered(60, (n) => [`in/${n}.txt`, 'new']),
    ...numbered(60, (n) => [`out/${n}.txt`, 'old']),
  });
  const { code, stderr } = await project.run();
  expect(code).toBe(1);
  expect(stderr.split('\n')[0]).toMatch(message);
  expect(project.list('out').length).toBe(60);
  expect(project.read('out/40.txt')).toBe('old');
  for (const text of Object.values(project.tree('out'))) expect(text).toBeOneOf(['old', 'new']);
});
