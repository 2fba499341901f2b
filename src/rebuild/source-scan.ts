// Variables cannot be observed as files can, so the project's code is searched for signs of trouble.
// A false sign only costs time: the build then does more work again.

const IMPORT = /\b(?:from|import|require)\s*\(?\s*['"`](\.{1,2}\/[^'"`\n]*)['"`]/g;
const CLOCK = /\bnew Date\b(?!\s*\(\s*[^\s)])|\bDate\.now\b|\bMath\.random\b|\brandom(?:UUID|Bytes|Int)\b/;
const DECLARATION = /^\s*(?:export\s+)?(?:const|let|var)\s+([\w$]+)/;
const FUNCTION = /=>|\bfunction\b|^\s*(?:async\s+)?(?!(?:if|for|while|switch|catch)\b)[\w$]+\s*\(.*\)[^(]*\{\s*$/;
/** The function that a whole assemblefile may be. */
const SETUP = /^(?:export\s+default|module\.exports\s*=)/;
const MEMBERS = String.raw`(?:\??\.[\w$]+|\[[^\]\n]*\])*`;
const ASSIGNS = String.raw`\s*(?:\?\?|\|\|)?=(?![=>])`;
const CHANGE = new RegExp(
  String.raw`(?<![\w$.]|(?:const|let|var)\s+)([A-Za-z_$][\w$]*)(${MEMBERS})(?:\.(?:push|unshift|add|set)\(|${ASSIGNS})`,
  'g',
);

export function importsOf(source: string): string[] {
  return [...source.matchAll(IMPORT)].map((found) => found[1]!);
}

export function usesClock(source: string): boolean {
  return CLOCK.test(source);
}

/** The name of a variable that outlives a build, and that some function fills or sets. Nesting is told by indentation. */
export function stateKeptBy(source: string): string | undefined {
  const lasting = new Set<string>();
  const open: { indent: number; isFunction: boolean; text: string; names: string[] }[] = [];
  for (const line of source.split('\n')) {
    const text = line.slice(0, 500).replace(/(['"`])(?:\\.|(?!\1).)*\1|\/\/.*|^\s*\/?\*.*/g, '""');
    const indent = text.search(/\S/);
    if (indent < 0) continue;
    while (open.length > 0 && open.at(-1)!.indent >= indent) open.pop();
    const functions = open.filter((block) => block.isFunction);
    const declared = DECLARATION.exec(text)?.[1];
    if (declared) {
      if (functions.length === 0) lasting.add(declared);
      else open.at(-1)!.names.push(declared);
    }
    const start = SETUP.test(text) ? -1 : text.search(FUNCTION);
    for (const { 1: name, 2: members, index } of text.matchAll(CHANGE)) {
      if (!lasting.has(name!) || (functions.length === 0 && (start < 0 || start > index))) continue;
      // What is set through an app's own methods is tracked.
      if (/^(?:app|site|assemble)$/.test(name!) && /^(?:\.data|\.option)?$/.test(members!)) continue;
      const isParameter = new RegExp(
        String.raw`(?:[(,]\s*|^\s*)${name!.replaceAll('$', '\\$')}\s*(?:=>|[,):](?=.*(?:=>|\{)))`,
      );
      const heads = [...functions.map((block) => block.text), start < 0 ? '' : text.slice(0, index)];
      if (!open.some((block) => block.names.includes(name!)) && !heads.some((head) => isParameter.test(head)))
        return name;
    }
    open.push({ indent, isFunction: start >= 0, text, names: [] });
  }
  return undefined;
}
