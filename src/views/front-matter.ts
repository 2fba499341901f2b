import { type Data, getPath, isPlainObject, mergeInto } from '../base/values.ts';
import { parseFrontMatter } from '../formats/front-matter.ts';
import { Body } from './body.ts';
import { STATE } from './state.ts';
import type { View } from './view.ts';

const REFERENCE = /<%=\s*([\w$.-]+)\s*%>|\$\{\s*([\w$.-]+)\s*\}/g;

/** Moves a view's front matter into its data. `<%= site.name %>` in a value is looked up in `appData`, if given. */
export function extractFrontMatter(view: View, appData: Data | undefined, host: { warn(message: string): void }): void {
  const state = view[STATE];
  const whole = view.content;
  if (whole === null) return;
  const parsed = parseFrontMatter(whole, view.history[0] ?? view.key);
  if (state.file === undefined) state.source = whole;
  if (!parsed) return;
  if (parsed.warning) host.warn(parsed.warning);

  state.body = new Body(parsed.body, state.file, true);
  state.linesBeforeBody = parsed.linesBeforeBody;
  const head = whole.slice(0, whole.length - parsed.body.length);
  const data = appData && (head.includes('<%=') || head.includes('${')) ? expand(parsed.data, appData) : parsed.data;
  mergeInto(view.data, data);
}

/** Only paths are looked up: front matter is data, never code. A name that leads nowhere stays as written. */
function expand(value: unknown, appData: Data): unknown {
  if (Array.isArray(value)) return value.map((one) => expand(one, appData));
  if (isPlainObject(value))
    return Object.fromEntries(Object.entries(value).map(([key, one]) => [key, expand(one, appData)]));
  if (typeof value !== 'string') return value;

  let whole: unknown;
  const text = value.replace(REFERENCE, (written, erb?: string, shell?: string) => {
    const found: unknown = getPath(appData, erb ?? shell!);
    if (found == null || typeof found === 'function') return written;
    if (typeof found === 'object' && written === value) whole = found;
    return String(found as string);
  });
  return whole ?? text;
}
