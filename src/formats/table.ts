import type * as CsvParse from 'csv-parse/sync';
import { messageOf } from '../base/error.ts';
import { lazy } from '../base/lazy.ts';
import { MAX_VALUES, tooManyValues } from './limits.ts';
import { syntaxError, type Source } from './source.ts';

const csvParse = lazy<typeof CsvParse>('csv-parse/sync');

export function parseTable(source: Source, usual: string): Record<string, string>[] {
  try {
    const rows: Record<string, string>[] = csvParse().parse(source.text, {
      delimiter: usual,
      columns: true,
      skip_empty_lines: true,
    });
    if (rows.length > MAX_VALUES) throw tooManyValues(source, {});
    return rows;
  } catch (cause) {
    throw syntaxError(source, 'CSV', messageOf(cause), { line: (cause as { lines?: number }).lines, cause });
  }
}
