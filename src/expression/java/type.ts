import { SpelEvaluationException } from '../errors.js';
import { unbox } from './boxes.js';
import { describe, isPlainObject } from './describe.js';
import { useHost } from './host.js';
import type { Methods } from './method-table.js';

export interface TypeMembers {
  /** Whether a value is an instance. */
  readonly is: (value: unknown) => boolean;
  readonly construct?: (...args: never[]) => unknown;
  /** Static fields and methods. */
  readonly statics?: object;
  /** The library's static methods, and under the name `new` its constructors. */
  readonly methods?: Methods;
  /** Makes one from a value of another type, such as the text of an attribute. Throws if it cannot. */
  readonly convert?: (value: unknown) => unknown;
  /** The JavaScript class, function or object behind it, if there is one. */
  readonly exported?: unknown;
  /** That of its instances, by which two types with different names can be the same class. */
  readonly prototype?: unknown;
}

/** What a Java class name stands for: a built-in type, or a class in the user's modules. */
export class JavaType {
  constructor(
    readonly name: string,
    private readonly members: TypeMembers,
  ) {}

  /** @param exported A class, or an object whose members serve as the static ones, such as an enum. */
  static of(name: string, exported: unknown): JavaType {
    if (typeof exported !== 'function') {
      const constants = enumConstants(exported);
      const is = (value: unknown): boolean => [...constants.values()].includes(value);
      const convert = (value: unknown): unknown => constants.get(String(value).trim()) ?? cannotConvert(value, name);
      return new JavaType(name, { is, convert, statics: exported as object, exported });
    }
    const Class = exported as new (...args: unknown[]) => unknown;
    return new JavaType(name, {
      is: (value) => Class.prototype !== undefined && value instanceof Class,
      construct: (...args: unknown[]) => new Class(...args),
      statics: Class,
      prototype: Class.prototype,
      exported,
    });
  }

  get simpleName(): string {
    return this.name.replace(/.*[.$]/, '');
  }

  get prototype(): unknown {
    return this.members.prototype;
  }

  get statics(): object {
    return this.members.statics ?? {};
  }

  get methods(): Methods | undefined {
    return this.members.methods;
  }

  get exported(): unknown {
    return this.members.exported;
  }

  is(value: unknown): boolean {
    return value != null && this.members.is(value);
  }

  construct(args: readonly unknown[]): unknown {
    useHost(undefined);
    return unbox(this.create(args));
  }

  /** `construct`, for use inside an expression, where values keep their boxes. */
  create(args: readonly unknown[]): unknown {
    const { construct, methods } = this.members;
    if (construct !== undefined) return construct(...(args.map(unbox) as never[]));
    const call = methods?.find('new', args.length);
    if (call !== undefined) return call(this, args);
    throw new SpelEvaluationException(`${this.name} has no constructor with ${args.length} parameters`);
  }

  /** Gives an instance as it is, and converts anything else or throws. */
  convert(value: unknown): unknown {
    if (this.is(value)) return value;
    return this.members.convert === undefined ? cannotConvert(value, this.name) : unbox(this.members.convert(value));
  }

  equals(other: unknown): boolean {
    if (!(other instanceof JavaType)) return false;
    const { prototype } = this.members;
    return other.name === this.name || (prototype !== undefined && prototype === other.members.prototype);
  }

  toString(): string {
    return `class ${this.name}`;
  }

  toJSON(): string {
    return this.name;
  }
}

export function cannotConvert(value: unknown, name: string): never {
  throw new SpelEvaluationException(`cannot convert ${describe(value)} to ${name}`);
}

/** The constants of a TypeScript enum, or of an object used as one. A numeric enum also maps numbers back to names. */
export function enumConstants(exported: unknown): Map<string, unknown> {
  if (!isPlainObject(exported)) return new Map();
  return new Map(
    Object.entries(exported).filter(([name, value]) => !/^-?\d/.test(name) && typeof value !== 'function'),
  );
}
