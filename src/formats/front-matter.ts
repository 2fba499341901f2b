import { MillraceError } from '../base/error.ts';
import { readFlatYaml } from './flat-yaml.ts';
import { grayMatter } from './gray-matter.ts';
import { parseJson } from './json.ts';
import { MEGABYTE } from './limits.ts';
import { errorIn, positionAt, type Source } from './source.ts';
import { parseToml } from './toml.ts';
import { parseYaml } from './yaml.ts';

export interface FrontMatter {
  data: Record<string, unknown>;
  body: string;
  linesBeforeBody: number;
}

const OPENING = /^(---(?!-)|\+\+\+(?!\+))([^\n]*)\n/;
/** Text may follow the dashes on their line, as in assemble. YAML's own end mark, three dots, closes too. */
const CLOSING_DASHES = /\n(?:-{3,}(?:[ \t]*(?:\r?\n|$))?|\.{3}[ \t]*(?:\r?\n(?!---)|$))/g;
const CLOSING_PLUSES = /\n\+{3}[ \t]*(?:\r?\n|$)/g;
const KEY_LINE = /^[ \t]*(?:["']?[\p{L}_$][\p{L}\d_$.-]*["']?[ \t]*(?::(?!\/\/)|=)|\{\s*")/mu;

const PARSERS = new Map([
  ['yaml', parseYaml],
  ['yml', parseYaml],
  ['json', parseJson],
  ['toml', parseToml],
]);

/**
 * Splits a page into its data and its body, or returns undefined when the text is all body.
 * Like assemble, it drops the blank lines that open a body even where there is no block: such a text gives empty data.
 */
export function parseFrontMatter(text: string, file: string): FrontMatter | undefined {
  const start = skipBlankLines(text, 0);
  const block = readBlock(text, start, file);
  if (!block && start === 0) return undefined;
  const bodyStart = block ? skipBlankLines(text, block.end) : start;
  return {
    data: block?.data ?? {},
    body: text.slice(bodyStart),
    linesBeforeBody: positionAt(text, bodyStart).line - 1,
  };
}

/** The start of the first line with text on it. When there is none, nothing is skipped. */
function skipBlankLines(text: string, from: number): number {
  const first = text.slice(from).search(/\S/);
  return first <= 0 ? from : Math.max(from, text.lastIndexOf('\n', from + first) + 1);
}

function readBlock(text: string, start: number, file: string): { data: FrontMatter['data']; end: number } | undefined {
  const opening = OPENING.exec(text.slice(start));
  if (!opening) return undefined;
  const [fenceLine, fence = '', note = ''] = opening;
  const label = note.replace(/#.*/s, '').trim().toLowerCase();
  const from = start + fenceLine.length;
  const line = positionAt(text, start).line;
  const refuse = (code: string, reason: string, hint: string) =>
    new MillraceError(code, reason, { file, line, hint, source: text });

  const closer = fence === '---' ? CLOSING_DASHES : CLOSING_PLUSES;
  closer.lastIndex = from - 1;
  const closing = closer.exec(text);
  const inner = text.slice(from, closing ? closing.index + 1 : undefined);
  const language = label || (fence === '---' ? 'yaml' : 'toml');
  const isMeantAsData = () => (label ? /^\w+$/.test(label) && (!!closing || PARSERS.has(label)) : opensWithKeys(inner));

  if (!closing || inner.length > MEGABYTE || !PARSERS.has(language)) {
    if (!isMeantAsData() && !(closing && opensWithKeys(inner))) return undefined;
    if (!closing)
      throw refuse('FRONT_MATTER_UNCLOSED', 'The front matter never ends', `Close it with a line of ${fence}.`);
    if (PARSERS.has(language)) {
      throw refuse('DATA_TOO_LARGE', 'The front matter is larger than the limit of 1 MB', 'Move it to a data file.');
    }
    const hint = 'Front matter is data and is never run: write it in YAML, JSON or TOML.';
    throw refuse('FRONT_MATTER_LANGUAGE', `"${label.slice(0, 40)}" is not a front matter language`, hint);
  }

  const end = closing.index + closing[0].length;
  // A slice of a string keeps all of it alive, and data outlives the body. Joining and cutting again makes a copy.
  const source: Source = { text: ` ${inner}`.slice(1), file, within: { text, linesAbove: line } };
  // A heading between two rules is valid YAML: a comment.
  if (!label && /^\s*\n#/.test(inner) && !KEY_LINE.test(inner) && fence === '---' && !/^[^#\n]*:/m.test(inner))
    return undefined;
  try {
    const data = parseBlock(source, language) ?? {};
    if (isMapping(data)) return { data, end };
    const hint = 'Write each on its own line, with a space after the colon, as in "title: Home".';
    throw errorIn(source, 'FRONT_MATTER_INVALID', 'The front matter is not a set of keys and values', { hint });
  } catch (error) {
    if (isMeantAsData()) throw error;
    return undefined;
  }
}

function parseBlock(source: Source, language: string): unknown {
  const parse = PARSERS.get(language)!;
  const flat = parse === parseYaml ? readFlatYaml(source.text) : undefined;
  if (flat) return flat;
  const engines = { [language]: (block: string) => parse({ ...source, text: `${block.slice(1)}\n` }) };
  return grayMatter()(`---\n${source.text}---`, { language, engines }).data;
}

/** Tells front matter, however broken, from prose under a Markdown rule: its first paragraph has a key in it. */
function opensWithKeys(block: string): boolean {
  const text = block.slice(0, 4096).replace(/^(?:[ \t]*(?:#.*)?\r?\n)+/, '');
  return KEY_LINE.test(text.split(/\n[ \t]*\r?\n/, 1)[0]!);
}

function isMapping(data: unknown): data is Record<string, unknown> {
  return typeof data === 'object' && data !== null && Object.getPrototypeOf(data) === Object.prototype;
}
