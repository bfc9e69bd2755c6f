import { InboundChannelAdapter, MessageEndpoint, Router, Splitter, Value } from 'si-run';

export interface Drink {
  readonly order: number;
  readonly name: string;
  readonly iced: boolean;
}

export interface Order {
  readonly drinks: Drink[];
}

const MENU = { hot: ['flat white', 'cortado', 'chai'], cold: ['cold brew', 'iced mocha'] };

@MessageEndpoint()
export class Till {
  /** How many orders to take. */
  @Value('${orders:100}') orders = 0;
  #taken = 0;

  @InboundChannelAdapter('orders')
  nextOrder(): Order | undefined {
    if (this.#taken >= this.orders) return undefined;
    const order = ++this.#taken;
    const pick = (names: string[], iced: boolean) => ({ order, name: names[order % names.length] as string, iced });
    return { drinks: [pick(MENU.hot, false), pick(MENU.cold, true)] };
  }

  @Splitter({ inputChannel: 'orders', outputChannel: 'drinks' })
  drinksOf(order: Order): Drink[] {
    return order.drinks;
  }

  @Router({ inputChannel: 'drinks', channelMappings: ['true=coldStation', 'false=hotStation'] })
  isIced(drink: Drink): boolean {
    return drink.iced;
  }
}
