import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** A dependency that is loaded, synchronously, on first use: a build pays only for what it needs. */
export function lazy<Module>(name: string): () => Module {
  let loaded: Module | undefined;
  return () => (loaded ??= require(name) as Module);
}
