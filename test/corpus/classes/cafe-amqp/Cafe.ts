import type { Order } from './Order.js';

export abstract class Cafe {
  abstract placeOrder(order: Order): void;
}
