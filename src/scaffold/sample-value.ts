import type { Attribute } from '../config/attribute.js';

export const UNKNOWN = 'CHANGE_ME';

/** A place that needs a value which only the user knows. */
export interface Use {
  readonly attribute: Attribute;
  /** The attribute's whole text, given the value. */
  text(value: string): string;
}

const NUMERIC = /(port|timeout|size|count|delay|interval|millis|seconds|retries|attempts|capacity)$/i;

/** A made-up value that every use accepts, so that the context loads. An address is one that cannot exist. */
export function sampleValue(name: string, uses: readonly Use[]): string {
  const candidates = [
    ...uses.flatMap(({ attribute }) => attribute.default ?? []),
    ...(/ur[li]$/i.test(name) ? ['http://change-me.invalid/'] : []),
    ...(/host(name)?$/i.test(name) ? ['change-me.invalid'] : []),
    ...(NUMERIC.test(name) ? ['1000'] : []),
    ...[UNKNOWN, '1000', '1', 'false', 'UTF-8', '0 0 0 * * *', 'http://change-me.invalid/'],
    ...uses.flatMap(({ attribute }) => attribute.choices ?? []),
  ];
  const accepts = (use: Use, value: string): boolean => {
    try {
      use.attribute.parse(use.text(value), () => undefined);
      return true;
    } catch {
      return false;
    }
  };
  return candidates.find((value) => uses.every((use) => accepts(use, value))) ?? UNKNOWN;
}
