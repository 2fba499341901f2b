// The one idea behind lists, pagination, tag pages and feeds: take items, filter, sort, and perhaps group them.
import { MillraceError } from '../../base/error.ts';
import { didYouMean } from '../../base/nearest.ts';
import { type Data, getPath, isObject, own, toArray } from '../../base/values.ts';
import { printDatesAsWritten } from '../site/load.ts';
import { DATE_PARTS, fieldIn, isBlank } from '../site/fields.ts';
import type { Site } from '../site/site.ts';
import { slugify } from '../slug.ts';
import { type Entry, entryOf, PAGE } from './entry.ts';
import { sorted } from './sort.ts';

export interface Query {
  /** A collection, another list, or the dotted path of data. */
  of: string;
  /** The values that fields must have or contain, or a test. */
  where?: Data | ((item: Data) => unknown);
  /** Fields to sort by; `-date` reverses. Pages go by `order`, then newest first, and data stays as it is. */
  sort?: string | string[];
  limit?: number;
  /** Makes a group for each value of this field. */
  by?: string;
}

export interface Group {
  name: string;
  slug: string;
  items: Entry[];
}

export const QUERY_KEYS = ['of', 'where', 'sort', 'limit', 'by'];

/** The lists of one site. In a site with languages, a list holds the pages of one. */
export class Lists {
  readonly #site: Site;
  readonly #named: Record<string, Partial<Query>>;
  readonly #open = new Set<string>();

  constructor(site: Site, named: Record<string, Partial<Query>>) {
    this.#site = site;
    this.#named = named;
  }

  get names(): string[] {
    return [...new Set([...this.#site.app.viewTypes.renderable, ...Object.keys(this.#named)])];
  }

  get(name: string, lang: string | undefined): Entry[] {
    const query = own(this.#named, name);
    // `{ posts: { sort: 'title' } }` starts from the collection of that name.
    if (!query || this.#open.has(name)) return this.#source(name, lang);
    return this.#site.remember(`list ${lang} ${name}`, () => {
      this.#open.add(name);
      try {
        return this.run({ of: name, ...query }, lang);
      } finally {
        this.#open.delete(name);
      }
    });
  }

  run({ of, where, sort, limit, by }: Query, lang: string | undefined): Entry[] {
    let items = this.get(of, lang);
    const fields = [...toArray(sort).map((key) => key.replace(/^-/, '')), ...toArray(by), ...Object.keys(where ?? {})];
    for (const field of fields) this.#warnIfMisspelt(of, items, field);
    if (where) items = items.filter((item) => (typeof where === 'function' ? where(item) : this.#matches(item, where)));
    if (sort) items = sorted(items, toArray(sort), this.#site.settings, lang);
    items = items.slice(0, limit);
    return by ? this.#grouped(items, by, lang) : items;
  }

  #source(name: string, lang: string | undefined): Entry[] {
    const site = this.#site;
    const { views, cache } = site.app;
    return site.remember(`source ${lang} ${name}`, () => {
      if (Object.hasOwn(views, name)) {
        const listed = site.members([name]).filter(({ data }) => {
          // Such a template has no page of its own.
          const isMould = data.paginate?.by || data.paginate?.each;
          return !isMould && (lang === undefined || data.lang === lang);
        });
        return sorted(
          listed.map((view) => entryOf(site, view)),
          ['order', '-date'],
          site.settings,
          lang,
        );
      }
      const data: unknown = getPath(cache.data, name);
      if (typeof data !== 'object' || data === null) {
        const hint = didYouMean(name, [...this.names, ...Object.keys(cache.data)]);
        throw new MillraceError('LIST_NOT_FOUND', `There is no collection, list or data "${name}"`, { hint });
      }
      printDatesAsWritten(data);
      if (Array.isArray(data)) return data;
      return Object.entries(data).map(([key, value]) => (isObject(value) ? { key, ...value } : { key, value }));
    });
  }

  /** A field that no item has yet is no fault, unless it looks like one that they have. */
  #warnIfMisspelt(list: string, items: Entry[], field: string): void {
    if (items.some((item) => field in Object(item) || this.#valuesOf(item, field).length > 0)) return;
    const hint = didYouMean(
      field,
      new Set(items.flatMap((item) => Object.keys(Object(item)))),
      1 + Number(field.length > 4),
    );
    if (hint) this.#site.app.warn(`No item of "${list}" has the field "${field}". ${hint}`);
  }

  #valuesOf(item: Entry, key: string): unknown[] {
    return toArray(fieldIn(Object(item), key, this.#site.settings.timeZone, item?.[PAGE])).filter(
      (value) => !isBlank(value),
    );
  }

  #matches(item: Entry, where: Data): boolean {
    return Object.entries(where).every(([key, wanted]) => {
      const values = this.#valuesOf(item, key).map(String);
      // A page that does not mention a switch has it off.
      if (values.length === 0) return wanted === false || wanted === null;
      return toArray(wanted).some((one) => values.includes(String(one)));
    });
  }

  /** Values with one slug, such as `Rust` and `rust`, make one group. */
  #grouped(items: Entry[], key: string, lang: string | undefined): Group[] {
    const groups = new Map<string, Group>();
    const slugs = new Map<string, string>();
    for (const item of items) {
      for (const name of this.#valuesOf(item, key).map((value) => String(value).trim())) {
        if (!slugs.has(name)) slugs.set(name, slugify(name));
        const slug = slugs.get(name)!;
        if (!groups.has(slug)) groups.set(slug, { name, slug, items: [] });
        const { items: members } = groups.get(slug)!;
        if (members.at(-1) !== item) members.push(item);
      }
    }
    const all = [...groups.values()];
    // An archive follows its pages.
    return Object.hasOwn(DATE_PARTS, key) ? all : sorted(all, ['name'], this.#site.settings, lang);
  }
}
