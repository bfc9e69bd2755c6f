import { SpelEvaluationException } from '../errors.js';

export interface TypeMembers {
  /** Whether a value is an instance. */
  readonly is: (value: unknown) => boolean;
  readonly construct?: (...args: never[]) => unknown;
  /** Static fields and methods. */
  readonly statics?: object;
  /** Makes one from a value of another type, such as the text of an attribute. Throws if it cannot. */
  readonly convert?: (value: unknown) => unknown;
  /** The JavaScript class, function or object behind it, if there is one. */
  readonly exported?: unknown;
}

/** What a Java class name stands for: a built-in type, or a class in the user's modules. */
export class JavaType {
  constructor(
    readonly name: string,
    private readonly members: TypeMembers,
  ) {}

  /** @param exported A class, or an object whose members serve as the static ones. */
  static of(name: string, exported: unknown): JavaType {
    if (typeof exported !== 'function')
      return new JavaType(name, { is: () => false, statics: exported as object, exported });
    const Class = exported as new (...args: unknown[]) => unknown;
    return new JavaType(name, {
      is: (value) => value instanceof Class,
      construct: (...args: unknown[]) => new Class(...args),
      statics: Class,
      exported,
    });
  }

  get simpleName(): string {
    return this.name.replace(/.*[.$]/, '');
  }

  get statics(): object {
    return this.members.statics ?? {};
  }

  get exported(): unknown {
    return this.members.exported;
  }

  is(value: unknown): boolean {
    return value != null && this.members.is(value);
  }

  construct(args: readonly unknown[]): unknown {
    if (this.members.construct === undefined) throw new SpelEvaluationException(`${this.name} has no constructor`);
    return this.members.construct(...(args as never[]));
  }

  /** Gives an instance as it is, and converts anything else or throws. */
  convert(value: unknown): unknown {
    if (this.is(value)) return value;
    if (this.members.convert !== undefined) return this.members.convert(value);
    throw new SpelEvaluationException(`cannot convert ${describe(value)} to ${this.name}`);
  }

  toString(): string {
    return `class ${this.name}`;
  }
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (typeof value !== 'object' || value === null) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null;
}

/** The kind of a value, for an error: "a string", "an Order". It never shows the value, which may be a secret. */
export function describe(value: unknown): string {
  if (value == null) return 'null';
  if (value instanceof JavaType) return value.name;
  let kind: string = typeof value;
  if (Array.isArray(value)) kind = 'list';
  else if (isPlainObject(value)) kind = 'map';
  else if (value instanceof Error) kind = value.name;
  else if (typeof value === 'object') kind = value.constructor.name;
  return `${/^[aeiou]/i.test(kind) ? 'an' : 'a'} ${kind}`;
}
