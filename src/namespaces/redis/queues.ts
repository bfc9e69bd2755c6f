// Lists as queues: the adapters, and the gateways, which speak Spring's protocol of an id, a body and a reply.
import { randomUUID } from 'node:crypto';
import { noEffect, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { expression, flag, integer, text, timeout } from '../../config/kinds.js';
import { STORE_DEFAULTS } from '../../config/options.js';
import { consumer } from '../../container/build/consumer.js';
import type { Outcome } from '../../container/build/inlet.js';
import { linkTo } from '../../container/build/link.js';
import type { Listener } from '../../container/build/listening.js';
import { pushGateway, pushSource } from '../../container/build/push-source.js';
import { MessageConversionException } from '../../messaging/exceptions.js';
import { type Message, message } from '../../messaging/message.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import { arrive, toMessage } from '../../protocols/arriving.js';
import { connection } from './factories.js';
import { type Handle, ListReader } from './list-reader.js';
import { naming } from './naming.js';
import { asBuffer, jdkSerializer, type Serializer, serializer } from './serializers.js';
import { Script } from './server.js';

const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;
const BY_DEFAULT = 'by default, a JdkSerializationRedisSerializer';

const reading = {
  ...connection,
  queue: required(text('The key of the list.')),
  'recovery-interval': timeout('The longest pause between two tries to reach the server.', 5000),
  'task-executor': noEffect('It only gives the listener a thread. Messages are taken one at a time.'),
};

/** Spring has no attribute for it, so it is a property. */
const LEASE_PROPERTY = 'si-run.redis.lease';
const leaseTime = withDefault(STORE_DEFAULTS.leaseTime, integer('', { min: 100 }));

async function listReader(
  values: Values<typeof reading>,
  fromRight: boolean,
  handle: Handle,
  context: BuildContext,
): Promise<Listener> {
  const { 'connection-factory': server, queue } = values;
  const { maxAttempts = STORE_DEFAULTS.maxAttempts, retryDelay = STORE_DEFAULTS.retryDelay } = context.options;
  const lease = await context.convert(
    leaseTime,
    context.placeholders.lookup(LEASE_PROPERTY),
    context.definition.position,
  );
  const settings = { server, queue, fromRight, lease, maxAttempts, retryDelay };
  const link = linkTo(server.name, context, Math.max(values['recovery-interval'], 10));
  return { exclusive: true, listen: (stopped) => new ListReader(settings, handle, link, stopped, context) };
}

/** With no serializer named, Spring writes text as it is, though it expects serialized text when it reads. */
function writing(
  named: Serializer | undefined,
  whole: boolean,
  context: BuildContext,
): (sent: Message) => MaybePromise<Buffer> {
  const writer = named ?? jdkSerializer(context);
  return (sent) => {
    const value = whole ? sent : sent.payload;
    if (value instanceof Uint8Array) return asBuffer(value);
    return typeof value === 'string' && named === undefined ? Buffer.from(value) : writer.serialize(value);
  };
}

function readingWith(
  named: Serializer | undefined,
  whole: boolean,
  context: BuildContext,
): (bytes: Buffer) => MaybePromise<Message | undefined> {
  const reader = named ?? jdkSerializer(context);
  return (bytes) => after(reader.deserialize(bytes), (value) => toMessage(value, whole, context.runtime));
}

export const queueInboundChannelAdapter = pushSource('queue-inbound-channel-adapter', {
  summary: 'Sends the items of a list, one at a time. Each stays in Redis until its flow has ended.',
  without: ['send-timeout'],
  attributes: {
    ...reading,
    serializer: serializer(`Reads each item; ${BY_DEFAULT}.`, { mayBeEmpty: true }),
    'expect-message': flag(false, 'Reads each item as a whole message, with its headers.'),
    'right-pop': flag(true, 'Takes from the right end of the list, and not the left.'),
    'receive-timeout': noEffect('It only bounds how long a thread blocks. An item is taken as soon as it is there.'),
  },
  flow: { acknowledges: true, inEveryWorker: true },
  listener(values, inlet, context) {
    const read = readingWith(values.serializer, values['expect-message'], context);
    const handle: Handle = (item, settle) => arrive(item, read, { settle }, inlet, context);
    return listReader(values, values['right-pop'], handle, context);
  },
});

export const queueOutboundChannelAdapter = consumer('queue-outbound-channel-adapter', {
  summary: 'Pushes each message onto a list.',
  shape: 'adapter',
  advised: true,
  attributes: {
    ...connection,
    queue: text('The key of the list.'),
    'queue-expression': expression('Gives the key.'),
    serializer: serializer(`Writes what is not bytes; ${BY_DEFAULT}, with text written as it is.`),
    'extract-payload': flag(true, 'Writes only the payload, and not the whole message.'),
    'left-push': flag(true, 'Pushes onto the left end of the list, and not the right.'),
  },
  oneOf: [['queue', 'queue-expression']],
  handler(values, handling, context) {
    const queueOf = naming(values.queue, values['queue-expression'], 'the queue-expression gave no key');
    const write = writing(values.serializer, !values['extract-payload'], context);
    const push = values['left-push'] ? 'LPUSH' : 'RPUSH';
    return handling.consuming((sent) =>
      after(queueOf(sent), (queue) =>
        after(write(sent), (bytes) => values['connection-factory'].call(push, queue, bytes)),
      ),
    );
  },
});

export const queueInboundGateway = pushGateway('queue-inbound-gateway', {
  summary: 'Answers the requests of a queue-outbound-gateway, one at a time. Each stays in Redis until it is answered.',
  without: ['error-channel'],
  attributes: {
    ...reading,
    serializer: serializer(`Reads requests and writes replies; ${BY_DEFAULT}, with text written as it is.`, {
      mayBeEmpty: true,
    }),
    'extract-payload': flag(true, 'Requests and replies are payloads, and not whole messages.'),
    'receive-timeout': timeout('How long to wait for the body of a request, once its id has come.', 1000),
  },
  flow: { acknowledges: true, inEveryWorker: true },
  listener(values, inlet, context) {
    const { 'connection-factory': server, serializer: named } = values;
    const read = readingWith(named, !values['extract-payload'], context);
    const write = writing(named, !values['extract-payload'], context);
    const wait = Math.max(values['receive-timeout'], 0) || 1000;
    const bodyOf = async (id: string): Promise<unknown> =>
      (await server.call('LINDEX', id, -1)) ??
      server.borrow((lent) => lent.callWaiting(wait, 'BLMOVE', [id, id, 'RIGHT', 'RIGHT', wait / 1000]));
    const handle: Handle = async (item, settle) => {
      const id = item.toString('latin1', 0, 64);
      // The id names keys to take from and write to, so a peer must not be able to name any other.
      const body = UUID.test(id) ? await bodyOf(id) : undefined;
      if (!Buffer.isBuffer(body)) {
        const text = `${context.definition.label} received ${body === null ? 'an id with no request' : 'what is no id'}`;
        return inlet.fail(new MessageConversionException(text, message(item)), { settle });
      }
      const answer = async (outcome: Outcome): Promise<void> => {
        let reply;
        try {
          reply = !outcome.failed && outcome.reply ? await write(outcome.reply) : undefined;
        } catch (error) {
          await settle({ failed: true, error: error as Error });
          throw error;
        }
        return settle(outcome, { bodyKey: id, replyKey: `${id}.reply`, reply });
      };
      return arrive(body, read, { settle: answer }, inlet, context);
    };
    return listReader(values, true, handle, context);
  },
});

const ASK = new Script(`redis.call('LPUSH', KEYS[1], KEYS[2]) redis.call('LPUSH', KEYS[2], ARGV[1])`);

export const queueOutboundGateway = consumer('queue-outbound-gateway', {
  summary: 'Sends a request to a queue-inbound-gateway, and waits for its reply.',
  shape: 'gateway',
  advised: true,
  attributes: {
    ...connection,
    queue: required(text('The key of the list that takes the ids of requests.')),
    serializer: serializer(`Writes requests and reads replies; ${BY_DEFAULT}, with text written as it is.`),
    'extract-payload': flag(true, 'Requests and replies are payloads, and not whole messages.'),
    'reply-timeout': timeout('How long to wait for the reply; with 0 or less, for ever.'),
    'requires-reply': flag(true, 'Makes it a failure if none comes.'),
  },
  handler(values, handling, context) {
    const { 'connection-factory': server, serializer: named } = values;
    const write = writing(named, !values['extract-payload'], context);
    const read = readingWith(named, !values['extract-payload'], context);
    const wait = Math.max(values['reply-timeout'], 0);
    const ask = async (request: Message): Promise<unknown> => {
      const [id, body] = [randomUUID(), await write(request)];
      const popped = await server.borrow(async (lent) => {
        await server.run(ASK, [values.queue, id], [body]);
        return lent.callWaiting(wait, 'BRPOP', [`${id}.reply`, wait && Math.max(wait, 10) / 1000]);
      });
      const bytes = (popped as Buffer[] | null)?.[1];
      return bytes === undefined || bytes.length === 0 ? null : read(bytes);
    };
    return handling.replying(ask, { required: values['requires-reply'] });
  },
});
