// One template, many pages.
import { MillraceError, toError } from '../../base/error.ts';
import { didYouMean } from '../../base/nearest.ts';
import { type Data, isObject } from '../../base/values.ts';
import type { View } from '../../views/view.ts';
import { isDraft, positionOf } from '../site/fields.ts';
import { outputOf, placeOf } from '../site/place.ts';
import type { Site } from '../site/site.ts';
import { urlOf } from '../site/urls.ts';
import { slugify } from '../slug.ts';
import { type Entry, PAGE } from './entry.ts';
import { type Group, type Lists, type Query, QUERY_KEYS } from './query.ts';

/** The front matter `paginate`. */
interface Paginate extends Query {
  /** The items on one page; without it, all. */
  size?: number;
  /** Makes a page of each item, whose fields it gets. */
  each?: boolean;
}

export function paginate(site: Site, lists: Lists, view: View, lang: string | undefined): View[] {
  try {
    const query = checkQuery(view.data.paginate, ['size', 'each']) as Paginate;
    const found = lists.run(query, lang).filter((item) => !item?.[PAGE] || item[PAGE].history[0] !== view.history[0]);
    let pages: View[];
    if (query.each) pages = found.flatMap((row, index) => rowPage(site, view, row, index));
    else if (query.by) pages = (found as Group[]).flatMap((group) => groupPages(site, view, group, query.size));
    else
      pages = numbered(site, view, outputOf(view, site.permalinkOf(view), site.settings.timeZone), found, query.size);
    return checkDistinct(pages);
  } catch (error) {
    throw toError(error, 'LIST_INVALID', positionOf(view, 'paginate'));
  }
}

export function checkQuery(query: unknown, moreKeys: string[] = []): Query {
  const refuse = (reason: string, hint?: string) => new MillraceError('LIST_INVALID', reason, { hint });
  if (!isObject(query) || typeof query.of !== 'string')
    throw refuse('A list needs the name of its source', 'Write it as { of: posts }.');
  const known = [...QUERY_KEYS, ...moreKeys];
  const unknown = Object.keys(query).find((key) => !known.includes(key));
  if (unknown)
    throw refuse(`A list has no setting "${unknown}"`, didYouMean(unknown, known) ?? `Use ${known.join(', ')}.`);
  for (const key of ['size', 'limit']) {
    if (query[key] !== undefined && !(Number.isInteger(query[key]) && query[key] > 0))
      throw refuse(`"${key}" must be a whole number above 0, not ${JSON.stringify(query[key])}`);
  }
  if (query.where !== undefined && typeof query.where !== 'function' && !isObject(query.where))
    throw refuse('"where" takes fields and their values', 'Write it as { tags: news }.');
  if (![query.by ?? '', query.sort ?? ''].flat().every((field) => typeof field === 'string') || Array.isArray(query.by))
    throw refuse('"by" takes the name of a field, and "sort" one or several');
  return query as Query;
}

function rowPage(site: Site, template: View, item: Entry, index: number): View[] {
  const row: Entry = isObject(item) ? item : { value: item };
  if (isDraft(row) && !site.app.options.drafts) return [];
  // A column must not decide how, or where, the page is made.
  const { layout: _, permalink: __, engine: ___, ...fields } = row;
  const page = titled(site.variant(template, { ...fields, row }), template, fields);
  const slug = slugify(row.slug || row.key || row.name || row.title || row.value || index + 1);
  try {
    site.place(page, outputFor(site, page, slug));
  } catch (error) {
    const { code, reason, hint } = toError(error, 'PERMALINK_INVALID');
    throw new MillraceError(code, `Item ${index + 1} of "${template.data.paginate.of}": ${reason}`, { hint });
  }
  return [identified(page, slug)];
}

function groupPages(site: Site, template: View, group: Group, size: number | undefined): View[] {
  const page = titled(site.variant(template, { group: group.name }), template, { group: group.name });
  page.data.title ??= group.name;
  return numbered(site, identified(page, group.slug), outputFor(site, page, group.slug), group.items, size);
}

/** `title: "Tagged :group"` names a field as a permalink does. */
function titled(page: View, { data }: View, fields: Data): View {
  for (const key of ['title', 'description']) {
    if (typeof data[key] !== 'string') continue;
    const filled = data[key].replace(/:(\w+)/g, (whole, name: string) =>
      Object.hasOwn(fields, name) ? String(fields[name]) : whole,
    );
    if (filled !== data[key]) page.data[key] = filled;
  }
  return page;
}

/** By the template's own permalink, or else in a folder under the template's place. */
function outputFor(site: Site, page: View, slug: string): string | false {
  const { permalink } = page.data;
  if (permalink === false || (typeof permalink === 'string' && permalink.includes(':')))
    return outputOf(page, permalink, site.settings.timeZone);
  return `${folderOf(outputOf(page, permalink, site.settings.timeZone) as string)}${slug}/index.html`;
}

function folderOf(output: string): string {
  return output.replace(/(?<=^|\/)index\.html$/, '').replace(/\.\w+$/, '/');
}

/** Gives a generated page a name that its translations share. */
function identified(page: View, part: string): View {
  page.options.part = [page.options.part, part].filter(Boolean).join('/');
  return page;
}

function numbered(site: Site, template: View, first: string | false, items: Entry[], size = Infinity): View[] {
  if (first === false) return [];
  const total = Math.max(1, Math.ceil(items.length / size));
  const outputs = Array.from({ length: total }, (_, index) =>
    index === 0
      ? first
      : `${folderOf(first)}page/${index + 1}/${first.endsWith('.html') ? 'index.html' : first.split('/').at(-1)}`,
  );
  const urls = outputs.map((output) => urlOf(output, site.settings.base));

  return outputs.map((output, index) => {
    const pagination = {
      items: total === 1 ? items : items.slice(index * size, (index + 1) * size),
      count: items.length,
      number: index + 1,
      total,
      first: urls[0],
      previous: urls[index - 1],
      next: urls[index + 1],
      last: urls.at(-1),
      get pages() {
        return urls.map((url, other) => ({ number: other + 1, url, isCurrent: other === index }));
      },
    };
    const page = site.variant(template, { pagination });
    site.place(page, output);
    return index === 0 ? page : identified(page, `page/${index + 1}`);
  });
}

/** `dest` cannot tell, since they all have one source. */
function checkDistinct(pages: View[]): View[] {
  const seen = new Set<unknown>();
  for (const { output } of pages.map((page) => placeOf(page)!)) {
    if (output && seen.has(output)) {
      const hint = 'Give it a permalink with a field that differs for each.';
      throw new MillraceError('OUTPUT_COLLISION', `Two of its pages are written to ${output}`, { hint });
    }
    seen.add(output);
  }
  return pages;
}
