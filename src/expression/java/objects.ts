// What every value has, and classes as values. There is no reflection: no `forName`, `getMethod` or `newInstance`.
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { withoutNulls } from './collections.js';
import { toBoolean } from './conversions.js';
import { compareTo, hashCode, javaEquals, naturalOrder } from './equality.js';
import { NullPointerException } from './exceptions.js';
import type { LibraryClass } from './library.js';
import { MAP } from './maps.js';
import { type Call, MethodTable } from './method-table.js';
import { typeOf } from './registry.js';
import { toText } from './to-text.js';
import { enumConstants, JavaType } from './type.js';

export const OBJECT_METHODS = new MethodTable(
  {
    'toString()': toText,
    'equals(Value)': javaEquals,
    'hashCode()': hashCode,
    'getClass()': typeOf,
    'compareTo(Value)': compareTo,
  },
  false,
);

export const MAP_METHODS = new MethodTable(MAP, false);

/** `values()` and `valueOf(name)` of the user's enum. */
export function enumMethod(type: JavaType, name: string, count: number): Call | undefined {
  const constants = enumConstants(type.exported);
  if (constants.size === 0) return undefined;
  const valueOf = (wanted: string): unknown => {
    if (!constants.has(wanted)) throw new IllegalArgumentException(`No enum constant ${type.name}.${wanted}`);
    return constants.get(wanted);
  };
  return new MethodTable({ 'values()': () => [...constants.values()], 'valueOf(String)': valueOf }, true).find(
    name,
    count,
  );
}

const parseBoolean = (text: string | null): boolean => text?.toLowerCase() === 'true';

export const OBJECTS: LibraryClass[] = [
  { names: ['java.lang.Object'], is: () => true, statics: { 'new()': () => new (class Object {})() } },
  { names: ['java.io.Serializable'], is: () => true },
  { names: ['java.lang.Comparable'], is: (value) => naturalOrder(value, value) !== undefined },
  { names: ['java.lang.Void', 'void'] },
  {
    names: ['java.lang.Boolean', 'boolean'],
    classes: [Boolean],
    is: (value) => typeof value === 'boolean',
    convert: toBoolean,
    fields: { TRUE: true, FALSE: false },
    statics: {
      'new|valueOf|parseBoolean(String?)': parseBoolean,
      'new|valueOf(boolean)': Boolean,
      'toString(boolean)': String,
      'compare(boolean,boolean)': compareTo,
      'logicalAnd(boolean,boolean)': (a: boolean, b: boolean) => a && b,
      'logicalOr(boolean,boolean)': (a: boolean, b: boolean) => a || b,
      'logicalXor(boolean,boolean)': (a: boolean, b: boolean) => a !== b,
    },
    methods: { 'booleanValue()': Boolean },
  },
  {
    names: ['java.lang.Class'],
    classes: [JavaType],
    methods: {
      'getName()': ({ name }: JavaType) => (name === 'byte[]' ? '[B' : name),
      'getTypeName|getCanonicalName()': (self: JavaType) => self.name,
      'getSimpleName()': (self: JavaType) => self.simpleName,
      'getPackageName()': (self: JavaType) => self.name.replace(/\.?[^.]*$/, ''),
      'isArray()': (self: JavaType) => self.name.endsWith('[]'),
      'isInstance(Value)': (self: JavaType, value: unknown) => self.is(value),
      'isAssignableFrom(Class)': (self: JavaType, other: JavaType) => self.equals(other) || self.is(sampleOf(other)),
    },
  },
  {
    names: ['java.util.Objects'],
    statics: {
      'equals|deepEquals(Value,Value)': javaEquals,
      'hashCode(Value)': hashCode,
      'hash(Value...)': hashCode,
      'isNull(Value)': (value: unknown) => value === null,
      'nonNull(Value)': (value: unknown) => value !== null,
      'toString(Value)': toText,
      'toString(Value,String?)': (value: unknown, otherwise: unknown) => (value === null ? otherwise : toText(value)),
      'requireNonNull(Value)': (value: unknown) => withoutNulls([value])[0],
      'requireNonNull(Value,String?)': (value: unknown, message: string): unknown => {
        if (value === null) throw new NullPointerException(message);
        return value;
      },
      'requireNonNullElse(Value,Value)': (value: unknown, otherwise: unknown) => withoutNulls([value ?? otherwise])[0],
    },
  },
];

const SAMPLES = ['', true, 0, 2 ** 32, 0.5, [], new Set(), {}, new Date(0), new Uint8Array()];

/** A value that is of this class, since a type here can test only values. */
function sampleOf(type: JavaType): unknown {
  if (type.prototype !== undefined) return Object.create(type.prototype as object);
  return SAMPLES.find((sample) => typeOf(sample).equals(type));
}
