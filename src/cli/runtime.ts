import { setFlagsFromString } from 'node:v8';

/**
 * Node 20 optimizes whatever has run for a few hundred pages, which takes a third of a build's processor time and
 * mostly comes too late to pay. Code that is really hot reaches this larger budget within milliseconds.
 * Only the command does this: a library leaves its host's process alone.
 */
export function deferOptimization(): void {
  if (process.versions.v8.startsWith('11.')) setFlagsFromString('--interrupt-budget=1000000');
}
