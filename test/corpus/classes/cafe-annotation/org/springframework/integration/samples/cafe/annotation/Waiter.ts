import { Aggregator, CorrelationStrategy, MessageEndpoint } from 'si-run';
import type { Item } from '../Cafe.js';

@MessageEndpoint()
export class Waiter {
  @Aggregator({ inputChannel: 'preparedDrinks', outputChannel: 'deliveries' })
  deliver(drinks: Item[]): string {
    return `Order ${drinks[0]?.order}: ${drinks
      .map(({ type }) => type)
      .sort()
      .join(', ')}\n`;
  }

  @CorrelationStrategy()
  orderOf(drink: Item): number {
    return drink.order;
  }
}
