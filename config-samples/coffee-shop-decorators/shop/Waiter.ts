import { Aggregator, MessageEndpoint } from 'si-run';
import type { Cup } from './Barista.js';

@MessageEndpoint()
export class Waiter {
  /** The cups come in the order in which they were finished. */
  @Aggregator({ inputChannel: 'cups', outputChannel: 'trays', expireGroupsUponCompletion: true })
  tray(cups: Cup[]): string {
    const hotFirst = cups.sort((a, b) => Number(a.iced) - Number(b.iced));
    return `Order ${cups[0]?.order}: ${hotFirst.map(({ name, cup }) => `a ${cup} of ${name}`).join(' and ')}`;
  }
}
