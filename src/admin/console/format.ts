const WHOLE = new Intl.NumberFormat('en');
const COMPACT = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });

export const whole = (count: number): string => WHOLE.format(count);
/** At most five characters. */
export const compact = (count: number): string => (count < 10_000 ? whole(count) : COMPACT.format(count));
export const counted = (count: number, noun: string): string => `${compact(count)} ${noun}${count === 1 ? '' : 's'}`;

export function perSecond(rate: number): string {
  return `${rate >= 1000 ? COMPACT.format(rate) : rate >= 9.95 || rate === 0 ? Math.round(rate) : rate.toFixed(1)}/s`;
}

export function duration(milliseconds: number): string {
  if (milliseconds < 1000) return `${milliseconds.toFixed(milliseconds < 1 ? 2 : milliseconds < 10 ? 1 : 0)} ms`;
  return milliseconds < 10_000 ? `${(milliseconds / 1000).toFixed(1)} s` : age(milliseconds);
}

export function age(milliseconds: number): string {
  const seconds = Math.max(0, Math.floor(milliseconds / 1000));
  if (seconds < 120) return `${seconds} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.floor(seconds / 3600)} h` : `${Math.floor(seconds / 86_400)} days`;
}

export const baseName = (file: string): string => file.replace(/.*[\\/]/, '');

/** As in `1, 3–7, 9`. */
export function ranges(numbers: readonly number[]): string {
  return numbers
    .map((number, index) => {
      const [follows, leads] = [numbers[index - 1] === number - 1, numbers[index + 1] === number + 1];
      return follows ? (leads ? '' : `–${number}`) : `${index === 0 ? '' : ', '}${number}`;
    })
    .join('');
}
