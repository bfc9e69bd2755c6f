const PRICES = new Map([
  ['kettle', 24],
  ['teapot', 15],
]);

export default function price({ item, quantity }: { item: string; quantity: number }): string {
  const each = PRICES.get(item);
  if (each === undefined) throw new Error(`there is no price for ${item}`);
  return `${quantity} × ${item}: ${quantity * each}`;
}
