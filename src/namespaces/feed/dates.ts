// The dates of feeds: RFC 822 and the W3C's profile of ISO 8601, each as loosely as publishers write them.

const MONTHS = 'jan feb mar apr may jun jul aug sep oct nov dec'.split(' ');
const ZONES = new Map(
  Object.entries({ z: 0, ut: 0, utc: 0, gmt: 0, bst: 1, cet: 1, cest: 2, eet: 2, eest: 3, jst: 9 }).concat(
    Object.entries({ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 }),
  ),
);
const RFC_822 = /^(?:[a-z]+, *)?(\d\d?) +([a-z]{3})[a-z]* +(\d{4}|\d\d)(?: +(\d\d?):(\d\d)(?::(\d\d))? *(\S*))?$/;
const W3C = /^(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[t ](\d\d):(\d\d)(?::(\d\d)(\.\d+)?)? *(\S*))?)?)?$/;

function minutesEast(zone = ''): number {
  const [, sign, hours, minutes = 0] = /^(?:gmt|utc)?([+-])(\d\d):?(\d\d)?$/.exec(zone) ?? [];
  if (sign !== undefined) return Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
  return zone === '' ? 0 : (ZONES.get(zone) ?? NaN) * 60;
}

/** Null for what is no date. One with no zone is in UTC. */
export function feedDate(written: string | null): Date | null {
  const text = written?.trim().toLowerCase() ?? '';
  if (text.length > 100) return null;
  let parts: readonly (string | number | undefined)[] | undefined = W3C.exec(text)?.slice(1);
  const [, day, name = '', digits = '', ...time] = RFC_822.exec(text) ?? [];
  if (MONTHS.includes(name)) {
    const century = digits.length === 4 ? 0 : Number(digits) < 50 ? 2000 : 1900;
    parts = [century + Number(digits), MONTHS.indexOf(name) + 1, day, ...time.slice(0, 3), 0, time[3]];
  }
  if (parts === undefined) return null;
  const at = (index: number, absent = 0): number => Number(parts[index] ?? absent);
  const local = Date.UTC(at(0), at(1, 1) - 1, at(2, 1), at(3), at(4), at(5), Math.round(at(6) * 1000));
  const instant = local - minutesEast(parts[7] as string | undefined) * 60_000;
  return Number.isNaN(instant) ? null : new Date(instant);
}
