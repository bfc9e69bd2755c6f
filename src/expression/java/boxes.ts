// Java values that JavaScript's primitives cannot tell apart. They exist only inside an expression, where `7 / 2.0` must
// differ from `7 / 2`, and become plain on the way out, into a collection, or into the user's code.

export abstract class Box {
  abstract get plain(): number | bigint | string;
}

export class WholeDouble extends Box {
  constructor(readonly value: number) {
    super();
  }

  get plain(): number {
    return this.value;
  }
}

export class Float extends Box {
  readonly value: number;

  constructor(value: number) {
    super();
    this.value = Math.fround(value);
  }

  /** The shortest decimal that stands for it: 0.1, not 0.10000000149011612. */
  get plain(): number {
    if (this.value === 0) return this.value;
    for (let digits = 2; digits <= 9; digits++) {
      const candidate = Number(this.value.toPrecision(digits));
      if (Math.fround(candidate) === this.value) return candidate;
    }
    return this.value;
  }
}

export class BigInteger extends Box {
  constructor(readonly value: bigint) {
    super();
  }

  get plain(): number | bigint {
    return whole(this.value);
  }
}

export class Char extends Box {
  constructor(readonly value: string) {
    super();
  }

  get plain(): string {
    return this.value;
  }
}

export const double = (value: number): number | WholeDouble =>
  Number.isSafeInteger(value) ? new WholeDouble(value) : value;

export const whole = (value: bigint): number | bigint => (Number.isSafeInteger(Number(value)) ? Number(value) : value);

export const unbox = (value: unknown): unknown =>
  typeof value === 'object' && value instanceof Box ? value.plain : value;

export const isInt = (value: unknown): value is number => typeof value === 'number' && (value | 0) === value;

export const isLong = (value: unknown): value is number | bigint =>
  typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value);

export const isDouble = (value: unknown): value is number | WholeDouble =>
  typeof value === 'number' ? !Number.isSafeInteger(value) : value instanceof WholeDouble;
