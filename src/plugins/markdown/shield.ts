import { satteri } from '../../formats/markdown.ts';

interface Node {
  type: string;
  position?: { start: { offset?: number }; end: { offset?: number } };
  children?: Node[];
}

/** Noncharacters, which never occur in text. One stands for one character, so errors keep their line and column. */
const FIRST_STAND_IN = 0xfde0;
const STAND_IN = /[\ufde0-\ufdef]/g;
const ENDS_INSIDE_TAG = /\{\{(?!.*\}\})|\{\|(?!.*\|\})|[{<]%(?!.*%[}>])/;

/** Hides the template tags in code spans and fences from an engine. `restore` brings them back in its output. */
export function shieldCode(source: string, tags: RegExp): { text: string; restore: (output: string) => string } {
  const hidden: string[] = [];
  const hide = (character: string) => {
    if (!hidden.includes(character)) hidden.push(character);
    return String.fromCharCode(FIRST_STAND_IN + hidden.indexOf(character));
  };
  const delimiters = new RegExp(`${tags.source}|%>`, 'g');

  let [text, done] = ['', 0];
  for (const [start, end] of /`|~~~/.test(source) ? codeRanges(source) : []) {
    const before = source.slice(done, start);
    // These backticks are JavaScript's.
    if (ENDS_INSIDE_TAG.test(before.slice(before.lastIndexOf('\n') + 1))) continue;
    // Angle brackets stay, so that a helper around the code can still escape them.
    text += before + source.slice(start, end).replace(delimiters, (found) => found.replace(/[^<>\w\s]/g, hide));
    done = end;
  }
  return {
    text: text + source.slice(done),
    restore: (output) => output.replace(STAND_IN, (one) => hidden[one.charCodeAt(0) - FIRST_STAND_IN] ?? one),
  };
}

/** Indented code is left out: before the tags have run, it cannot be told from an indented block of a template. */
export function* codeRanges(source: string): Generator<[number, number]> {
  const pending: Node[] = [satteri().markdownToMdast(source, { features: { frontmatter: false } })];
  for (let node; (node = pending.pop());) {
    for (const child of node.children?.toReversed() ?? []) pending.push(child);
    if (node.type !== 'code' && node.type !== 'inlineCode') continue;
    const [start, end] = [node.position!.start.offset!, node.position!.end.offset!];
    if (node.type === 'inlineCode' || /^ {0,3}(?:```|~~~)/.test(source.slice(start, start + 6))) yield [start, end];
  }
}
