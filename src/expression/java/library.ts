// How the Java library is declared. Each of its files exports classes, and types.ts gathers them.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { SpelEvaluationException } from '../errors.js';
import { EnumConstant } from './holders.js';
import type { Methods, Signatures } from './method-table.js';
import type { TypeMembers } from './type.js';

export interface LibraryClass {
  /** Its full name, then any others that mean the same here. */
  readonly names: readonly string[];
  /** The JavaScript classes of its instances. Expressions reach none of their members but `methods`. */
  readonly classes?: readonly { readonly prototype: unknown }[];
  /** By default, whether the value is of one of `classes`. */
  readonly is?: TypeMembers['is'];
  readonly convert?: TypeMembers['convert'];
  readonly fields?: object;
  /** Constructors are the static methods named `new`. */
  readonly statics?: Signatures;
  readonly methods?: Signatures;
}

/** The library's methods, by the prototype of the objects that have them. */
export const INSTANCE_METHODS = new Map<unknown, Methods>();

export function libraryEnum(
  name: string,
  Constant: new (name: string, ordinal: number) => EnumConstant,
  names: readonly string[],
  methods?: Signatures,
): LibraryClass & { readonly fields: Readonly<Record<string, EnumConstant>> } {
  const constants = names.map((each, ordinal) => new Constant(each, ordinal));
  const valueOf = (wanted: string): EnumConstant => {
    const found = constants[names.indexOf(wanted)];
    if (found === undefined) throw new IllegalArgumentException(`No enum constant ${name}.${wanted}`);
    return found;
  };
  return {
    names: [name],
    classes: [Constant],
    convert: (value) => {
      try {
        return valueOf(String(value).trim());
      } catch (cause) {
        throw new SpelEvaluationException(`expected one of ${names.join(', ')}`, cause);
      }
    },
    fields: Object.fromEntries(constants.map((each) => [each.name, each])),
    statics: { 'values()': () => [...constants], 'valueOf(String)': valueOf },
    methods: {
      'name()': (self: EnumConstant) => self.name,
      'ordinal()': (self: EnumConstant) => self.ordinal,
      ...methods,
    },
  };
}
