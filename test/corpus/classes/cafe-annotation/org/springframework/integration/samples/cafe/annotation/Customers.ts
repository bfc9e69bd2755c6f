import { Autowired, Component, InboundChannelAdapter, ServiceActivator } from 'si-run';
import type { Cafe } from '../Cafe.js';

/** In place of the sample's main method: places 100 orders through the gateway. */
@Component()
export class Customers {
  @Autowired() cafe!: Cafe;
  #served = 0;

  @InboundChannelAdapter({ channel: 'customers.in', poller: { fixedDelay: 10, maxMessagesPerPoll: -1 } })
  next(): number | undefined {
    return this.#served < 100 ? ++this.#served : undefined;
  }

  @ServiceActivator({ inputChannel: 'customers.in' })
  order(order: number): Promise<void> {
    const items = [
      { order, type: 'latte', iced: false },
      { order, type: 'mocha', iced: true },
    ];
    return this.cafe.placeOrder({ items });
  }
}
