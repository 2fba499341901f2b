import type { Data } from '../base/values.ts';
import type { Item } from '../views/item.ts';

/** What an app has written in its present build. */
export class Outputs {
  written = 0;
  unchanged = 0;
  /** The files that workers have finished and not yet handed in. */
  pending = 0;
  /** Stands in where a plugin such as gulp-if hides which `dest` a file is heading for. */
  latestDest: { forecast(file: Item): Data } | undefined;
  /** For each output, its source and the stage that wrote it. */
  readonly #claims = new Map<string, { source: string; by: symbol }>();

  /** Records who writes a file, and returns an earlier claim from another source. */
  claim(target: string, source: string, by: symbol): { source: string; by: symbol } | undefined {
    const earlier = this.#claims.get(target);
    this.#claims.set(target, { source, by });
    return earlier?.source === source ? undefined : earlier;
  }

  has(target: string): boolean {
    return this.#claims.has(target);
  }

  count(hasChanged: boolean): void {
    if (hasChanged) this.written++;
    else this.unchanged++;
  }

  reset(): void {
    this.written = this.unchanged = 0;
    this.latestDest = undefined;
    this.#claims.clear();
  }
}
