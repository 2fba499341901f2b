import type { Duplex } from 'node:stream';
import type { App } from '../../app.ts';
import { toArray } from '../../base/values.ts';
import { formatDate } from '../dates/format.ts';
import { dateIn, isOn } from '../site/fields.ts';
import { placeOf } from '../site/place.ts';
import { siteOf } from '../site/site.ts';
import { urlOf } from '../site/urls.ts';
import { generated } from '../stage.ts';
import { DECLARATION, element, originOf } from './xml.ts';

export interface SitemapOptions {
  /** The collections to list. The default is all. */
  of?: string | string[];
  /** The default is `sitemap.xml`. */
  path?: string;
}

/** The protocol's limit for one file. */
const MAX_URLS = 50_000;

/** A stream of the sitemap of every HTML page, generated ones included. A large site gets an index and its parts. */
export function sitemap(app: App, { of, path = 'sitemap.xml' }: SitemapOptions = {}): Duplex {
  const site = siteOf(app);
  return generated(app, () => {
    const origin = originOf(site, 'A sitemap');
    const { base, timeZone } = site.settings;
    const byUrl = new Map<string, string>();
    for (const page of site.pages(of === undefined ? undefined : toArray(of))) {
      const { output, name } = placeOf(page)!;
      const data = site.dataOf(page);
      if (!output || !/\.html?$/.test(output) || name === '404' || !isOn(data.sitemap ?? true)) continue;
      const changed = dateIn(data, 'updated', timeZone, page) ?? dateIn(data, 'date', timeZone, page);
      const lastmod = element('lastmod', changed && formatDate(changed, 'iso', site.settings));
      byUrl.set(data.url, `<url>${element('loc', origin + data.url)}${lastmod}</url>`);
    }

    const urls = [...byUrl.keys()].sort().map((url) => byUrl.get(url)!);
    if (urls.length <= MAX_URLS) return { [path]: document('urlset', urls) };
    const parts: Record<string, string> = {};
    for (let number = 1; urls.length > 0; number++)
      parts[path.replace(/(?:\.xml)?$/, `-${number}.xml`)] = document('urlset', urls.splice(0, MAX_URLS));
    const index = Object.keys(parts).map((part) => `<sitemap>${element('loc', origin + urlOf(part, base))}</sitemap>`);
    return { [path]: document('sitemapindex', index), ...parts };
  });
}

function document(root: string, lines: string[]): string {
  return `${DECLARATION}<${root} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n${lines.join('\n')}\n</${root}>\n`;
}
