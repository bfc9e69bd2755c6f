import type { Cup } from './barista.js';

/** The cups come in the order in which they were finished. */
export function tray(cups: Cup[]): string {
  const hotFirst = cups.sort((a, b) => Number(a.iced) - Number(b.iced));
  return `Order ${cups[0]?.order}: ${hotFirst.map(({ name, cup }) => `a ${cup} of ${name}`).join(' and ')}`;
}
