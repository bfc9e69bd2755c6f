import { Gateway } from 'si-run';

export interface Item {
  readonly order: number;
  readonly type: string;
  readonly iced: boolean;
}

export class Cafe {
  @Gateway({ requestChannel: 'orders', returns: 'void' })
  placeOrder(order: { items: Item[] }): Promise<void> {
    throw new Error(`Only the gateway can order ${order.items.length} items`);
  }
}
