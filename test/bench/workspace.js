import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { npm, pack } from '../support/pack.js';
import { makeSite } from './make-site.js';

const peers = path.join(import.meta.dirname, 'peers');
const root = path.join(import.meta.dirname, '../..');
/** What the sites' assemblefiles use besides Millrace. */
const PLUGINS = ['markdown-it', 'gulp-htmlmin'];

/** The installs and generated sites of one run, all outside the checkout and each made on first use. */
export class Workspace {
  #dir = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'millrace-bench-')));
  #modules = {};

  /** The folder of a generated site. */
  site(pages) {
    const dir = path.join(this.#dir, `site-${pages}`);
    if (!fs.existsSync(dir)) makeSite(dir, pages);
    return dir;
  }

  /** Gives a site the packages of 'millrace' or of 'peers': classic.cjs must find a different `assemble` in each. */
  link(site, install) {
    this.#modules[install] ??= path.join(
      install === 'peers' ? installPeers() : installMillrace(this.#dir),
      'node_modules',
    );
    fs.rmSync(path.join(site, 'node_modules'), { force: true, recursive: true });
    fs.symlinkSync(this.#modules[install], path.join(site, 'node_modules'));
  }

  remove() {
    fs.rmSync(this.#dir, { recursive: true, force: true });
  }
}

/** The peers take a minute to install, so they are kept between runs for as long as their lockfile stays the same. */
function installPeers() {
  const lock = createHash('sha256')
    .update(fs.readFileSync(path.join(peers, 'package-lock.json')))
    .digest('hex');
  const dir = path.join(os.tmpdir(), `millrace-bench-peers-${lock.slice(0, 12)}`);
  if (!fs.existsSync(path.join(dir, 'node_modules/.package-lock.json'))) {
    console.error(`Installing the peers in ${dir}`);
    fs.cpSync(peers, dir, { recursive: true });
    npm(dir, 'ci', '--ignore-scripts');
  }
  return dir;
}

function installMillrace(parent) {
  console.error('Packing and installing Millrace');
  const dir = path.join(parent, 'millrace');
  const { dependencies } = JSON.parse(fs.readFileSync(path.join(peers, 'package.json'), 'utf8'));
  const { devDependencies } = JSON.parse(fs.readFileSync(path.join(root, 'package.json'), 'utf8'));
  fs.mkdirSync(dir);
  fs.writeFileSync(path.join(dir, 'package.json'), '{}');
  npm(
    dir,
    'install',
    '--ignore-scripts',
    pack(dir),
    ...PLUGINS.map((name) => `${name}@${dependencies[name] ?? devDependencies[name]}`),
  );
  fs.symlinkSync('millrace', path.join(dir, 'node_modules/assemble'));
  return dir;
}
