import type Vinyl from 'vinyl';
import type { Loose } from '../base/values.ts';
import type { Item } from '../views/item.ts';
import type { View } from '../views/view.ts';

type PerFile<T> = T | ((file: Vinyl) => T);

export type Folder = string | ((file: View) => string);

export interface DestOptions {
  cwd?: PerFile<string>;
  mode?: PerFile<number>;
  dirMode?: PerFile<number>;
  overwrite?: PerFile<boolean>;
  append?: PerFile<boolean>;
  encoding?: PerFile<string | false>;
  /** `true` for inline source maps, or the folder for them. */
  sourcemaps?: PerFile<boolean | string>;
  relativeSymlinks?: PerFile<boolean>;
  useJunctions?: PerFile<boolean>;
  /** What two sources for one output lead to. */
  onCollision?: 'error' | 'warn';
  /** Lets a path with `..` leave the destination. Use it only where no path comes from content. */
  allowOutside?: boolean;
}

/** An option's value for one file. */
export function setting<Name extends keyof DestOptions>(
  options: DestOptions,
  name: Name,
  file: Item,
): Exclude<DestOptions[Name], (file: Vinyl) => unknown> {
  const value: Loose = options[name];
  return typeof value === 'function' ? value(file) : value;
}
