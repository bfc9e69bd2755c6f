import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { BigDecimal, type Rounding } from './big-decimal.js';
import type { RoundingMode } from './big-numbers.js';
import { describe } from './describe.js';
import { grouped } from './format.js';
import type { LibraryClass } from './library.js';
import { decimalValue, doubleValue, isIntegral, isNumeric } from './numbers.js';

/** Patterns of `0`, `#`, `,` and `.`, with text or `%` around them and another pattern for negative numbers. */
class DecimalFormat {
  mode: Rounding = 'HALF_EVEN';
  readonly #forms: RegExpExecArray[];

  constructor(pattern: string) {
    this.#forms = pattern.split(';').map((form) => {
      const parts = /^((?:'[^']*'|[^#0,.'])*)([#,]*[0,]*)(?:\.(0*#*))?((?:'[^']*'|[^#0,.'])*)$/.exec(form);
      if (parts === null) throw new IllegalArgumentException(`Malformed or unsupported pattern "${pattern}"`);
      return parts;
    });
  }

  format(value: unknown): string {
    if (!isNumeric(value)) throw new IllegalArgumentException(`Cannot format ${describe(value)} as a number`);
    const [[, before = '', units = '', fraction = '', after = ''], negative] = this.#forms as [
      RegExpExecArray,
      RegExpExecArray?,
    ];
    const factor = /%/.test((before + after).replace(/'[^']*'/g, '')) ? 100 : 1;
    const exact = value instanceof BigDecimal || isIntegral(value);
    const near = doubleValue(value) * factor;
    if (!exact && Number.isNaN(near)) return 'NaN';
    const isNegative = near < 0 || Object.is(near, -0);
    const [prefix, suffix] = !isNegative
      ? [before, after]
      : negative
        ? [negative[1], negative[4]]
        : [`-${before}`, after];
    const literal = (text = ''): string => text.replace(/'([^']*)'/g, (_, quoted: string) => quoted || "'");
    if (!exact && !Number.isFinite(near)) return `${literal(prefix)}∞${literal(suffix)}`;
    const shortest = exact ? decimalValue(value).multiply(new BigDecimal(BigInt(factor))) : decimalValue(near);
    // Where digits must go, a tie is settled by the double's true value.
    const source = exact || shortest.scale <= fraction.length ? shortest : BigDecimal.exactly(near);
    const least = fraction.replaceAll('#', '').length;
    const [digits = '', decimals] = source
      .setScale(fraction.length, this.mode)
      .trimmed(least)
      .toPlainString()
      .replace('-', '')
      .split('.');
    const zeros = units.replace(/[#,]/g, '').length;
    let integer =
      digits === '0' && zeros === 0 && decimals !== undefined && (least > 0 || units === '')
        ? ''
        : digits.padStart(zeros, '0');
    if (/,[#0]/.test(units)) integer = grouped(integer, ',', units.length - 1 - units.lastIndexOf(','));
    return `${literal(prefix)}${integer}${decimals === undefined ? '' : `.${decimals}`}${literal(suffix)}`;
  }
}

export const DECIMAL_FORMAT: LibraryClass = {
  names: ['java.text.DecimalFormat'],
  classes: [DecimalFormat],
  statics: {
    'new()': () => new DecimalFormat('#,##0.###'),
    'new(String)': (pattern: string) => new DecimalFormat(pattern),
  },
  methods: {
    'format(Value)': (self: DecimalFormat, value: unknown) => self.format(value),
    'setRoundingMode(RoundingMode)': (self: DecimalFormat, mode: RoundingMode) => void (self.mode = mode.name),
  },
};
