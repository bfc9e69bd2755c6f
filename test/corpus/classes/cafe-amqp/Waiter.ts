import type { Drink } from './Drink.js';

export class Waiter {
  prepareDelivery(drinks: Drink[]): { orderNumber: number | undefined; drinks: string[] } {
    return { orderNumber: drinks[0]?.orderNumber, drinks: drinks.map(({ name }) => name).sort() };
  }
}
