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
