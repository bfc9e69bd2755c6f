/** The candidate that a mistyped name most likely meant, if any is close enough. */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  const plain = (text: string): string => text.toLowerCase().replace(/[-_]/g, '');
  const wanted = plain(name);
  let best: string | undefined;
  let bound = Math.min(3, Math.max(1, Math.floor(wanted.length / 3)));
  for (const candidate of candidates) {
    const other = plain(candidate);
    if (candidate === name || Math.abs(other.length - wanted.length) > bound) continue;
    const distance = editDistance(wanted, other);
    if (distance <= bound) [best, bound] = [candidate, distance - 1];
  }
  return best;
}

/** `Did you mean "…"?` if a candidate is near, else `otherwise`, else the list of candidates. */
export function suggest(name: string, candidates: Iterable<string>, otherwise?: string): string {
  const all = [...candidates];
  const near = nearest(name, all);
  if (near !== undefined) return `Did you mean "${near}"?`;
  return otherwise ?? (all.length === 0 ? 'Remove it.' : `Use one of: ${all.join(', ')}.`);
}

/** Insertions, deletions, changes, and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? older[j - 2] : undefined;
      const changed = (previous[j - 1] as number) - (a[i - 1] === b[j - 1] ? 1 : 0);
      row[j] = 1 + Math.min(previous[j] as number, row[j - 1] as number, changed, swapped ?? Infinity);
    }
    [older, previous] = [previous, row];
  }
  return previous[b.length] as number;
}
