import { Gateway } from 'si-run';

export interface Item {
  readonly order: number;
  readonly type: string;
  readonly iced: boolean;
}

export class Cafe {
  @Gateway({ requestChannel: 'orders', returns: 'void' })
  async placeOrder(_order: { items: Item[] }): Promise<void> {}
}
