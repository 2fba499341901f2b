import type { App } from '../../app.ts';
import type { Plugin } from '../../base/base.ts';
import { MillraceError } from '../../base/error.ts';
import { siteOf } from '../site/site.ts';
import type { DateSettings } from './format.ts';
import { offsetAt } from './zone.ts';

export type DatesOptions = Partial<DateSettings>;

/** Sets the site's time zone and the language of its dates. */
export function dates({ timeZone = 'UTC', locale = 'en' }: DatesOptions = {}): Plugin<App> {
  try {
    offsetAt(0, timeZone);
  } catch (cause) {
    const hint = 'Use a name such as "Europe/Berlin".';
    throw new MillraceError('ARGUMENT_INVALID', `There is no time zone "${timeZone}"`, { cause, hint });
  }
  return (app) => siteOf(app).configure({ timeZone, locale });
}
