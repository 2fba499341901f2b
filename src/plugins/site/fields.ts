// Reading the fields of a page, as people type them.
import { type ErrorDetails, toError } from '../../base/error.ts';
import { type Data, getPath } from '../../base/values.ts';
import type { View } from '../../views/view.ts';
import { toDate } from '../dates/parse.ts';
import { toClock } from '../dates/zone.ts';

export const DATE_PARTS: Record<string, [number, number]> = {
  year: [0, 4],
  yearMonth: [0, 7],
  month: [5, 7],
  day: [8, 10],
};

/** A spreadsheet's empty cell is as good as no field. */
export function isBlank(value: unknown): boolean {
  return value == null || (typeof value === 'string' && value.trim() === '');
}

/** YAML reads `no` and `off` as text. */
export function isOn(value: unknown): boolean {
  return Boolean(value) && !/^\s*(?:no?|off|false|0|)\s*$/i.test(String(value as string));
}

/** Jekyll calls a draft `published: false`. */
export function isDraft(data: Data): boolean {
  return isOn(data.draft) || data.published === false;
}

/** Where a key stands in a page's front matter. */
export function positionOf(view: View | undefined, key: string): ErrorDetails {
  const source = view?.orig;
  const index = source?.split('\n').findIndex((line) => /^\s*"?([\w-]+)"?\s*[:=]/.exec(line)?.[1] === key) ?? -1;
  return { file: view?.history[0], ...(index >= 0 && { line: index + 1, source }) };
}

/** A field as a date. An error names its line in `view`. */
export function dateIn(data: Data, key: string, timeZone: string, view?: View): Date | undefined {
  const value: unknown = getPath(data, key);
  try {
    return isBlank(value) ? undefined : toDate(value, timeZone);
  } catch (error) {
    throw toError(error, 'DATE_INVALID', positionOf(view, key));
  }
}

/** A field by its dotted name. `year`, `yearMonth`, `month` and `day` are those of `date`. */
export function fieldIn(data: Data, key: string, timeZone: string, view?: View): unknown {
  const date = Object.hasOwn(DATE_PARTS, key) && dateIn(data, 'date', timeZone, view);
  return date
    ? toClock(date, timeZone)
        .toISOString()
        .slice(...DATE_PARTS[key]!)
    : getPath(data, key);
}
