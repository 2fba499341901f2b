import type { App } from '../app.ts';
import type { Plugin } from '../base/base.ts';
import type { Permalink } from './site/place.ts';
import { siteOf } from './site/site.ts';
import { parseBase } from './site/urls.ts';

export interface PermalinksOptions {
  /** Where the site is served: a path such as `/blog/`, or a whole address, which feeds and sitemaps need. */
  base?: string;
}

/** Gives every page a `url`, and writes it there. Without a pattern, a page keeps the path of its source. */
export function permalinks(options?: PermalinksOptions): Plugin<App>;
export function permalinks(permalink: Permalink, options?: PermalinksOptions): Plugin<App>;
export function permalinks(first?: Permalink | PermalinksOptions, second?: PermalinksOptions): Plugin<App> {
  const [permalink, options] = typeof first === 'object' ? [undefined, first] : [first, second];
  const base = parseBase(options?.base ?? '/');
  return (app) => siteOf(app).configure({ permalink, base, linksSources: true });
}
