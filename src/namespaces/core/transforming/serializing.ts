import { type Attribute, attribute, old } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { splitList } from '../../../config/kinds.js';
import { beanWith } from '../../../container/build/methods.js';
import { describe, isPlainObject, SecurityException } from '../../../expression/index.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { Message } from '../../../messaging/message.js';
import { matchesPattern } from '../../../messaging/patterns.js';
import { adopt, after } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { isAllowedFromWire } from '../../../messaging/wire.js';
import { Codec } from '../../../stores/serialization.js';
import { builtInTransformer } from './built-in-transformer.js';

function codec(context: BuildContext, allows?: (className: string) => boolean): Codec {
  const { runtime, definition } = context;
  let hasWarned = false;
  return new Codec({
    types: context.userTypes(),
    allows,
    onUnknownClass(name) {
      if (hasWarned) return;
      hasWarned = true;
      const advice = 'name the class in allow-list to have it back';
      runtime.log.warn({ class: name }, `${definition.label} read an object of an unknown class as a map; ${advice}`);
    },
    onLostHeader: (name) =>
      runtime.log.warn({}, `${definition.label} left out the header "${name}", which it cannot write`),
  });
}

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
      return withoutSteering(builtIn.deserialize(payload), context.runtime);
    };
  },
});

function userClassName(value: unknown): string | undefined {
  if (typeof value !== 'object' || value === null || isPlainObject(value)) return undefined;
  const { name } = value.constructor;
  return name in globalThis ? undefined : name;
}

/** A serialized message becomes the reply, and its bytes may be a peer's. Only a token of this context's may steer it. */
function withoutSteering(result: unknown, runtime: Runtime): unknown {
  if (Array.isArray(result)) return result.map((item) => withoutSteering(item, runtime));
  if (!(result instanceof Message)) return result;
  const redeem = (token: unknown): unknown =>
    typeof token === 'string' ? runtime.channelResolvers.map((resolve) => resolve(token)).find(Boolean) : undefined;
  const steering = Object.entries(result.shared).filter(([name]) => !isAllowedFromWire(name));
  if (steering.length === 0) return result;
  return result.withHeaders(Object.fromEntries(steering.map(([name, value]) => [name, redeem(value)])));
}

export const serializerClasses = ['DefaultSerializer', 'DefaultDeserializer'].map((name) =>
  builtin(name, {
    summary: 'Has serialize(value) and deserialize(bytes), for si-run’s own format rather than Java’s.',
    create: (_values, context) => codec(context),
  }),
);
