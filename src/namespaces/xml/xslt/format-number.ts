// format-number(), whose patterns are those of Java's DecimalFormat.
import { TransformerException } from './model.js';

export const DEFAULT_FORMAT = {
  'decimal-separator': '.',
  'grouping-separator': ',',
  infinity: 'Infinity',
  'minus-sign': '-',
  NaN: 'NaN',
  percent: '%',
  'per-mille': '\u2030',
  'zero-digit': '0',
  digit: '#',
  'pattern-separator': ';',
};

export type DecimalFormat = Readonly<typeof DEFAULT_FORMAT>;

export function formatNumber(value: number, pattern: string, symbols: DecimalFormat = DEFAULT_FORMAT): string {
  if (Number.isNaN(value)) return symbols.NaN;
  const [positive = '', negative] = pattern.split(symbols['pattern-separator']);
  const { prefix, digits, suffix } = partsOf(positive, symbols);
  const [, whole, point, fraction = ''] = /^([#,]*[0,]*)(\.?)(0*#*)$/.exec(digits) ?? [];
  if (whole === undefined) throw new TransformerException(`"${pattern}" is not a number pattern`);
  const scale = (prefix + suffix).includes(symbols.percent)
    ? 100
    : (prefix + suffix).includes(symbols['per-mille'])
      ? 1000
      : 1;
  const size = Math.abs(value) * scale;
  const ends =
    value >= 0 && !Object.is(value, -0)
      ? { prefix, suffix }
      : negative
        ? partsOf(negative, symbols)
        : { prefix: symbols['minus-sign'] + prefix, suffix };
  if (size === Infinity) return ends.prefix + symbols.infinity + ends.suffix;
  const zeros = (part: string): number => part.replace(/[^0]/g, '').length;
  const [before = '', after = ''] = rounded(size, fraction.length).split('.');
  const decimals = after.replace(/0+$/, '').padEnd(zeros(fraction), '0');
  // A pattern with no zero at all, such as #.##, still shows the one before the point.
  const fewest = digits.includes('0') || whole === '' ? zeros(whole) : 1;
  const integer = before.replace(/^0+/, '').padStart(decimals === '' ? Math.max(fewest, 1) : fewest, '0');
  const groupSize = whole.includes(',') ? whole.length - whole.lastIndexOf(',') - 1 : 0;
  const text = grouped(integer, groupSize, ',') + (decimals !== '' || (point && fraction === '') ? `.${decimals}` : '');
  const zero = symbols['zero-digit'].codePointAt(0) as number;
  const local = text.replace(/./g, (each) =>
    each === '.'
      ? symbols['decimal-separator']
      : each === ','
        ? symbols['grouping-separator']
        : String.fromCodePoint(zero + Number(each)),
  );
  return ends.prefix + local + ends.suffix;
}

export function grouped(digits: string, size: number, separator: string): string {
  return size > 0
    ? [...digits].map((digit, at) => (at > 0 && (digits.length - at) % size === 0 ? separator : '') + digit).join('')
    : digits;
}

/** The digits come back in the standard symbols. */
function partsOf(pattern: string, symbols: DecimalFormat): { prefix: string; digits: string; suffix: string } {
  const roles = [symbols.digit, symbols['zero-digit'], symbols['grouping-separator'], symbols['decimal-separator']];
  const parts = { prefix: '', digits: '', suffix: '' };
  for (const [token, quoted] of pattern.matchAll(/'([^']*)'|./gsu)) {
    const role = roles.indexOf(token);
    if (role < 0) parts[parts.digits === '' ? 'prefix' : 'suffix'] += quoted === '' ? "'" : (quoted ?? token);
    else parts.digits += parts.suffix === '' ? '#0,.'.charAt(role) : '?';
  }
  return parts;
}

/** Java rounds an exact half to the even digit, and shows no more digits than tell the number from its neighbours. */
function rounded(size: number, places: number): string {
  if (size >= 1e21) return size.toLocaleString('en', { useGrouping: false });
  const shortest = String(size);
  if (!shortest.includes('e') && (shortest.split('.')[1]?.length ?? 0) <= places) return shortest;
  const exact = size.toFixed(100);
  const cut = exact.indexOf('.') + 1 + places;
  const kept = exact.slice(0, cut);
  return /^50*$/.test(exact.slice(cut)) && /[02468]\.?$/.test(kept) ? kept : size.toFixed(Math.min(places, 100));
}
