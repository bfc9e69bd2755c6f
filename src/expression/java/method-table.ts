// The library declares each method by its Java signature. This chooses among overloads and converts arguments.
import { SpelEvaluationException } from '../errors.js';
import { BigDecimal } from './big-decimal.js';
import { BigInteger, Char, Float, isInt, isLong, unbox, WholeDouble } from './boxes.js';
import { toBigint, toBoolean, toBytes, toChar, toDecimal, toDouble, toInt, toList, toLong } from './conversions.js';
import { describe, isCollection, isMap } from './describe.js';
import { NullPointerException } from './exceptions.js';
import { StringBuilder } from './holders.js';
import { isNumeric } from './numbers.js';
import { convertToText } from './to-text.js';

/**
 * Keys are like `'indexOf(String,int)'`, `'add|offer(Object)'` and `'join(Text,Text...)'`. A parameter refuses null
 * unless it ends in `?`, or is `Object` or `Value`. An instance method gets its object first.
 */
export type Signatures = Readonly<Record<string, (...args: never[]) => unknown>>;

export interface Call {
  (self: unknown, args: readonly unknown[]): unknown;
  /** Chooses the overload and converts the arguments once, for a call that always has the same ones. */
  readonly bindTo?: (args: readonly unknown[]) => (self: unknown) => unknown;
}

/** Where an object's or a class's methods are found. */
export interface Methods {
  find(name: string, count: number): Call | undefined;
}

export interface Parameter {
  /** Whether Java would take the value as it is. */
  readonly fits: (value: unknown) => boolean;
  /** Whether Spring would try to convert it. */
  readonly converts?: (value: unknown) => boolean;
  /** Gives what the implementation receives. */
  readonly take?: (value: unknown) => unknown;
}

const isText = (value: unknown): boolean => typeof value === 'string';
const isNumberLike = (value: unknown): boolean =>
  isText(value) || isNumeric(value) || value instanceof Char || isCollection(value);
const number = (fits: Parameter['fits'], take: Parameter['take']): Parameter => ({
  fits,
  converts: isNumberLike,
  take,
});
const PRIMITIVES = new Set(['int', 'long', 'float', 'double', 'char', 'boolean']);

/** By the name that signatures use. Each library class adds itself under its simple name, unless that is here. */
export const PARAMETERS = new Map<string, Parameter>(
  Object.entries({
    int: number(isInt, toInt),
    long: number(isLong, toLong),
    float: number(
      (value) => value instanceof Float,
      (value) => Math.fround(toDouble(value)),
    ),
    // A whole number from a message may have been a double.
    double: number((value) => typeof value === 'number' || isLong(value) || value instanceof WholeDouble, toDouble),
    BigInteger: number((value) => value instanceof BigInteger, toBigint),
    BigDecimal: number((value) => value instanceof BigDecimal, toDecimal),
    char: number((value) => value instanceof Char, toChar),
    boolean: { fits: (value) => typeof value === 'boolean', converts: isText, take: toBoolean },
    String: { fits: isText, converts: (value) => !isMap(value), take: convertToText },
    /** A CharSequence, to which nothing is converted. */
    Text: { fits: (value) => isText(value) || value instanceof StringBuilder, take: String },
    bytes: { fits: (value) => value instanceof Uint8Array, converts: isCollection, take: toBytes },
    Collection: { fits: isCollection, converts: (value) => !isMap(value), take: toList },
    Object: { fits: () => true, take: unbox },
    /** An Object that keeps its box, for methods whose result depends on the exact type. */
    Value: { fits: () => true },
  } satisfies Record<string, Parameter>),
);

type Slot = Required<Parameter>;

interface Overload {
  readonly types: readonly string[];
  readonly run: (...args: unknown[]) => unknown;
}

function slot(type: string): Slot {
  const name = type.replace(/\?$/, '');
  const { fits, converts = () => false, take = (value: unknown) => value } = PARAMETERS.get(name) as Parameter;
  const nullable = name !== type || name === 'Object' || name === 'Value';
  const reference = !PRIMITIVES.has(name);
  return {
    fits: (value) => (value == null ? reference : fits(value)),
    converts: (value) => (value == null ? reference : fits(value) || converts(value)),
    take: (value) => {
      if (value != null) return take(value);
      if (nullable) return null;
      throw new NullPointerException(`an argument of type ${name} is null`);
    },
  };
}

interface Candidate {
  accepts(args: readonly unknown[], how: 'fits' | 'converts'): boolean;
  readonly call: Call;
  readonly bindTo: NonNullable<Call['bindTo']>;
}

function candidate({ types, run }: Overload, isStatic: boolean): Candidate {
  const slots = types.map((type) => slot(type.replace('...', '')));
  const invoke: Call = isStatic ? (_, values) => run(...values) : (self, values) => run(self, ...values);
  if (!types.at(-1)?.endsWith('...')) {
    const [first, second] = slots as [Slot, Slot];
    let call: Call = (self, args) =>
      invoke(
        self,
        slots.map((each, at) => each.take(args[at])),
      );
    if (!isStatic && slots.length === 0) call = (self) => run(self);
    if (!isStatic && slots.length === 1) call = (self, args) => run(self, first.take(args[0]));
    if (!isStatic && slots.length === 2) call = (self, args) => run(self, first.take(args[0]), second.take(args[1]));
    const accepts: Candidate['accepts'] = (args, how) => {
      for (let at = 0; at < slots.length; at++) if (!(slots[at] as Slot)[how](args[at])) return false;
      return true;
    };
    const bindTo: Candidate['bindTo'] = (args) => {
      if (isStatic || slots.length > 2) return (self) => call(self, args);
      const [a, b] = slots.map((each, at) => each.take(args[at]));
      return (self) => run(self, a, b);
    };
    if (isStatic && slots.length === 1) call = (_, args) => run(first.take(args[0]));
    if (isStatic && slots.length === 2) call = (_, args) => run(first.take(args[0]), second.take(args[1]));
    return { accepts, call, bindTo };
  }
  const last = slots.pop() as Slot;
  const rest = (args: readonly unknown[]): readonly unknown[] => {
    const given = args.slice(slots.length);
    return given.length === 1 && Array.isArray(given[0]) ? (given[0] as unknown[]) : given;
  };
  const call: Call = (self, args) =>
    invoke(self, [...slots.map((each, at) => each.take(args[at])), rest(args).map(last.take)]);
  return {
    accepts: (args, how) => slots.every((each, at) => each[how](args[at])) && rest(args).every(last[how]),
    call,
    bindTo: (args) => (self) => call(self, args),
  };
}

export class MethodTable implements Methods {
  #overloads: Map<string, Overload[]> | undefined;
  readonly #calls = new Map<string, Call>();

  constructor(
    private readonly signatures: Signatures,
    private readonly isStatic: boolean,
  ) {}

  find(name: string, count: number): Call | undefined {
    const overloads = (this.#overloads ??= this.#read())
      .get(name)
      ?.filter(({ types }) => (types.at(-1)?.endsWith('...') ? count >= types.length - 1 : count === types.length));
    if (overloads === undefined || overloads.length === 0) return undefined;
    const key = `${name}/${count}`;
    if (!this.#calls.has(key)) this.#calls.set(key, this.#choose(name, count, overloads));
    return this.#calls.get(key);
  }

  /** The first overload that takes the arguments as they are; else the only one that takes them converted. */
  #choose(name: string, count: number, overloads: readonly Overload[]): Call {
    const candidates = overloads.map((overload) => candidate(overload, this.isStatic));
    if (count === 0) return (candidates[0] as Candidate).call;
    const select = (self: unknown, args: readonly unknown[]): Candidate => {
      for (const each of candidates) if (each.accepts(args, 'fits')) return each;
      const [first, second] = candidates.filter((each) => each.accepts(args, 'converts'));
      if (first !== undefined && (second === undefined || name === 'new')) return first;
      const method = `${first === undefined ? 'no' : 'more than one'} ${name === 'new' ? 'constructor' : `method "${name}"`}`;
      const problem = `${describe(self)} has ${method} that can take ${args.map(describe).join(', ')}`;
      throw new SpelEvaluationException(problem, first && new SpelEvaluationException('The call is ambiguous'));
    };
    const call: Call = (self, args) => select(self, args).call(self, args);
    return Object.assign(call, { bindTo: (args: readonly unknown[]) => select(null, args).bindTo(args) });
  }

  #read(): Map<string, Overload[]> {
    const overloads = new Map<string, Overload[]>();
    for (const [signature, run] of Object.entries(this.signatures)) {
      const [names = '', list = ''] = signature.split(/[()]/);
      const overload = { types: list === '' ? [] : list.split(','), run: run as Overload['run'] };
      for (const name of names.split('|')) overloads.set(name, [...(overloads.get(name) ?? []), overload]);
    }
    return overloads;
  }
}
