import { type Data, isObject } from '../../base/values.ts';
import type { Helper } from '../../render/templating.ts';
import type { Stage } from '../../routes/route.ts';
import type { View } from '../../views/view.ts';
import { formatDate } from '../dates/format.ts';
import { toDate } from '../dates/parse.ts';
import { slugify } from '../slug.ts';
import { isBlank } from './fields.ts';
import type { Site } from './site.ts';

/** A helper's arguments in any engine: Handlebars adds an object with the named ones. */
export function argumentsOf(args: unknown[]): { values: unknown[]; named: Data | undefined } {
  const last = args.at(-1);
  return isObject(last) && isObject(last.hash)
    ? { values: args.slice(0, -1), named: last.hash }
    : { values: args, named: undefined };
}

/** Adds a helper that gives way to the user's helper, and to the user's data, of that name. */
export function offerHelper(app: Site['app'], name: string, helper: Helper): void {
  if (!app.hasHelper(name) && !app.hasAsyncHelper(name))
    app.helper(name, Object.assign(helper, { yieldsToData: true, pure: true }));
}

/** Listens to a stage. What the listener does must follow from the view alone, since incremental builds may skip it. */
export function listen(app: Site['app'], stage: Stage, listener: (view: View) => void): void {
  app.on(stage, Object.assign(listener, { pure: true }));
}

export function addHelpers({ app, settings }: Site): void {
  offerHelper(app, 'slugify', (...args) => slugify(argumentsOf(args).values[0]));
  offerHelper(app, 'formatDate', function (...args) {
    const [value, format = 'long', locale = this.context.lang] = argumentsOf(args).values;
    if (isBlank(value)) return '';
    const { timeZone } = settings;
    return formatDate(toDate(value, timeZone), String(format as string), {
      timeZone,
      locale: typeof locale === 'string' && locale ? locale : settings.locale,
    });
  });
}
