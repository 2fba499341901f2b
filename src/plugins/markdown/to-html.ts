// From text to HTML, with no view or app in sight: arguments and results can cross to another thread.
import { renderMarkdown } from '../../formats/markdown.ts';
import { packLabels, unpackLabels } from './fence-labels.ts';
import { type Heading, identifyHeadings } from './headings.ts';
import { highlightFences } from './highlight.ts';

export interface HtmlOptions {
  headingIds: boolean;
  highlight: boolean;
}

export interface Converted {
  html: string;
  /** Absent without `headingIds`. */
  headings?: Heading[];
}

export function toHtml(text: string, options: HtmlOptions): Converted {
  const packed = options.highlight ? packLabels(text) : text;
  const html = renderMarkdown(packed);
  return decorate(packed === text ? html : unpackLabels(html), options);
}

export function convertAhead([text, options]: [string, HtmlOptions]): Converted {
  return toHtml(text, options);
}

/** The part that works on the output of any renderer. */
export function decorate(plain: string, { headingIds, highlight }: HtmlOptions): Converted {
  const html = highlight ? highlightFences(plain) : plain;
  return headingIds ? identifyHeadings(html) : { html };
}
