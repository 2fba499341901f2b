import { lazy } from '../base/lazy.ts';

type Engine = (text: string) => unknown;

/** The parts of gray-matter in use. Its own declarations leave out `engines`. */
interface GrayMatter {
  (text: string, options: { delimiters: string; language: string; engines: Record<string, Engine> }): { data: unknown };
  engines: { yaml: { parse(text: string, options: object): unknown } };
}

export const grayMatter = lazy<GrayMatter>('gray-matter');
