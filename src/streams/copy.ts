import type { Steps } from '../base/steps.ts';
import { checkGlobs, findFiles, type Globs } from '../files/find.ts';
import { tracker } from '../tracking/hooks.ts';
import { isPlainRead, readByVinylFs, type ReadOptions, referTo } from './read-files.ts';
import { Source } from './stage.ts';

/** The files for `copy`: no views, no middleware, and bytes that stay on disk. */
export class Originals extends Source {
  readonly #globs: string[];
  readonly #options: ReadOptions;

  constructor(globs: Globs, options: ReadOptions) {
    const patterns = checkGlobs(globs);
    super('copy');
    this.#globs = patterns;
    this.#options = { removeBOM: false, ...options };
  }

  protected override *end(): Steps {
    const options = this.#options;
    const matches = findFiles(this.#globs, options);
    for (const match of tracker?.select(this.stream, matches, options) ?? matches) {
      if (this.isStopped) return;
      const file = isPlainRead(options) ? referTo(match, options) : yield* readByVinylFs(match, options);
      if (file) yield* this.send(file);
    }
  }
}
