import { perform, type Steps, wait } from '../base/steps.ts';
import type { Data } from '../base/values.ts';
import type { View } from '../views/view.ts';
import { escape, Html, textOf } from './html.ts';
import { argumentsOf } from './site/helpers.ts';

const MORE = /<!--\s*more\s*-->/i;
const PARAGRAPH = /<p(?:\s[^>]*)?>[^]*?<\/p>/g;
const FOOTNOTE = /<sup><a [^>]*data-footnote-ref[^]*?<\/sup>/g;

/** What comes before `<!-- more -->`, or else the first paragraph that has text. */
export function excerptOf(body: string): string {
  const html = body.replace(FOOTNOTE, '');
  const more = html.search(MORE);
  if (more >= 0)
    return html
      .slice(0, more)
      .trim()
      .replace(/<p>(?:(?!<\/p>)[^])*$/, '$&</p>');
  for (const [paragraph] of html.matchAll(PARAGRAPH)) if (textOf(paragraph)) return paragraph;
  return '';
}

/** The excerpt as text: of the page given, of the one that a loop is at, or of the one being rendered. */
export function excerptHelper(this: Data, ...args: unknown[]): unknown {
  const { values, named } = argumentsOf(args);
  const { context, view: own } = this;
  const given = (values[0] ?? this._parent) as Data | undefined;
  const url: unknown = (given?.isView ? given.data.url : given?.url) ?? context.url;
  const view = (given?.isView ? given : own) as View;
  // The page's body is being rendered for this very excerpt.
  if (url === context.url && view === own && own.options.layoutApplied) return '';

  function* steps(): Steps<unknown> {
    const entry: Data = context._pages?.[String(url)] ?? view.data;
    const text = String(entry.excerpt ?? textOf(excerptOf(yield* wait(view.renderBody()))));
    return named ? new Html(escape(text)) : text;
  }
  return perform(steps());
}
