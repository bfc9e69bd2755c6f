import { setTimeout as wait } from 'node:timers/promises';
import { MessageEndpoint, ServiceActivator } from 'si-run';
import type { Drink } from './Till.js';

export interface Cup extends Drink {
  readonly cup: 'mug' | 'glass';
}

@MessageEndpoint()
export class Barista {
  @ServiceActivator({ inputChannel: 'hotStation', outputChannel: 'cups' })
  async brew(drink: Drink): Promise<Cup> {
    await wait(5);
    return { ...drink, cup: 'mug' };
  }

  @ServiceActivator({ inputChannel: 'coldStation', outputChannel: 'cups' })
  async shake(drink: Drink): Promise<Cup> {
    await wait(2);
    return { ...drink, cup: 'glass' };
  }
}
