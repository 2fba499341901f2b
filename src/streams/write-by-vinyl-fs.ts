// All writing beyond plain buffered files: streamed contents, source maps, appending, encodings and links.
import fs from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import type Vinyl from 'vinyl';
import { lazy } from '../base/lazy.ts';
import { type Steps, wait } from '../base/steps.ts';
import type { Data } from '../base/values.ts';
import { adopt } from '../files/atomic-write.ts';
import type { OutputFolder } from '../files/output-folder.ts';
import { temporaryIn } from '../files/temporaries.ts';
import type { Item } from '../views/item.ts';
import { collect, vinylFs } from './read-files.ts';

const vinyl = lazy<typeof Vinyl>('vinyl');

/** vinyl-fs writes in place, so it is given a temporary mirror of the destination, whose files are then moved. */
export function* writeByVinylFs(
  file: Item,
  writer: OutputFolder,
  options: Data,
  count: (hasChanged: boolean) => void,
): Steps<Item[]> {
  const top = temporaryIn(writer.root);
  const { root } = path.parse(file.path);
  const mirrored = (real: string) => path.join(top, real.slice(root.length));
  const { cwd, base, path: target, stat, sourceMap } = file;
  const stand = new (vinyl())({ cwd, base, path: target, contents: file.contents, sourceMap });
  const settings = Object.entries(options).map(([name, value]) => [
    name,
    typeof value === 'function' ? value(file) : value,
  ]);
  const resolved = { encoding: false, ...Object.fromEntries(settings), overwrite: true };
  try {
    if (resolved.append && fs.existsSync(target)) fs.cpSync(target, mirrored(target));
    const [, ...extras] = yield* wait(send(stand, vinylFs().dest(mirrored(base), resolved)));
    for (const made of [stand, ...extras]) {
      const real = path.join(root, path.relative(top, made.path));
      writer.ensure(path.dirname(real));
      count(adopt(real, made.path));
      Object.assign(made, { base, path: real });
    }
    file.contents = file.isStream() ? readLater(target) : stand.contents;
    file.stat = stat ?? stand.stat;
    return [file, ...extras];
  } finally {
    fs.rmSync(top, { recursive: true, force: true });
  }
}

export function* linkByVinylFs(file: Item, origin: string, { relativeSymlinks, useJunctions }: Data): Steps<boolean> {
  const link = new (vinyl())({ cwd: file.cwd, base: file.base, path: file.path });
  link.symlink = file.symlink ?? origin;
  // vinyl-fs would make it relative to the base, which is wrong for a link in a folder below it.
  const isRelative = typeof relativeSymlinks === 'function' ? relativeSymlinks(file) : relativeSymlinks;
  if (isRelative && path.isAbsolute(link.symlink)) link.symlink = path.relative(file.dirname, link.symlink);
  yield send(link, vinylFs().symlink(file.base, { useJunctions }));
  file.symlink = link.symlink;
  file.contents = null;
  if (file.stat) file.stat.mode = fs.constants.S_IFLNK | (file.stat.mode & 0o777);
  else file.stat = link.stat;
  return true;
}

function send(file: Vinyl, stream: NodeJS.ReadWriteStream): Promise<Item[]> {
  const written = collect(stream);
  stream.end(file as never);
  return written;
}

/** Opens the file only if a later stage reads it. */
function readLater(file: string): Readable {
  async function* chunks() {
    yield* fs.createReadStream(file);
  }
  return Readable.from(chunks(), { objectMode: false });
}
