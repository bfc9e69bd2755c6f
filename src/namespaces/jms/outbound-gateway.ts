import { old } from '../../config/attribute.js';
import type { Definition } from '../../config/definition.js';
import { type Diagnostics, Problem } from '../../config/diagnostics.js';
import { element, optional } from '../../config/element.js';
import { expression, flag, integer, text, timeout } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { MessageTimeoutException } from '../../messaging/exceptions.js';
import { withFailedMessage } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import {
  connecting,
  correlationKey,
  destination,
  factoryOf,
  linkFactory,
  needFactory,
  qualityAttributes,
  qualityOf,
  translating,
  warnOfUnusedQuality,
  withPriority,
} from './attributes.js';
import { Destination } from './destination.js';
import { JmsTimeoutException } from './exceptions.js';
import { withoutEffect } from './factory-beans.js';
import { NO_THREADS, recoveryInterval, threadTuning } from './listener-settings.js';
import { type Awaited, ownConsumers, ReplyListener } from './replies.js';
import { Translator } from './translator.js';
import { within } from './waiting.js';

/** Past this many replies that nobody waits for, a sender does wait for its own. */
const MOST_UNAWAITED = 1000;

const REPLY_PLACES = ['reply-destination', 'reply-destination-name', 'reply-destination-expression'];

const replyListener = element('reply-listener', {
  summary: 'Takes all the replies with one consumer, in place of one for each request.',
  attributes: {
    'recovery-interval': recoveryInterval,
    ...threadTuning,
    ...withoutEffect(NO_THREADS, 'concurrent-consumers max-concurrent-consumers task-executor'),
    ...withoutEffect(
      'In every mode, a reply is acknowledged as it is handed to its request, as in Spring.',
      'acknowledge',
    ),
  },
});

function usesListener(definition: Definition): boolean {
  return (
    definition.has('listener') &&
    (definition.has('correlation-key') || !REPLY_PLACES.some((name) => definition.has(name)))
  );
}

function checkListener(definition: Definition, diagnostics: Diagnostics): void {
  const idle = (name: string, what: string, fix: string): void =>
    diagnostics.warning('SI5572', definition.at(name), `${what}, as in Spring`, fix);
  const key = 'correlation-key="JMSCorrelationID"';
  if (definition.has('listener') && !usesListener(definition)) {
    idle('listener', 'with a reply destination and no correlation-key, the reply listener is not used', `Add ${key}.`);
  } else if (definition.has('listener') && definition.has('reply-destination-expression')) {
    idle(
      'reply-destination-expression',
      'a reply listener uses a temporary queue in place of this',
      'Remove one of the two.',
    );
  }
  if (definition.parsed('async') === true && !(definition.has('listener') && definition.has('correlation-key'))) {
    idle(
      'async',
      '"async" has no effect without a reply listener and a correlation-key',
      `Add <reply-listener/> and ${key}.`,
    );
  }
  if (definition.has('listener') && definition.text('correlation-key')?.endsWith('*')) {
    const fix = 'Remove the * or the reply listener.';
    throw new Problem(
      'SI2006',
      'a reply listener needs correlation ids of its own making',
      fix,
      definition.at('correlation-key'),
    );
  }
}

export const outboundGateway = consumer('outbound-gateway', {
  summary: 'Sends each message as a request to a queue or a topic, and passes on the reply.',
  shape: 'gateway',
  advised: true,
  attributes: {
    ...connecting,
    ...translating,
    ...qualityAttributes,
    'delivery-mode': old('delivery-persistent', integer('2 for persistent, 1 for not.', { min: 1, max: 2 })),
    'request-destination': destination('The queue or topic of the requests.'),
    'request-destination-name': text('The same, by name.'),
    'request-destination-expression': expression('Gives either.'),
    'request-pub-sub-domain': flag(false, 'Whether that name is a topic’s.'),
    'reply-destination': destination('Where replies come; by default, to a temporary queue.'),
    'reply-destination-name': text('The same, by name.'),
    'reply-destination-expression': expression('Gives either.'),
    'reply-pub-sub-domain': flag(false, 'Whether replies come to a topic.'),
    'correlation-key': correlationKey(
      'JMSCorrelationID, or a property, that the other side copies to its reply. JMSCorrelationID* keeps the one that a request has. By default, a reply has the request’s message id as its correlation id.',
    ),
    'receive-timeout': timeout('How long to wait for the reply.', 5000),
    'requires-reply': flag(true, 'Whether it is a failure if none comes in time.'),
    async: flag(false, 'Lets the sender go on once the request is sent. Failures go to the error channel.'),
    'idle-reply-listener-timeout': integer('Closes the reply listener after so many seconds with no request.'),
    'extract-request-payload': flag(true, 'With false, the converter gets the whole message.'),
    'extract-reply-payload': flag(true, 'With false, the payload is the JMS message itself.'),
  },
  children: { listener: optional(replyListener) },
  oneOf: [['request-destination', 'request-destination-name', 'request-destination-expression']],
  exclusive: [REPLY_PLACES, ['delivery-mode', 'delivery-persistent']],
  flow: { caption: 'request-destination-name' },
  check(definition, diagnostics) {
    needFactory(definition);
    warnOfUnusedQuality(definition, diagnostics);
    checkListener(definition, diagnostics);
  },
  link: linkFactory,
  async handler(values, handling, context) {
    const { runtime, definition } = context;
    const { 'correlation-key': key, 'receive-timeout': patience, 'reply-pub-sub-domain': toTopic } = values;
    const factory = await factoryOf(values, context);
    const translator = new Translator(factory, values, context).quiet();
    const quality = qualityOf({
      ...values,
      'delivery-persistent': values['delivery-persistent'] && values['delivery-mode'] !== 1,
    });
    const [to, back] = [
      values['request-destination'] ?? values['request-destination-name'],
      values['reply-destination'] ?? values['reply-destination-name'],
    ];
    const usual =
      back === undefined
        ? new Destination(toTopic ? 'temp-topic' : 'temp-queue', '')
        : await translator.destination(back, toTopic);
    const settings = {
      idleTimeout: values['idle-reply-listener-timeout'],
      recoveryInterval: values.listener?.['recovery-interval'],
    };
    const isShared = usesListener(definition);
    const replies = isShared
      ? new ReplyListener(factory, key, usual, settings, context)
      : ownConsumers(factory, key, context);
    const chooseBack = isShared ? undefined : values['reply-destination-expression'];
    const isAsync = values.async && isShared && key !== undefined;

    // It joins no transaction: a request that waited for a commit could never be answered before it.
    const send = async (message: Message): Promise<Awaited> => {
      const chosen = to ?? (await values['request-destination-expression']?.(message));
      const destination = await translator.destination(chosen, values['request-pub-sub-domain']);
      const written = await translator.write(message, values['extract-request-payload']);
      const request = factory.stamp(written, destination, withPriority(quality, message));
      const awaited = await replies.expect(
        request,
        chooseBack ? await translator.destination(await chooseBack(message), toTopic) : usual,
      );
      return factory.send(request).then(
        () => awaited,
        (error: unknown) => (awaited.end(), Promise.reject(error as Error)),
      );
    };
    const receive = async (awaited: Awaited, message: Message): Promise<Message | null> => {
      const reply = await within(patience || -1, runtime, (late) => awaited.reply(late)).finally(() => awaited.end());
      if (reply !== undefined) return translator.read(reply, values['extract-reply-payload']);
      runtime.activity.timeouts++;
      const text = `${handling.label} got no JMS reply within ${patience} ms`;
      if (values['requires-reply'])
        throw isAsync ? new JmsTimeoutException(text) : new MessageTimeoutException(text, message);
      runtime.log.warn({ messageId: message.id }, text);
      return null;
    };
    if (!isAsync) return handling.replying(async (message) => receive(await send(message), message));

    const finish = handling.finishing({});
    let unawaited = 0;
    return handling.replying(async (message) => {
      const awaited = await send(message);
      const rest = receive(awaited, message).finally(() => unawaited--);
      const failed = (error: unknown): Promise<never> =>
        Promise.reject(withFailedMessage(error, message, handling.label));
      runtime.detach(() => rest.then((reply) => finish(reply, message)).catch(failed), message);
      if (++unawaited > MOST_UNAWAITED) await rest.catch(() => undefined);
      return null;
    });
  },
});
