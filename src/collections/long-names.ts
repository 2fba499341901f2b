import path from 'node:path';
import type { View } from '../views/view.ts';

/** Partials and layouts by their path under the glob's base, which tells apart those that share a short name. */
export class LongNames {
  readonly #byName = new Map<string, View>();
  readonly #byKey = new Map<string, Set<View>>();

  add(view: View): void {
    const names = namesOf(view);
    // The same file again, or a view made in code, replaces what had its name.
    const replaced = [...(this.#byKey.get(view.key) ?? [])].filter(
      (old) => old.history[0] === view.history[0] || !isFromGlob(view),
    );
    for (const old of replaced) this.remove(old);
    for (const name of names) this.#byName.set(name, view);
    this.#byKey.set(view.key, (this.#byKey.get(view.key) ?? new Set<View>()).add(view));
  }

  /** Returns the view that the short name now means, if there is another. */
  remove(view: View): View | undefined {
    for (const name of namesOf(view)) if (this.#byName.get(name) === view) this.#byName.delete(name);
    const sharing = this.#byKey.get(view.key);
    sharing?.delete(view);
    return sharing && [...sharing].at(-1);
  }

  find(name: string): View | undefined {
    return this.#byName.get(canonical(name));
  }

  /** The others from a folder of their own. One that has the same path under another base overrides on purpose. */
  namesakesOf(view: View): View[] {
    const sharing = this.#byKey.get(view.key);
    return sharing && sharing.size > 1 ? [...sharing].filter((other) => namesOf(other)[0] !== namesOf(view)[0]) : [];
  }
}

function isFromGlob(view: View): boolean {
  return path.isAbsolute(view.history[0] ?? '');
}

function namesOf(view: View): string[] {
  if (!view.path) return [];
  const relative = view.relative.replaceAll(path.sep, '/');
  return [relative.slice(0, relative.length - view.extname.length), relative].map(canonical);
}

/** A name is the same however the system stored its accents, and whatever the letter case of its extension. */
function canonical(name: string): string {
  return name.normalize().replace(/\.\w+$/, (extension) => extension.toLowerCase());
}
