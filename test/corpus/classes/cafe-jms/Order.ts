import { OrderItem } from './OrderItem.js';

export class Order {
  number = 0;
  items: OrderItem[] = [];

  static of(line: string): Order {
    const number = Number(line);
    const items = [
      { order: number, type: 'latte', iced: false },
      { order: number, type: 'mocha', iced: true },
    ];
    return Order.fromJSON({ number, items });
  }

  static fromJSON({ number, items }: Order): Order {
    return Object.assign(new Order(), { number, items: items.map((item) => Object.assign(new OrderItem(), item)) });
  }
}
