// The format in which values become bytes, for the serializing transformers and for stores. See docs/transforming.md.
import {
  callMethod,
  describe,
  File,
  findJavaType,
  isPlainObject,
  JavaType,
  SecurityException,
  toText,
  typeOf,
} from '../expression/index.js';
import { ignoresCase, ignoringCase } from '../expression/java/ignoring-case.js';
import { MessageChannel } from '../messaging/channel.js';
import { IOException, Throwable } from '../messaging/exceptions.js';
import { ErrorMessage, Message, type MessageHeaders, setOwn } from '../messaging/message.js';
import { dateWith, sqlPartsOf } from './sql/times.js';

const PREFIX = 'si-run/';
const VERSION = 1;
const DEEPEST = 200;
/** The classes of the Java library whose text says all there is to them. */
const VALUE_CLASS =
  /^java\.(math\.BigDecimal|time\.(Instant|Duration|Period|YearMonth|(Local|Offset|Zoned)(Date|Time|DateTime)))$/;

type Fields = Record<string, unknown>;
type Tagged = { $: string } & Fields;

export class NotSerializableException extends IOException {
  static override readonly javaName: string = 'java.io.NotSerializableException';
}

export class StreamCorruptedException extends IOException {
  static override readonly javaName: string = 'java.io.StreamCorruptedException';
}

export interface CodecOptions {
  /** The only classes that bytes can ask for: `BuildContext.userTypes()`. */
  readonly types: readonly JavaType[];
  /** Whether an object of this class may be read. By default any may. */
  readonly allows?: ((className: string) => boolean) | undefined;
  /** Whether a `File` may be read. By default it may. */
  readonly allowsFiles?: boolean | undefined;
  /** Told of a class that is not among `types`, whose object is then read as a plain map. */
  readonly onUnknownClass?: ((name: string) => void) | undefined;
  /** Told of a header that cannot be written, which is then left out. Without this, it is a failure. */
  readonly onLostHeader?: ((name: string) => void) | undefined;
}

export class Codec {
  readonly #options: CodecOptions;
  readonly #names: ReadonlyMap<unknown, string>;
  readonly #types: ReadonlyMap<string, JavaType>;

  constructor(options: CodecOptions) {
    this.#options = options;
    this.#names = new Map(options.types.map((type) => [type.exported, type.name]));
    this.#types = new Map(options.types.map((type) => [type.name, type]));
  }

  /** @throws NotSerializableException */
  serialize(value: unknown): Buffer {
    return Buffer.from(this.toText(value));
  }

  /** @throws NotSerializableException */
  toText(value: unknown): string {
    return `${PREFIX}${VERSION} ${JSON.stringify(this.#write(value, 0))}`;
  }

  /** @throws StreamCorruptedException */
  deserialize(bytes: Uint8Array): unknown {
    if (bytes[0] === 0xac && bytes[1] === 0xed) {
      const advice = 'have the sender write JSON, and read it with <json-to-object-transformer>';
      throw new StreamCorruptedException(
        `these bytes are in Java’s serialization format, which si-run never reads; ${advice}`,
      );
    }
    return this.fromText(Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString());
  }

  /** @throws StreamCorruptedException */
  fromText(text: string): unknown {
    const [head, version] = /^si-run\/(\d{1,9}) /.exec(text) ?? [];
    if (head === undefined) throw new StreamCorruptedException(`these bytes do not start with "${PREFIX}${VERSION} "`);
    if (Number(version) !== VERSION) {
      throw new StreamCorruptedException(
        `these bytes are in version ${version} of the format; this si-run reads ${VERSION}`,
      );
    }
    try {
      return this.#read(JSON.parse(text.slice(head.length)), 0);
    } catch (error) {
      if (error instanceof SecurityException) throw error;
      throw new StreamCorruptedException(`the serialized value is damaged: ${(error as Error).message}`);
    }
  }

  #write(value: unknown, depth: number): unknown {
    if (value == null) return null;
    if (typeof value === 'string' || typeof value === 'boolean') return value;
    if (typeof value === 'number') return Number.isFinite(value) ? value : { $: 'number', value: String(value) };
    if (typeof value === 'bigint') return { $: 'bigint', value: String(value) };
    if (typeof value !== 'object') throw new NotSerializableException(`a ${typeof value} cannot be serialized`);
    if (depth > DEEPEST)
      throw new NotSerializableException(`the value contains itself, or is over ${DEEPEST} levels deep`);
    const write = (inner: unknown): unknown => this.#write(inner, depth + 1);
    // As null, an optional field would no longer take its default.
    const writeField = (inner: unknown): unknown => (inner === undefined ? { $: 'undefined' } : write(inner));
    if (Array.isArray(value)) return value.map(write);
    if (isPlainObject(value)) {
      const fields = mapFields(value, writeField);
      if (ignoresCase(value)) return { $: 'row', value: fields };
      return Object.hasOwn(value, '$') ? { $: 'record', value: fields } : fields;
    }
    if (value instanceof Uint8Array) return { $: 'bytes', value: Buffer.from(value).toString('base64') };
    if (value instanceof Date) return { $: 'date', value: value.getTime(), ...sqlPartsOf(value) };
    if (value instanceof File) return { $: 'file', value: value.path };
    if (value instanceof Map) return { $: 'map', value: [...value].map((entry) => entry.map(write)) };
    if (value instanceof Set) return { $: 'set', value: [...value].map(write) };
    if (value instanceof JavaType) return { $: 'type', value: value.name };
    if (value instanceof Message) return this.#writeMessage(value, write);
    if (value instanceof Error) {
      const { name, message, cause } = value;
      const type = this.#names.get(value.constructor) ?? (value.constructor as typeof Throwable).javaName ?? name;
      return { $: 'error', class: type, name, message, cause: write(cause), value: mapFields(value, write) };
    }
    return this.#writeInstance(value, writeField);
  }

  #writeMessage(message: Message, write: (value: unknown) => unknown): Tagged {
    const headers: Fields = {};
    for (const [name, value] of Object.entries(message.headers)) {
      try {
        setOwn(headers, name, write(value));
      } catch (error) {
        if (this.#options.onLostHeader === undefined || !(error instanceof NotSerializableException)) throw error;
        this.#options.onLostHeader(name);
      }
    }
    const tagged = { $: 'message', payload: write(message.payload), headers };
    return message instanceof ErrorMessage
      ? { ...tagged, error: true, original: write(message.originalMessage) }
      : tagged;
  }

  #writeInstance(value: object, write: (value: unknown) => unknown): Tagged {
    const type = typeOf(value);
    if (VALUE_CLASS.test(type.name)) return { $: 'java', class: type.name, value: toText(value) };
    const Class = value.constructor;
    const name = this.#names.get(Class) ?? Class.name;
    if ('toJSON' in value && 'fromJSON' in Class) {
      return { $: 'object', class: name, json: write((value as { toJSON(): unknown }).toJSON()) };
    }
    const isOpaque = Object.prototype.toString.call(value) !== '[object Object]' || Symbol.asyncIterator in value;
    if (isOpaque || value instanceof MessageChannel || findJavaType(type.name) === type)
      throw new NotSerializableException(`${describe(value)} cannot be serialized`);
    if (hasPrivateFields(Class)) {
      throw new NotSerializableException(`${name} has #private members; give it toJSON() and a static fromJSON(data)`);
    }
    return { $: 'object', class: name, value: mapFields(value, write) };
  }

  #read(data: unknown, depth: number): unknown {
    if (typeof data !== 'object' || data === null) return data;
    if (depth > DEEPEST + 1) throw new RangeError(`it is over ${DEEPEST} levels deep`);
    const read = (inner: unknown): unknown => this.#read(inner, depth + 1);
    if (Array.isArray(data)) return data.map(read);
    if (!Object.hasOwn(data, '$')) return mapFields(data, read);
    const tagged = data as Tagged;
    const { value } = tagged;
    switch (tagged.$) {
      case 'undefined':
        return undefined;
      case 'number':
        return Number(asText(value));
      case 'bigint':
        return BigInt(asText(value));
      case 'bytes':
        return Buffer.from(asText(value), 'base64');
      case 'date':
        return dateWith(typeof value === 'number' ? value : Number.NaN, tagged);
      case 'file':
        if (this.#options.allowsFiles === false) throw new SecurityException('the class java.io.File is not trusted');
        return new File(asText(value));
      case 'record':
        return mapFields(value as object, read);
      case 'row':
        return ignoringCase(mapFields(value as object, read));
      case 'map':
        return new Map((value as unknown[][]).map(([key, item]) => [read(key), read(item)]));
      case 'set':
        return new Set((value as unknown[]).map(read));
      case 'type':
        // Only its name: a type that can make instances must come from the configuration.
        return new JavaType(asText(value), { is: () => false });
      case 'java':
        return readJavaValue(asText(tagged.class), asText(value));
      case 'message':
        return readMessage(tagged, read);
      case 'error':
        return this.#readError(tagged, read);
      case 'object':
        return this.#readInstance(tagged, read);
      default:
        throw new TypeError(`it has the unknown tag ${JSON.stringify(tagged.$)}`);
    }
  }

  #userClass(name: string): { prototype: object; fromJSON?(data: unknown): unknown } | undefined {
    const exported = this.#types.get(name)?.exported;
    if (typeof exported !== 'function') return void this.#options.onUnknownClass?.(name);
    if (this.#options.allows?.(name) === false)
      throw new SecurityException(`the class ${name} is not on the allow-list`);
    return exported;
  }

  #readInstance(tagged: Tagged, read: (data: unknown) => unknown): unknown {
    const Class = this.#userClass(asText(tagged.class));
    if (Object.hasOwn(tagged, 'json')) return Class?.fromJSON ? Class.fromJSON(read(tagged.json)) : read(tagged.json);
    const fields = mapFields(tagged.value as object, read);
    return Class === undefined ? fields : define(Object.create(Class.prototype) as object, fields);
  }

  #readError(tagged: Tagged, read: (data: unknown) => unknown): Error {
    const name = asText(tagged.class);
    const Class = this.#types.has(name) ? this.#userClass(name) : (findJavaType(name)?.exported as object | undefined);
    const prototype = (Class as { prototype?: unknown } | undefined)?.prototype;
    const cause = read(tagged.cause);
    const error = new Error(asText(tagged.message), cause == null ? undefined : { cause });
    if (prototype instanceof Error) Object.setPrototypeOf(error, prototype);
    Object.defineProperty(error, 'name', { value: asText(tagged.name), writable: true, configurable: true });
    return define(error, mapFields(tagged.value as object, read));
  }
}

function readMessage(tagged: Tagged, read: (data: unknown) => unknown): Message {
  const [payload, headers] = [read(tagged.payload), mapFields(tagged.headers as object, read)];
  if (payload == null || typeof headers.id !== 'string' || typeof headers.timestamp !== 'number') {
    throw new TypeError('a message lacks its payload, id or timestamp');
  }
  if (tagged.error !== true) return Message.restore(payload, headers as MessageHeaders);
  const original = read(tagged.original);
  return Message.restore(
    payload,
    headers as MessageHeaders,
    (shared) => new ErrorMessage(payload, shared, original instanceof Message ? original : undefined),
  );
}

function readJavaValue(name: string, text: string): unknown {
  const type = VALUE_CLASS.test(name) ? findJavaType(name) : undefined;
  if (type === undefined) throw new TypeError(`${name} is not a value class`);
  return name.startsWith('java.time.') ? callMethod(type, 'parse', [text]) : type.construct([text]);
}

function mapFields(source: object, convert: (value: unknown) => unknown): Fields {
  return Object.fromEntries(Object.entries(source).map(([key, value]) => [key, convert(value)]));
}

/** Gives an object its fields. None runs a setter, and none hides a method or anything else that its class has. */
function define<T extends object>(target: T, fields: Fields): T {
  for (const [key, value] of Object.entries(fields)) if (!(key in target)) (target as Fields)[key] = value;
  return target;
}

function asText(value: unknown): string {
  if (typeof value === 'string') return value;
  throw new TypeError('text is missing');
}

const privacy = new WeakMap<object, boolean>();

// Nothing but its source shows that a class has them, and a copy without them would fail at its first use.
function hasPrivateFields(Class: object | null): boolean {
  if (typeof Class !== 'function') return false;
  if (!privacy.has(Class)) {
    const own = /\bthis\.#/.test(Function.prototype.toString.call(Class));
    privacy.set(Class, own || hasPrivateFields(Object.getPrototypeOf(Class) as object | null));
  }
  return privacy.get(Class) as boolean;
}
