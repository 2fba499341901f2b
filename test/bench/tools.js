// The tools that can enter a race. Each is a name, the install that it runs from, and a command run in the site.
import { spawnSync } from 'node:child_process';

const installed =
  (name, install, command) =>
  (...args) => ({ name, install, command: [`node_modules/.bin/${command}`, ...args] });

export const millrace = installed('Millrace', 'millrace', 'millrace');
export const assemble = installed('assemble', 'peers', 'assemble');
export const gulp = installed('gulp', 'peers', 'gulp');
export const eleventy = () => installed('Eleventy', 'peers', 'eleventy')('--quiet');
export const metalsmith = () => ({ name: 'Metalsmith', install: 'peers', command: ['node', 'metalsmith.mjs'] });

export function hugo() {
  const version = spawnSync('hugo', ['version'], { encoding: 'utf8' }).stdout?.match(/v[\d.]+/)?.[0];
  return { name: 'Hugo', command: ['hugo', '--quiet'], version, skip: !version && 'no `hugo` on PATH' };
}
