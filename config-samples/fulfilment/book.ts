import type { Message } from 'si-run';

export default function book(_: unknown, { headers }: Message): string {
  const order = String(headers.order).replace(/[^\w-]/g, '');
  const price = 4 + 1.5 * Number(headers.kilograms);
  return `<booking order="${order}"><tracking>TR-${order}</tracking><price>${price}</price></booking>`;
}
