export function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return (sorted[Math.floor(middle)] + sorted[Math.ceil(middle)]) / 2;
}

/** The median, then the range. */
export function summary(values, digits = 0, unit = '') {
  const show = (value) => value.toLocaleString('en', { minimumFractionDigits: digits, maximumFractionDigits: digits });
  return `${show(median(values))}${unit} (${show(Math.min(...values))} to ${show(Math.max(...values))})`;
}

/** Compares round by round, so that a slow minute of the machine falls on both sides. */
export const ratios = (ours, theirs) => ours.map((value, round) => value / theirs[round]);

/** A ratio with its target, such as `{ atLeast: 3 }`, and whether the median meets it. */
export function judged(values, { atLeast = -Infinity, atMost = Infinity }, digits = 2, unit = '') {
  const upTo = atLeast === -Infinity ? `at most ${atMost}` : `${atLeast} to ${atMost}`;
  const target = atMost === Infinity ? `at least ${atLeast}` : upTo;
  const met = median(values) >= atLeast && median(values) <= atMost;
  return `${summary(values, digits, unit)}; target ${target}${unit}: ${met ? 'met' : 'MISSED'}`;
}

/** Measures each side once a round, and gives each side's results by its name. */
export async function inTurns(rounds, sides, measure) {
  const results = Object.fromEntries(sides.map(({ name }) => [name, []]));
  for (let round = 0; round < rounds; round++) {
    for (const side of sides) results[side.name].push(await measure(side));
  }
  return results;
}

/** Each side's figures, by name, from its results. */
export const pick = (results, figure) =>
  Object.fromEntries(Object.entries(results).map(([name, rounds]) => [name, rounds.map((round) => round[figure])]));

/** The name of the way of running `peer` that has the highest median, or undefined if the peer is missing. */
export function fastest(rates, peer) {
  const names = Object.keys(rates).filter((name) => name.startsWith(peer));
  return names.toSorted((a, b) => median(rates[b]) - median(rates[a]))[0];
}

/**
 * Rows for one figure: each side's own, then si-run's ratio to each peer that has a target.
 * @param rates Decide which way of running a peer counts.
 */
export function compared(label, figures, targets, { digits = 0, unit = '', rates = figures } = {}) {
  const own = Object.entries(figures).map(([name, values]) => [`${label}, ${name}`, summary(values, digits, unit)]);
  const against = Object.entries(targets).map(([peer, target]) => {
    const theirs = figures[fastest(rates, peer)];
    return [`${label}, ratio to ${peer}`, theirs ? judged(ratios(figures['si-run'], theirs), target) : 'peer missing'];
  });
  return Object.fromEntries([...own, ...against]);
}
