import { serve } from '../../base/second-thread.ts';
import { satteri } from '../../formats/markdown.ts';
import { type HtmlOptions, toHtml } from './to-html.ts';

satteri();
serve(([text, options]: [string, HtmlOptions]) => toHtml(text, options));
