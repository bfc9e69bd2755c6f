import { noEffect, withDefault } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { choice, expression, flag, text } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { source } from '../../container/build/source.js';
import { synchronizationVariables } from '../../container/build/transactional.js';
import { describe, isMap, toBoolean } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { type Message, message } from '../../messaging/message.js';
import { COLLECTION_TYPES, readCollection } from './collections.js';
import { fromHeader, HEADERS } from './headers.js';
import { naming, needDefaultFactory, NOT_BOTH, templateOf, templateOrFactory } from './naming.js';
import { jdkSerializer, TEXT } from './serializers.js';
import { entriesIn, RedisTemplate } from './template.js';

const collectionType = withDefault('LIST', choice(COLLECTION_TYPES, 'What the key holds.'));
const UNREAD = noEffect(
  'Spring never reads it. Set the serializer on a RedisTemplate, and name that in redis-template.',
);

export const storeInboundChannelAdapter = source('store-inbound-channel-adapter', {
  summary: 'Sends a whole collection at each poll. It removes nothing; a synchronization can, through #store.',
  attributes: {
    ...templateOrFactory,
    key: text('The key of the collection.'),
    'key-expression': expression('Gives the key, at each poll.'),
    'collection-type': collectionType,
    'error-channel': noEffect('Spring never reads it. Set error-channel on the poller.'),
    'key-serializer': UNREAD,
    'value-serializer': UNREAD,
    'hash-key-serializer': UNREAD,
    'hash-value-serializer': UNREAD,
  },
  exclusive: [NOT_BOTH],
  oneOf: [['key', 'key-expression']],
  check: needDefaultFactory,
  async source(values, context) {
    const template = await templateOf(values, context);
    const keyOf = naming(values.key, values['key-expression'], 'the key-expression gave no key');
    return {
      async receive() {
        const store = await readCollection(template, values['collection-type'], await keyOf(null));
        // As in Spring, a map is sent even when it is empty.
        if (Array.isArray(store) ? store.length === 0 : store instanceof Set && store.size === 0) return undefined;
        const polled = message(store);
        synchronizationVariables.set(polled, { store });
        return polled;
      },
    };
  },
});

const isNumber = (value: unknown): boolean => typeof value === 'number' || typeof value === 'bigint';

function scoreOf(sent: Message): number {
  const score = sent.header(HEADERS.ZSET_SCORE) ?? 1;
  if (isNumber(score)) return Number(score);
  throw new IllegalArgumentException(`the ${HEADERS.ZSET_SCORE} header is ${describe(score)}, not a number`);
}

function textOnly(value: unknown, what: string): void {
  if (typeof value !== 'string') throw new IllegalArgumentException(`${what} of a property must be text`);
}

export const storeOutboundChannelAdapter = consumer('store-outbound-channel-adapter', {
  summary: 'Adds the payload, or its elements, to a collection.',
  shape: 'adapter',
  advised: true,
  attributes: {
    ...templateOrFactory,
    key: text(`The key of the collection; by default the ${HEADERS.KEY} header.`),
    'key-expression': expression('Gives the key.'),
    'collection-type': collectionType,
    'extract-payload-elements': flag(true, 'Adds each element of a list or a map, and not the payload as one value.'),
    'map-key-expression': expression(`Gives the key inside a map; by default the ${HEADERS.MAP_KEY} header.`),
    'zset-increment-expression': expression(
      `Says whether to add to a member’s score, and not replace it; by default the ${HEADERS.ZSET_INCREMENT_SCORE} header.`,
    ),
  },
  exclusive: [NOT_BOTH],
  check(definition) {
    needDefaultFactory(definition);
    const type = definition.has('collection-type') ? definition.parsed('collection-type') : 'LIST';
    if (!definition.has('map-key-expression') || !['LIST', 'SET', 'ZSET'].includes(type as string)) return;
    const [problem, fix] = [`a ${String(type)} has no keys`, 'Remove this, or set collection-type="MAP".'];
    throw new Problem('SI2006', problem, fix, definition.at('map-key-expression'));
  },
  async handler(values, handling, context) {
    const { 'collection-type': type, 'extract-payload-elements': extracts } = values;
    let template = await templateOf(values, context);
    if (template.isForText && !extracts) {
      const whole = jdkSerializer(context);
      const serializers = { key: TEXT, hashKey: TEXT, value: whole, hashValue: whole };
      template = new RedisTemplate(template.getConnectionFactory(), serializers);
    }
    const lack = `there is no key: set "key", or the ${HEADERS.KEY} header`;
    const keyOf = naming(values.key, values['key-expression'] ?? fromHeader(HEADERS.KEY), lack);
    const mapKeyOf = values['map-key-expression'] ?? fromHeader(HEADERS.MAP_KEY);
    const increments = values['zset-increment-expression'] ?? fromHeader(HEADERS.ZSET_INCREMENT_SCORE);
    const elementsOf = (payload: unknown): unknown[] =>
      extracts && (Array.isArray(payload) || payload instanceof Set) ? [...(payload as Iterable<unknown>)] : [payload];

    const toScored = async (key: string, sent: Message): Promise<unknown> => {
      const { payload } = sent;
      const entries = extracts && isMap(payload) ? entriesIn(payload) : undefined;
      const scored = entries?.every(([, score]) => isNumber(score))
        ? entries
        : elementsOf(payload).map((member) => [member, scoreOf(sent)]);
      const ops = template.opsForZSet();
      const write = toBoolean((await increments(sent)) ?? false) ? ops.incrementScore : ops.add;
      return Promise.all(scored.map(async ([member, score]) => write(key, member, Number(score))));
    };

    const toHash = async (key: string, sent: Message): Promise<unknown> => {
      const { payload } = sent;
      const ops = template.opsForHash();
      if (extracts && isMap(payload)) return entriesIn(payload).length > 0 && ops.putAll(key, payload);
      if (type === 'PROPERTIES') textOnly(payload, 'the value');
      const name = await mapKeyOf(sent);
      if (name == null) {
        throw new IllegalArgumentException(`there is no map key: set map-key-expression, or ${HEADERS.MAP_KEY}`);
      }
      if (type === 'PROPERTIES') textOnly(name, 'the key');
      return ops.put(key, name, payload);
    };

    return handling.consuming(async (sent) => {
      const key = await keyOf(sent);
      if (type === 'ZSET') return toScored(key, sent);
      if (type === 'MAP' || type === 'PROPERTIES') return toHash(key, sent);
      const items = elementsOf(sent.payload);
      if (items.length === 0) return undefined;
      return type === 'SET' ? template.opsForSet().addAll(key, items) : template.opsForList().rightPushAll(key, items);
    });
  },
});
