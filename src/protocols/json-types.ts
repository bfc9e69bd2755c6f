// The json__ headers, which tell a Java reader what a JSON payload was made from.
import type { BuildContext } from '../config/build-context.js';
import { listType } from '../container/build/binding.js';
import { findJavaType, isMap, JavaType, toText, typeOf } from '../expression/index.js';
import { IllegalArgumentException } from '../messaging/exceptions.js';
import type { HeaderValues, Message } from '../messaging/message.js';

export const NO_JSON_HEADERS = {
  json__TypeId__: null,
  json__ContentTypeId__: null,
  json__KeyTypeId__: null,
  json_resolvableType: null,
};

/** Types that only name themselves in a header; what is read back by them is plain data. */
const named = (name: string, is: (value: unknown) => boolean): JavaType => new JavaType(name, { is });

const MAP = named('java.util.LinkedHashMap', isMap);
const LIST = named('java.util.ArrayList', Array.isArray);
const SET = named('java.util.LinkedHashSet', (value) => value instanceof Set);
const BYTES = named('[B', (value) => value instanceof Uint8Array);

export class JsonTypes {
  readonly #byName: ReadonlyMap<string, JavaType>;
  readonly #byClass: ReadonlyMap<unknown, JavaType>;

  constructor(context: BuildContext) {
    const types = context.userTypes();
    this.#byName = new Map(types.map((type) => [type.name, type]));
    this.#byClass = new Map(types.map((type) => [type.exported, type]));
  }

  #of(value: unknown): JavaType | undefined {
    if (value == null) return undefined;
    return (
      [MAP, LIST, SET, BYTES].find((type) => type.is(value)) ?? this.#byClass.get(value.constructor) ?? typeOf(value)
    );
  }

  headersFor(payload: unknown): HeaderValues {
    const type = this.#of(payload) as JavaType;
    let [key, content]: (JavaType | undefined)[] = [];
    let parameters: (JavaType | undefined)[] = [];
    if (isMap(payload)) {
      const [first] = payload instanceof Map ? payload : Object.entries(payload);
      parameters = [key, content] = [this.#of(first?.[0]), this.#of(first?.[1])];
    } else if (Array.isArray(payload) || payload instanceof Set) {
      const [first] = payload as Iterable<unknown>;
      parameters = [content] = [this.#of(first)];
    }
    return {
      json__TypeId__: type,
      json__ContentTypeId__: content,
      json__KeyTypeId__: key,
      json_resolvableType: signature(type, parameters),
    };
  }

  /**
   * What a message's headers ask for. Null is plain data; undefined means that they name nothing known.
   * @param configured The one class of the user's that a header may name.
   */
  askedBy(message: Message, configured: JavaType | undefined): JavaType | null | undefined {
    const name = nameIn(message.header('json__TypeId__'));
    if (name === undefined) return undefined;
    if (!/^java\.util\.\w*(Map|List|Set|Collection)$/.test(name)) return this.#trusted(name, configured);
    const itemName = nameIn(message.header('json__ContentTypeId__')) ?? '';
    if (name.endsWith('Map') || !this.#byName.has(itemName)) return null;
    const item = this.#byName.get(itemName) as JavaType;
    if (configured?.name === `${itemName}[]`) return configured;
    return listType(this.#trusted(item.name, configured) as JavaType);
  }

  #trusted(name: string, configured: JavaType | undefined): JavaType | undefined {
    if (name === configured?.name) return configured;
    if (this.#byName.has(name)) {
      throw new IllegalArgumentException(`a header asks for the class ${name}, which is not this transformer’s type`);
    }
    const isData = /^(java\.lang\.(String|Boolean|Integer|Long|Double|Object)|java\.util\.Date|byte\[\]|\[B)$/.test(
      name,
    );
    return isData ? findJavaType(name) : undefined;
  }

  /** A type, or the name of one that the configuration has. */
  find(value: unknown): JavaType | undefined {
    if (value instanceof JavaType) return value;
    return value == null ? undefined : (this.#byName.get(toText(value)) ?? this.#trusted(toText(value), undefined));
  }
}

export const jsonTypes = (context: BuildContext): JsonTypes => new JsonTypes(context);

function nameIn(header: unknown): string | undefined {
  if (header == null) return undefined;
  return header instanceof JavaType ? header.name : toText(header).replace(/^class /, '');
}

function signature(type: JavaType, parameters: readonly (JavaType | undefined)[] = []): string {
  const count = type === MAP ? 2 : type === LIST || type === SET ? 1 : 0;
  if (count === 0) return type === BYTES ? 'byte[]' : type.name;
  const unknown = parameters[0] === undefined ? '?' : 'java.lang.Object';
  const shown = Array.from({ length: count }, (_, index) => parameters[index]);
  return `${type.name}<${shown.map((each) => (each === undefined ? unknown : signature(each))).join(', ')}>`;
}

/** For `value-type-expression`. */
export const resolvableType = new JavaType('org.springframework.core.ResolvableType', {
  is: (value) => value instanceof JavaType,
  statics: {
    forClass: (type: JavaType) => type,
    forClassWithGenerics(type: JavaType, item: JavaType): JavaType {
      if (type.is([])) return listType(item);
      throw new IllegalArgumentException(`only a list can be given the type of its items, and ${type.name} is none`);
    },
  },
});
