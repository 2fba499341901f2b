// Finds and replaces the references to other files in HTML, CSS and JavaScript.
import { ATTRIBUTES, escape, unescape } from './html.ts';

/** Returns what to write in place of a reference. */
export type Rewrite = (reference: string) => string;

const TAG = new RegExp(
  String.raw`<!--[^]*?(?:-->|$)|<(script|style|textarea)(${ATTRIBUTES})>([^]*?)(</\1\s*>)|<([a-z][^\s/<>]*)(?=\s)(${ATTRIBUTES})>`,
  'gi',
);
const ATTRIBUTE = /([^\s=/"']+)(\s*=\s*)(?:"([^"]*)"|'([^']*)'|(\S+))/g;
const HOLDS_URL = /^(?:href|src|poster|xlink:href|data-src)$/;
const SHARES_URL = /["'=](?:og|twitter):(?:image|video|audio|url)["'\s]/;
const CANDIDATE = /([^\s,]\S*[^\s,]|[^\s,])((?:\s[^,]*)?)/g;
const IN_CSS = /\/\*[^]*?\*\/|(url\(\s*|@import\s*)(?:(["'])(.*?)\2|(?<=\(\s*)([^\s"')]+))/gi;
const IN_SCRIPT = /(\b(?:from|import)\s*\(?\s*|\bnew URL\(\s*)(["'])(\.{0,2}\/[^"'\n]+)\2/g;

/** Calls `visit` with each decoded attribute of the tags in which `wanted` is found, and writes back what it returns. */
export function rewriteAttributes(
  html: string,
  wanted: RegExp,
  visit: (name: string, value: string, element: string, all: string) => string,
  visitText: (element: string, text: string) => string = (_, text) => text,
): string {
  const inTag = (element: string, all: string) =>
    all.replace(ATTRIBUTE, (whole, name: string, equals: string, double?: string, single?: string, bare?: string) => {
      const value = unescape((double ?? single ?? bare)!, true);
      const changed = visit(name.toLowerCase(), value, element.toLowerCase(), all);
      return changed === value ? whole : `${name}${equals}"${escape(changed)}"`;
    });
  return html.replace(TAG, (whole, raw, rawAttributes, text, end, element, attributes) => {
    if (element && !wanted.test(attributes)) return whole;
    if (raw) return `<${raw}${inTag(raw, rawAttributes)}>${visitText(raw.toLowerCase(), text)}${end}`;
    return element ? `<${element}${inTag(element, attributes)}>` : whole;
  });
}

export function rewriteHtml(html: string, rewrite: Rewrite): string {
  return rewriteAttributes(
    html,
    /href|src|style|poster|data\s*=|og:|twitter:/i,
    (name, value, element, all) => {
      if (name === 'style') return rewriteCss(value, rewrite);
      if (name.endsWith('srcset'))
        return value.replace(CANDIDATE, (_, url: string, size: string) => rewrite(url) + size);
      const isUrl =
        HOLDS_URL.test(name) ||
        (name === 'data' && element === 'object') ||
        (name === 'content' && SHARES_URL.test(all));
      return isUrl ? rewrite(value) : value;
    },
    (element, text) =>
      element === 'style' ? rewriteCss(text, rewrite) : element === 'script' ? rewriteScript(text, rewrite) : text,
  );
}

export function rewriteCss(css: string, rewrite: Rewrite): string {
  return css.replace(IN_CSS, (whole, start?: string, quote: string = '', quoted?: string, bare?: string) =>
    start ? start + quote + rewrite((quoted ?? bare)!) + quote : whole,
  );
}

/** Only paths that are imported, or given to `new URL`, as plain strings. */
export function rewriteScript(code: string, rewrite: Rewrite): string {
  return code.replace(
    IN_SCRIPT,
    (_, start: string, quote: string, path: string) => start + quote + rewrite(path) + quote,
  );
}
