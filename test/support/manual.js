// Reads a Markdown page as a script. The words after a fence's language say what to do with it:
//   file=PATH    write the fence into the page's project
//   run          run each line of an `sh` fence, or a `js` fence as a module, where `expr; // => value` is an assertion
//   output=PATH  the fence must be contained in that file
//   output       the fence must be contained in what the last run printed
import { expect } from 'vitest';
import { bin, execute, site } from './site.js';

const FENCE = /^( *)(`{3,}|~{3,})(.*)\n([^]*?)^ *\2[`~]* *$/gm;
const COMMAND = /^(?:(?:npx )?(?:millrace|assemble)|(node))(?= |$)/;
const ASSERTION = /^(\s*)(.+?); *\/\/ => (.+)$/gm;

/** The fences of a page that ask for something, in order. */
export function examples(markdown) {
  const fences = [...markdown.matchAll(FENCE)].map(({ 1: indent, 3: info, 4: body, index }) => {
    const words = info.trim().split(/\s+/);
    const value = (name) => words.find((word) => word.startsWith(`${name}=`))?.slice(name.length + 1);
    return {
      line: markdown.slice(0, index).split('\n').length,
      language: words[0],
      text: body.replace(new RegExp(`^ {0,${indent.length}}`, 'gm'), ''),
      file: value('file'),
      run: words.includes('run'),
      output: value('output') ?? words.includes('output'),
    };
  });
  return fences.filter(({ file, run, output }) => file || run || output);
}

/** Follows a page from top to bottom in a new project, and fails at the first example that is not true. */
export async function follow(name, markdown) {
  const project = site();
  let printed = '';
  for (const example of examples(markdown)) {
    const { file, run, output, text, line } = example;
    const where = `${name}:${line}`;
    if (file) project.write({ [file]: text });
    if (run) printed = await runExample(project, example, where);
    if (output) expect(output === true ? printed : project.read(output), where).toContain(text.trimEnd());
  }
}

async function runExample(project, { language, text, line }, where) {
  expect(['sh', 'js'], `${where}: the languages that can run`).toContain(language);
  let commands = text.split('\n').filter((command) => !/^\s*(#|$)/.test(command));
  if (language === 'js') {
    project.write({ [`example-${line}.mjs`]: withAssertions(text) });
    commands = [`node example-${line}.mjs`];
  }

  let printed = '';
  for (const command of commands) {
    expect(command, `${where}: the commands that can run`).toMatch(COMMAND);
    const local = command.replace(COMMAND, (_, node) => `"${process.execPath}"${node ? '' : ` "${bin}"`}`);
    const { code, output } = await execute(local, [], { cwd: project.dir, shell: true });
    expect(code, `${where}: ${command}\n${output}`).toBe(0);
    printed += output;
  }
  return printed;
}

function withAssertions(code) {
  const checked = code.replace(ASSERTION, '$1__assert.deepEqual(($2), ($3));');
  expect(checked, 'an assertion is one line: `expr; // => value`').not.toMatch(/\/\/ => /);
  // Imports are hoisted, and at the end this one leaves the line numbers alone.
  return `${checked}\nimport __assert from 'node:assert/strict';\n`;
}

/** The targets of a page's links and images, apart from those in code and those to other sites. */
export function relativeLinks(markdown) {
  const prose = markdown.replace(FENCE, '').replace(/(`+).+?\1/g, '');
  const links = prose.matchAll(/\]\(<?([^)\s>]+)|^\[[^^\]]+\]: +(\S+)|\b(?:href|src|srcset)="([^"]+)"/gm);
  return [...links].map((link) => link[1] ?? link[2] ?? link[3]).filter((target) => !/^[a-z]+:/i.test(target));
}

/** The anchors that GitHub gives a page's headings. */
export function anchors(markdown) {
  const seen = new Map();
  return [...markdown.replace(FENCE, '').matchAll(/^#{1,6} +(.+?) *$/gm)].map(([, heading]) => {
    const text = heading.replace(/\[(.+?)\]\(.+?\)/g, '$1').toLowerCase();
    const slug = text.replace(/[^\p{L}\p{N}_ -]/gu, '').replaceAll(' ', '-');
    const repeats = seen.get(slug) ?? 0;
    seen.set(slug, repeats + 1);
    return repeats ? `${slug}-${repeats}` : slug;
  });
}
