import { Drink } from './Drink.js';
import type { OrderItem } from './OrderItem.js';

export class Barista {
  prepareHotDrink({ orderNumber, type }: OrderItem): Drink {
    return new Drink(orderNumber, `hot ${type}`);
  }

  prepareColdDrink({ orderNumber, type }: OrderItem): Drink {
    return new Drink(orderNumber, `cold ${type}`);
  }
}
