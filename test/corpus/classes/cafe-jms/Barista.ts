import type { Drink } from './Drink.js';
import type { OrderItem } from './OrderItem.js';

export class Barista {
  prepareHotDrink({ order, type }: OrderItem): Drink {
    return { order, type: `hot ${type}` };
  }

  prepareColdDrink({ order, type }: OrderItem): Drink {
    return { order, type: `cold ${type}` };
  }
}
