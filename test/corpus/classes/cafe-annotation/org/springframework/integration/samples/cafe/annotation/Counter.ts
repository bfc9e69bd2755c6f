import { MessageEndpoint, Router, Splitter } from 'si-run';
import type { Item } from '../Cafe.js';

@MessageEndpoint()
export class OrderSplitter {
  @Splitter({ inputChannel: 'orders', outputChannel: 'drinks' })
  split(order: { items: Item[] }): Item[] {
    return order.items;
  }
}

@MessageEndpoint()
export class DrinkRouter {
  @Router({ inputChannel: 'drinks' })
  station({ iced }: Item): string {
    return iced ? 'coldDrinks' : 'hotDrinks';
  }
}
