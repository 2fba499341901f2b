import type { DateSettings } from '../dates/format.ts';
import { dateIn, fieldIn, isBlank } from '../site/fields.ts';
import { type Entry, PAGE } from './entry.ts';

type Value = number | string | undefined;

/** A sorted copy. Items without a field come last either way, and equal ones keep their order. */
export function sorted<Item extends Entry>(
  items: Item[],
  keys: string[],
  settings: DateSettings,
  lang?: string,
): Item[] {
  const fields = keys.map((key) => ({ name: key.replace(/^-/, ''), sign: key.startsWith('-') ? -1 : 1 }));
  let collator: Intl.Collator | undefined;
  const compare = (a: Value, b: Value, sign: number) => {
    if (a === undefined || b === undefined) return Number(a === undefined) - Number(b === undefined);
    if (typeof a === 'number' && typeof b === 'number') return sign * (a - b);
    collator ??= new Intl.Collator([lang ?? settings.locale, 'en'], { numeric: true });
    return sign * collator.compare(String(a), String(b));
  };

  const rows = items.map((item) => ({
    item,
    values: fields.map(({ name }) => valueOf(item, name, settings.timeZone)),
  }));
  rows.sort((a, b) => {
    for (let index = 0; index < fields.length; index++) {
      const order = compare(a.values[index], b.values[index], fields[index]!.sign);
      if (order) return order;
    }
    return 0;
  });
  return rows.map((row) => row.item);
}

function valueOf(item: Entry, key: string, timeZone: string): Value {
  const value = fieldIn(Object(item), key, timeZone, item?.[PAGE]);
  if (isBlank(value)) return undefined;
  if (value instanceof Date || key === 'date' || key === 'updated')
    return dateIn(item, key, timeZone, item[PAGE])!.getTime();
  // A table's numbers are text.
  const text = String(value as string);
  return typeof value === 'number' || /^-?\d+(?:\.\d+)?$/.test(text) ? Number(text) : text;
}
