import { attribute, old } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { splitList } from '../../../config/kinds.js';
import { beanWith } from '../../../container/build/methods.js';
import { describe, isPlainObject, SecurityException } from '../../../expression/index.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { matchesPattern } from '../../../messaging/patterns.js';
import { adopt, after } from '../../../messaging/pending.js';
import { codec, fromPeer, withoutSteering } from '../../../protocols/serialized.js';
import { Codec } from '../../../stores/serialization.js';
import { builtInTransformer } from './built-in-transformer.js';

export const payloadSerializing = builtInTransformer('payload-serializing-transformer', {
  summary: 'Turns the payload into bytes, in si-run’s own format rather than Java’s.',
  attributes: { serializer: beanWith('serialize', 'A bean whose serialize(payload) gives the bytes.') },
  bean: { name: 'PayloadSerializingTransformer', properties: { serializer: 'serializer' } },
  transform(values, context) {
    const serializer = values.serializer ?? codec(context);
    return ({ payload }) => adopt(serializer.serialize(payload));
  },
});

const allowList = attribute(
  'list of text',
  'Patterns for the user’s classes that may be read; by default, any that the configuration names.',
  {
    parse(text, needs) {
      const patterns = splitList(text);
      // Naming a class here is enough to have it loaded.
      for (const name of patterns)
        if (!/\*|^\[|^(javax?|org\.springframework)\./.test(name)) needs({ kind: 'type', name });
      return patterns;
    },
    resolve: (patterns) => patterns,
  },
);

export const payloadDeserializing = builtInTransformer('payload-deserializing-transformer', {
  summary: 'Reads what <payload-serializing-transformer> wrote. Bytes in Java’s format are refused.',
  attributes: {
    deserializer: beanWith('deserialize', 'A bean whose deserialize(bytes) gives the payload.'),
    'allow-list': allowList,
    'white-list': old('allow-list', allowList),
  },
  exclusive: [['allow-list', 'white-list']],
  bean: {
    name: 'PayloadDeserializingTransformer',
    properties: { deserializer: 'deserializer', allowedPatterns: 'allow-list' },
  },
  transform(values, context) {
    const patterns = values['allow-list'] ?? values['white-list'];
    const allows = patterns && ((name: string) => patterns.some((pattern) => matchesPattern(pattern, name)));
    const own = values.deserializer instanceof Codec ? undefined : values.deserializer;
    const builtIn = codec(context, allows);
    const types = context.userTypes();
    // A deserializer of the user's has made its objects by the time that they can be looked at.
    const checked = (result: unknown): unknown => {
      const name = types.find((type) => type.is(result))?.name ?? userClassName(result);
      if (name === undefined || allows?.(name) !== false) return result;
      throw new SecurityException(`the class ${name} is not on the allow-list`);
    };
    return ({ payload }) => {
      if (!(payload instanceof Uint8Array))
        throw new IllegalArgumentException(`the payload is ${describe(payload)}, not bytes`);
      if (own !== undefined) return after(adopt(own.deserialize(payload)), checked);
      return withoutSteering(fromPeer(builtIn.deserialize(payload), context.runtime, true), context.runtime);
    };
  },
});

function userClassName(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || isPlainObject(value)) return undefined;
  const { name } = value.constructor;
  return name in globalThis ? undefined : name;
}

export const serializerClasses = ['DefaultSerializer', 'DefaultDeserializer'].map((name) =>
  builtin(name, {
    summary: 'Has serialize(value) and deserialize(bytes), for si-run’s own format rather than Java’s.',
    create: (_values, context) => codec(context),
  }),
);
