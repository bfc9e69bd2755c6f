import type { Item } from './Barista.js';

export class Waiter {
  prepareDelivery(drinks: Item[]): string {
    const names = drinks.map(({ type }) => type).sort();
    return `Order ${drinks[0]?.order}: ${names.join(', ')}\n`;
  }
}
