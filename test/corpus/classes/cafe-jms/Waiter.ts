import type { Drink } from './Drink.js';

class Delivery {
  readonly orderNumber: number | undefined;

  constructor(private readonly drinks: Drink[]) {
    this.orderNumber = drinks[0]?.order;
  }

  toString(): string {
    const names = this.drinks.map(({ type }) => type).sort();
    return `Order ${this.orderNumber}: ${names.join(', ')}\n`;
  }
}

export class Waiter {
  prepareDelivery(drinks: Drink[]): Delivery {
    return new Delivery(drinks);
  }
}
