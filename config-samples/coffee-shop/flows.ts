// The coffee shop of context.xml, in the flow builder.
//
//   si-run config-samples/coffee-shop/flows.ts -D orders=100 --until-idle
import { define, from } from 'si-run/flow';
import { brew, shake } from './barista.js';
import type { Order } from './Till.js';
import { tray } from './waiter.js';

export const till = define('beans:bean', {
  id: 'till',
  class: 'Till',
  property: { name: 'orders', value: '${orders:100}' },
});

export const poller = define('int:poller', {
  default: true,
  fixedDelay: 10,
  receiveTimeout: 100,
  maxMessagesPerPoll: -1,
});

// When a station has ten drinks waiting, the till waits too.
const station = { queue: { capacity: 10 } };

export const shop = from('int:inbound-channel-adapter', { ref: 'till', method: 'nextOrder' })
  .as<Order>()
  .channel('orders')
  .split((order) => order.drinks)
  .route((drink) => drink.iced, {
    true: (drinks) => drinks.channel('coldStation', station).handle(shake),
    false: (drinks) => drinks.channel('hotStation', station).handle(brew),
  })
  .aggregate(tray, { expireGroupsUponCompletion: true })
  .to('int-stream:stdout-channel-adapter', { appendNewline: true });
