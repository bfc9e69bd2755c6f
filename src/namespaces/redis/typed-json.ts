// JSON with Jackson's default typing: an object has "@class", and other values that JSON cannot tell apart are ["class", value].
import { bind } from '../../container/build/binding.js';
import { isMap, type JavaType, toText } from '../../expression/index.js';
import { MessageChannel } from '../../messaging/channel.js';
import { Message, message, type MessageHeaders } from '../../messaging/message.js';

const GENERIC_MESSAGE = 'org.springframework.messaging.support.GenericMessage';
const CLASS_NAME = /^(\[[A-Z]|\[L[\w.$]+;|[a-z]\w*(\.[\w$]+)+)$/;
const DEEPEST = 200;

type Fields = Record<string, unknown>;

const mapValues = (entries: Iterable<readonly [unknown, unknown]>, change: (value: unknown) => unknown): Fields =>
  Object.fromEntries(Array.from(entries, ([key, value]) => [toText(key), change(value)]));

export class TypedJson {
  /** @param types The only classes that the data can ask for; an object of any other is read as a map. */
  constructor(
    private readonly types: readonly JavaType[],
    private readonly property = '@class',
  ) {}

  write(value: unknown, depth = 0): unknown {
    const isLong = typeof value === 'bigint' || (Number.isSafeInteger(value) && ((value as number) | 0) !== value);
    if (isLong) return depth === 0 ? value : ['java.lang.Long', value];
    if (typeof value !== 'object' || value === null) return value;
    if (depth > DEEPEST) throw new RangeError(`the value contains itself, or is over ${DEEPEST} levels deep`);
    const write = (inner: unknown): unknown => this.write(inner, depth + 1);
    const object = (name: string, entries: Iterable<readonly [unknown, unknown]>): Fields => ({
      [this.property]: name,
      ...mapValues(
        [...entries].filter(([key]) => key !== this.property),
        write,
      ),
    });
    if (Array.isArray(value)) return ['java.util.ArrayList', value.map(write)];
    if (value instanceof Set) return ['java.util.LinkedHashSet', Array.from(value, write)];
    if (value instanceof Uint8Array) return ['[B', value];
    if (value instanceof Date) return ['java.util.Date', value.getTime()];
    if (value instanceof Message) {
      const own = Object.entries(value.headers).filter(([, each]) => !(each instanceof MessageChannel));
      const headers = { ...object('java.util.HashMap', own), id: ['java.util.UUID', value.id] };
      return { [this.property]: GENERIC_MESSAGE, payload: write(value.payload), headers };
    }
    const name = this.types.find((type) => type.exported === value.constructor)?.name;
    if (name === undefined && !isMap(value) && 'toJSON' in value) return value;
    return object(name ?? 'java.util.LinkedHashMap', value instanceof Map ? value : Object.entries(value));
  }

  read(data: unknown, depth = 0): unknown {
    if (typeof data !== 'object' || data === null) return data;
    if (depth > DEEPEST) throw new RangeError(`it is over ${DEEPEST} levels deep`);
    const read = (inner: unknown): unknown => this.read(inner, depth + 1);
    if (Array.isArray(data)) {
      const [name, value] = data as unknown[];
      if (data.length !== 2 || typeof name !== 'string' || !CLASS_NAME.test(name)) return data.map(read);
      if (Array.isArray(value)) return /Set\d*N?$/.test(name) ? new Set(value.map(read)) : value.map(read);
      if (name === '[B' && typeof value === 'string') return Buffer.from(value, 'base64');
      return name === 'java.util.Date' ? new Date(value as number) : read(value);
    }
    const { [this.property]: name, ...rest } = data as Fields;
    const fields = mapValues(Object.entries(rest), read);
    if (name === GENERIC_MESSAGE && depth === 0) return readMessage(fields);
    const type = this.types.find((each) => each.name === name);
    return type === undefined ? fields : bind(fields, type);
  }
}

function readMessage({ payload, headers = {} }: Fields): Message {
  const given = Object(headers) as MessageHeaders;
  const isWhole = payload != null && typeof given.id === 'string' && typeof given.timestamp === 'number';
  return isWhole ? Message.restore(payload, given) : message(payload, given);
}
