import { Component, ServiceActivator } from 'si-run';
import type { Item } from '../Cafe.js';

@Component()
export class Barista {
  @ServiceActivator({ inputChannel: 'hotDrinkBarista', outputChannel: 'preparedDrinks' })
  @ServiceActivator({ inputChannel: 'coldDrinkBarista', outputChannel: 'preparedDrinks' })
  async prepare(item: Item): Promise<Item> {
    if (!item.iced) await new Promise(setImmediate);
    return { ...item, type: `${item.iced ? 'cold' : 'hot'} ${item.type}` };
  }
}
