// Small library objects that the operators themselves know about.
import { toText } from './to-text.js';

export class StringBuilder {
  constructor(public text = '') {}

  toString(): string {
    return this.text;
  }

  toJSON(): string {
    return this.text;
  }
}

export class Optional {
  constructor(readonly value: unknown) {}

  toString(): string {
    return this.value == null ? 'Optional.empty' : `Optional[${toText(this.value)}]`;
  }

  toJSON(): unknown {
    return this.value ?? null;
  }
}

export class MapEntry {
  constructor(
    readonly key: unknown,
    readonly value: unknown,
  ) {}

  toString(): string {
    return `${toText(this.key)}=${toText(this.value)}`;
  }

  toJSON(): unknown {
    return { [toText(this.key)]: this.value };
  }
}

/** A constant of one of the library's enums. */
export class EnumConstant {
  constructor(
    readonly name: string,
    readonly ordinal: number,
  ) {}

  compareTo(other: EnumConstant): number {
    return this.ordinal - other.ordinal;
  }

  toString(): string {
    return this.name;
  }

  toJSON(): string {
    return this.name;
  }
}
