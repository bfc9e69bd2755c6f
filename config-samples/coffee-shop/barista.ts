import { setTimeout as wait } from 'node:timers/promises';
import type { Drink } from './Till.js';

export interface Cup extends Drink {
  readonly cup: 'mug' | 'glass';
}

export async function brew(drink: Drink): Promise<Cup> {
  await wait(5);
  return { ...drink, cup: 'mug' };
}

export async function shake(drink: Drink): Promise<Cup> {
  await wait(2);
  return { ...drink, cup: 'glass' };
}
