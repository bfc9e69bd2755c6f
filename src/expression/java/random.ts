import { randomInt } from 'node:crypto';
import { IllegalArgumentException } from '../../messaging/exceptions.js';

const MULTIPLIER = 0x5deece66dn;

/** The generator that Java's documentation specifies, so that a seed gives the same numbers. */
export class Random {
  #state: bigint;

  constructor(seed = BigInt(randomInt(2 ** 48 - 1))) {
    this.#state = BigInt.asUintN(48, seed ^ MULTIPLIER);
  }

  /** The next bits, as a signed int. */
  bits(count: number): number {
    this.#state = BigInt.asUintN(48, this.#state * MULTIPLIER + 11n);
    return Number(BigInt.asIntN(32, this.#state >> BigInt(48 - count)));
  }

  below(bound: number): number {
    if (bound <= 0) throw new IllegalArgumentException('bound must be positive');
    if (bound >= 2 ** 31) return randomInt(bound);
    if ((bound & (bound - 1)) === 0) return Math.floor(this.bits(31) / (2 ** 31 / bound));
    // Draws from the last, partial run of the range would favour small results.
    const usable = 2 ** 31 - (2 ** 31 % bound);
    let draw = this.bits(31);
    while (draw >= usable) draw = this.bits(31);
    return draw % bound;
  }
}

export class SecureRandom extends Random {
  override bits(count: number): number {
    return randomInt(2 ** count) | 0;
  }
}
