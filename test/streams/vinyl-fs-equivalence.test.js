// Plain buffered files are read and written without vinyl-fs. That path has to do what vinyl-fs does, apart from
// what is meant to differ: the order of files, the times of output, and that no bytes are decoded.
import fs from 'node:fs';
import path from 'node:path';
import fc from 'fast-check';
import assemble from 'millrace';
import vinylFs from 'vinyl-fs';
import { expect, test } from 'vitest';
import { site } from '../support/site.js';

const BOM = Buffer.from('\ufeff');
const SETTINGS = { seed: 1, numRuns: 60 };

const folder = fc.constantFrom('', 'a/', 'a/b/', 'two words/', '.hidden/');
const name = fc.constantFrom('x.txt', 'y.css', 'z.min.js', 'é ü.txt', 'plain', '.dot.txt');
const text = fc.string({ unit: 'grapheme' }).map((one) => Buffer.from(one));
const binary = fc.uint8Array().map((bytes) => Buffer.from([0x89, 0, ...bytes]));
const fileOf = (contents) => fc.record({ contents, mode: fc.constantFrom(0o644, 0o600, 0o755, 0o666) });
const treeOf = (contents) =>
  fc.dictionary(
    fc.tuple(folder, name).map((parts) => parts.join('')),
    fileOf(contents),
    { maxKeys: 8 },
  );
const some = (options) => fc.record(options, { requiredKeys: [] });

const anyTree = treeOf(fc.oneof(text, binary));
const globs = fc.constantFrom(
  '**/*',
  '*',
  '**/*.txt',
  '*/*.{css,js}',
  ['**/*.*', '!a/**/*.txt'],
  ['**/*.css', '**/*.js'],
);
const srcOptions = some({ dot: fc.boolean(), cwdbase: fc.boolean(), base: fc.constantFrom('.', 'in') });
const destOptions = some({
  mode: fc.constantFrom(0o640, 0o777, (file) => (file.extname === '.js' ? 0o700 : 0o644)),
  dirMode: fc.constant(0o750),
  overwrite: fc.constantFrom(true, false, (file) => file.extname === '.txt'),
});

function plant(top, tree) {
  fs.rmSync(top, { recursive: true, force: true });
  fs.mkdirSync(top, { recursive: true });
  for (const [file, { contents, mode }] of Object.entries(tree)) {
    fs.mkdirSync(path.dirname(path.join(top, file)), { recursive: true });
    fs.writeFileSync(path.join(top, file), contents);
    fs.chmodSync(path.join(top, file), mode);
  }
}

/** Everything under a folder, with its mode and bytes. */
function survey(top) {
  const entries = fs.readdirSync(top, { recursive: true }).map((entry) => {
    const stat = fs.lstatSync(path.join(top, entry));
    return [entry, [stat.mode.toString(8), stat.isFile() && fs.readFileSync(path.join(top, entry), 'hex')]];
  });
  return Object.fromEntries(entries);
}

/** What the next plugin would see of each file. */
async function seenAfter(stream) {
  const seen = {};
  await new Promise((resolve, reject) => {
    stream.on('end', resolve).on('error', reject);
    stream.on('data', (file) => {
      const { cwd, relative, history } = file;
      seen[file.path] = {
        cwd,
        base: path.resolve(file.base),
        relative,
        history: [...history],
        mode: file.isNull() || file.stat.mode & 0o777,
        bytes: file.contents?.toString('hex'),
      };
    });
  });
  return seen;
}

const srcByVinylFs = (patterns, options) => vinylFs.src(patterns, { encoding: false, ...options });

test('src gives the same files', async () => {
  site();
  const property = fc.asyncProperty(anyTree, globs, srcOptions, async (tree, patterns, given) => {
    plant('in', tree);
    const options = { cwd: 'in', ...given };
    expect(await seenAfter(assemble().src(patterns, options))).toEqual(
      await seenAfter(srcByVinylFs(patterns, options)),
    );
  });
  await fc.assert(property, SETTINGS);
});

test('src drops a byte-order mark as vinyl-fs does for text', async () => {
  site();
  const marked = treeOf(
    fc.oneof(
      text,
      text.map((bytes) => Buffer.concat([BOM, bytes])),
    ),
  );
  const property = fc.asyncProperty(marked, some({ removeBOM: fc.boolean() }), async (tree, options) => {
    plant('in', tree);
    expect(await seenAfter(assemble().src('in/**/*.*', options))).toEqual(
      await seenAfter(vinylFs.src('in/**/*.*', options)),
    );
  });
  await fc.assert(property, SETTINGS);
});

test.each([
  ['dest', (app, glob, options) => app.src(glob, { dot: true }).pipe(app.dest('out', options))],
  ['copy', (app, glob, options) => app.copy(glob, 'out', { dot: true, ...options })],
])('%s leaves the same folder, and passes on the same files', async (_, pipeline) => {
  site();
  // Some of the earlier output is the same as the new, which only the direct path leaves alone.
  const property = fc.asyncProperty(
    anyTree,
    anyTree,
    fc.boolean(),
    destOptions,
    async (tree, old, isRebuild, options) => {
      plant('in', tree);
      // With a mode given, what vinyl-fs makes of a folder in the stream depends on what follows it.
      const glob = options.mode || options.dirMode ? 'in/**/{plain,*.{txt,css,js}}' : 'in/**/*';
      const outcome = async (start) => {
        plant('out', isRebuild ? { ...tree, ...old } : old);
        return { seen: await seenAfter(start()), folder: survey('out') };
      };
      const expected = await outcome(() => srcByVinylFs(glob, { dot: true }).pipe(vinylFs.dest('out', options)));
      expect(await outcome(() => pipeline(assemble(), glob, options))).toEqual(expected);
    },
  );
  await fc.assert(property, SETTINGS);
});

test("dest's mode is for files, and leaves folders open", async () => {
  site({ 'in/a/x.txt': '' });
  await seenAfter(
    assemble()
      .src('in/**/*')
      .pipe(assemble().dest('out', { mode: 0o640 })),
  );
  expect(survey('out')).toEqual({ a: survey('in').a, [path.join('a', 'x.txt')]: ['100640', ''] });
});

test('more files than one thread writes come out the same', async () => {
  const project = site();
  const [files] = fc.sample(fc.array(fileOf(fc.oneof(text, binary)), { minLength: 1500, maxLength: 1500 }), {
    ...SETTINGS,
    numRuns: 1,
  });
  plant('in', Object.fromEntries(files.map((file, index) => [`${index % 7}/${index}.txt`, file])));
  const app = assemble();
  app.task('dest', () => app.src('in/**/*').pipe(app.dest('by-dest')));
  app.task('copy', () => app.copy('in/**/*', 'by-copy'));
  await app.build(['dest', 'copy']);
  await seenAfter(srcByVinylFs('in/**/*').pipe(vinylFs.dest('expected')));
  expect(project.list('expected')).toHaveLength(files.length);
  expect(survey('by-dest')).toEqual(survey('expected'));
  expect(survey('by-copy')).toEqual(survey('expected'));
});
