// Lays answers out for a terminal.

export type Cell = string | number | undefined;

/** A payload must not be able to move the cursor, or recolour the terminal. */
export const safe = (text: string): string => text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');

/** On one line, and no longer than this. */
export function brief(text: string | undefined, longest: number): string | undefined {
  const line = text?.replace(/\s+/g, ' ');
  return line !== undefined && line.length > longest ? `${line.slice(0, longest - 1)}…` : line;
}

/** Numbers stand to the right. A column with nothing in it is left out. */
export function table(headings: readonly string[] | undefined, rows: readonly (readonly Cell[])[]): string {
  const columns = (rows[0] ?? [])
    .map((_, index) => index)
    .filter((index) => rows.some((row) => row[index] !== undefined));
  const all = headings === undefined ? rows : [headings, ...rows];
  const padded = columns.map((index) => {
    const cells = all.map((row) => String(row[index] ?? '-'));
    const width = cells.reduce((widest, cell) => Math.max(widest, cell.length), 0);
    const isNumeric = headings !== undefined && rows.every((row) => typeof row[index] !== 'string');
    return cells.map((cell) => (isNumeric ? cell.padStart(width) : cell.padEnd(width)));
  });
  return all
    .map((_, line) =>
      padded
        .map((cells) => cells[line])
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Names with their values, leaving out those that have none. */
export const facts = (values: Readonly<Record<string, Cell>>): string =>
  table(
    undefined,
    Object.entries(values).filter(([, value]) => value !== undefined),
  );

const UNITS = [
  ['d', 86_400],
  ['h', 3600],
  ['min', 60],
] as const;

/** How far a time is from now: "3 min ago", "in 20 s". */
export function fromNow(time: number | undefined): string | undefined {
  if (time === undefined) return undefined;
  const seconds = Math.abs(Date.now() - time) / 1000;
  const [unit, size] = UNITS.find(([, each]) => seconds >= 2 * each) ?? ['s', 1];
  const span = `${Math.round(seconds / size)} ${unit}`;
  return time > Date.now() ? `in ${span}` : `${span} ago`;
}
