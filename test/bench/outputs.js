import { hash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { globSync } from 'glob';

const FORMS = {
  bytes: (bytes) => bytes,
  // Markdown renderers agree on the elements and the text, but not on the white space between tags.
  html: (bytes) => String(bytes).replace(/>\s+</g, '><').trim(),
};

/** A hash of each file under a folder, by path. `same` is 'bytes' or 'html'. */
export function fingerprint(folder, same) {
  const files = globSync('**', { cwd: folder, nodir: true, dot: true });
  return new Map(files.map((file) => [file, hash('sha1', FORMS[same](fs.readFileSync(path.join(folder, file))))]));
}

/** The paths that two fingerprints disagree on, those that only one has included. */
export function differences(a, b) {
  return [...new Set([...a.keys(), ...b.keys()])].filter((file) => a.get(file) !== b.get(file)).sort();
}
