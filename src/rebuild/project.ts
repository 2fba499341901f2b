// What every task depends on: the assemblefile with its imports, the options, the environment and the packages.
import fs from 'node:fs';
import { createRequire } from 'node:module';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { isInside } from '../base/paths.ts';
import type { Data } from '../base/values.ts';
import { statIfFile } from '../files/read.ts';
import { fingerprint } from '../tracking/digest.ts';
import { importsOf, stateKeptBy, usesClock } from './source-scan.ts';

const LOCKFILES = ['package-lock.json', 'npm-shrinkwrap.json', 'yarn.lock', 'pnpm-lock.yaml', 'bun.lock', 'bun.lockb'];
const ALWAYS_READ = ['NODE_ENV', 'TZ', 'BROWSERSLIST', 'BROWSERSLIST_ENV'];
const EXTENSIONS = ['', '.ts', '.js', '.mjs', '.cjs', '.mts', '.cts', '.json', '/index.ts', '/index.js'];
export const MODULE = /\.[cm]?[jt]sx?$/;

const ownFile = fileURLToPath(import.meta.url);
const { cache } = createRequire(import.meta.url);

/** Installed packages are covered by the lockfile. */
export function isInstalled(file: string): boolean {
  return file.includes(`${path.sep}node_modules${path.sep}`) || isInside(file, path.dirname(ownFile));
}

/** The nearest lockfiles, and where one would appear. In a workspace they are in a folder above. */
export function manifests(): string[] {
  const here = ['package.json', ...LOCKFILES].map((name) => path.resolve(name));
  for (let folder = process.cwd(); folder !== path.dirname(folder); folder = path.dirname(folder)) {
    const found = LOCKFILES.map((name) => path.join(folder, name)).filter((file) => fs.existsSync(file));
    if (found.length > 0) return [...here, ...found];
  }
  return here;
}

/** The text of the project's own modules: those named, those that Node has loaded, and all that they import. */
export function modulesFrom(known: Iterable<string>): Map<string, string> {
  const sources = new Map<string, string>();
  const files = new Set([...known, ...Object.keys(cache)].filter((file) => !isInstalled(file)));
  for (const file of files) {
    if (!statIfFile(file)) continue;
    const text = MODULE.test(file) ? fs.readFileSync(file, 'utf8') : '';
    sources.set(file, text);
    for (const name of importsOf(text)) {
      const stem = path.resolve(path.dirname(file), name);
      const tried = [...EXTENSIONS.map((extension) => stem + extension), stem.replace(/js$/, 'ts')];
      const found = tried.find(statIfFile);
      if (found && !isInstalled(found)) files.add(found);
    }
  }
  return sources;
}

export interface Profile {
  identity: string;
  /** Why a second build in the same process may differ from a first. */
  keptState: string | undefined;
  /** Why another process may get another result from the same files. */
  uncertainty: string | undefined;
}

export function profileOf(sources: Map<string, string>, commandLine: Data): Profile {
  const texts = [...sources.values()];
  const words = new Set([...ALWAYS_READ, ...texts.flatMap((text) => text.match(/\b[A-Za-z_]\w*\b/g) ?? [])]);
  const environment = Object.entries(process.env).filter(([name]) => words.has(name) && name !== '_');
  const { version } = JSON.parse(fs.readFileSync(path.join(ownFile, '../../package.json'), 'utf8'));
  // The name of this file holds a hash of the code in it. A date prints differently in another time zone.
  const runtime = [version, path.basename(ownFile), process.versions.node.split('.')[0], String(new Date(0))];
  const variable = texts.map(stateKeptBy).find(Boolean);
  return {
    identity: fingerprint([runtime, commandLine, environment.sort()]),
    keptState: variable && `the assemblefile keeps state in \`${variable}\``,
    uncertainty: texts.some(usesClock) ? 'the assemblefile uses the time or chance' : undefined,
  };
}
