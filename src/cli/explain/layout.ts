/** A term and what is said of it. */
export type Entry = readonly [term: string, text: string];

/** A paragraph, or a list under a heading. An empty one is left out. */
export type Block = string | { readonly heading: string; readonly entries: readonly Entry[] };

export type Page = readonly Block[];

/** A word that is wider than the line stays whole, so that it can be copied. */
function wrap(text: string, width: number, indent: number, hanging = indent): string[] {
  const lines: string[] = [];
  for (const word of text.split(/\s+/).filter(Boolean)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + 1 + word.length <= width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(' '.repeat(last === undefined ? indent : hanging) + word);
  }
  return lines;
}

function linesOf(block: Block, width: number): string[] {
  if (typeof block === 'string') return wrap(block, width, 0);
  const lines = block.entries.flatMap(([term, text]) => [...wrap(term, width, 2, 4), ...wrap(text, width, 6)]);
  return lines.length === 0 ? [] : [...wrap(block.heading, width, 0), ...lines];
}

export function layOut(page: Page, width: number): string {
  return page
    .map((block) => linesOf(block, width).join('\n'))
    .filter(Boolean)
    .join('\n\n');
}
