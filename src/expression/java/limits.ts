// A size may come from a message, so it is checked before anything is allocated.
import { SpelEvaluationException } from '../errors.js';

export const MAX_TEXT = 2 ** 24;
/** Spring's own limits. */
export const MAX_ELEMENTS = 256 * 1024;
export const MAX_BITS = 1_000_000;
export const MAX_DIGITS = Math.ceil(MAX_BITS * Math.log10(2));

export function checkSize(size: number, limit: number, unit: string): number {
  if (size <= limit) return size;
  throw new SpelEvaluationException(`the result would have more than ${limit} ${unit}`);
}
