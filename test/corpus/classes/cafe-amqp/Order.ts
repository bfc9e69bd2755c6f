import { OrderItem } from './OrderItem.js';

export class Order {
  number = 0;
  items: OrderItem[] = [];

  static twoDrinks(number: string): Order {
    const drinks = [{ type: 'latte' }, { type: 'mocha', iced: true }];
    return Order.fromJSON({ number: Number(number), items: drinks });
  }

  static fromJSON({ number, items }: { number: number; items: Partial<OrderItem>[] }): Order {
    const own = items.map((item) => Object.assign(new OrderItem(), item, { orderNumber: number }));
    return Object.assign(new Order(), { number, items: own });
  }
}
