// The endpoints that write records. Each waits until the broker has its record, so that no source is acknowledged before.
import { noEffect, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { expression, flag, integer, outputChannel, text } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import type { Expression } from '../../expression/index.js';
import { toError } from '../../messaging/failures.js';
import { type Message, mergeHeaders, NO_HEADERS } from '../../messaging/message.js';
import { onlyLogs } from '../../messaging/publish-subscribe-channel.js';
import { defaultConverter, topicName, wholeNumber } from './converters.js';
import { buildErrorMessage, errorMessageStrategy, rawRecordStrategy, type Strategy } from './error-messages.js';
import { KafkaSendFailureException, SerializationException } from './errors.js';
import { defaultMapper, headerMapper, HEADERS } from './headers.js';
import { ProducerRecord, RecordHeaders } from './records.js';
import { template } from './template.js';

const DELIVERY_TIMEOUT = noEffect('As in Spring, a send ends when the producer’s delivery.timeout.ms does.');

const attributes = {
  'kafka-template': template,
  topic: text(`The topic; by default the header ${HEADERS.TOPIC}, else the template’s.`),
  'topic-expression': expression('Gives the topic.'),
  'message-key': text(`The key; by default the header ${HEADERS.KEY}.`),
  'message-key-expression': expression('Gives the key.'),
  'partition-id': integer(`The partition; by default the header ${HEADERS.PARTITION}, else the key decides.`, {
    min: 0,
  }),
  'partition-id-expression': expression('Gives the partition.'),
  'timestamp-expression': expression(`Gives the record’s time; by default the header ${HEADERS.TIMESTAMP}, else now.`),
  'header-mapper': headerMapper('Writes the headers.'),
  sync: flag(false, 'Fails the sender even when the send-failure-channel or the error flow has had the failure.'),
  'send-success-channel': outputChannel(`Receives each message that was written, with ${HEADERS.RECORD_METADATA}.`),
  'send-failure-channel': outputChannel('Receives each failure to write.'),
  'error-message-strategy': errorMessageStrategy,
  'send-timeout': DELIVERY_TIMEOUT,
  'send-timeout-expression': DELIVERY_TIMEOUT,
  'flush-expression': noEffect('Nothing is held back for a flush.'),
};

type Given = Values<typeof attributes>;

function recording(values: Given, context: BuildContext): (sent: Message) => Promise<ProducerRecord> {
  const mapper = values['header-mapper'] ?? context.service(defaultMapper);
  const from = (fixed: unknown, given: Expression | undefined, header: string, sent: Message): unknown =>
    fixed ?? (given === undefined ? sent.header(header) : given(sent));
  return async (sent) => {
    if (sent.payload instanceof ProducerRecord) return sent.payload;
    const topic = await from(values.topic, values['topic-expression'], HEADERS.TOPIC, sent);
    const partition = await from(values['partition-id'], values['partition-id-expression'], HEADERS.PARTITION, sent);
    const key = await from(values['message-key'], values['message-key-expression'], HEADERS.KEY, sent);
    const time = await from(undefined, values['timestamp-expression'], HEADERS.TIMESTAMP, sent);
    const headers = new RecordHeaders();
    await mapper.fromHeaders(sent.headers, headers);
    return new ProducerRecord(
      topicName(topic ?? values['kafka-template'].defaultTopic),
      wholeNumber(partition, 'partition'),
      wholeNumber(time, 'timestamp'),
      key,
      sent.payload,
      headers,
    );
  };
}

function writing(
  values: Given,
  alwaysThrows: boolean,
  { runtime }: BuildContext,
): (record: ProducerRecord, sent: Message) => Promise<void> {
  const strategy = (values['error-message-strategy'] as Strategy) ?? rawRecordStrategy;
  return async (record, sent) => {
    let written;
    try {
      written = await values['kafka-template'].factory.send(record);
    } catch (error) {
      const failure = new KafkaSendFailureException(sent, record, toError(error));
      const channel = values['send-failure-channel'] ?? (alwaysThrows ? undefined : runtime.channel('errorChannel'));
      // A failure that would only be logged has to reach the source, which still has the message.
      if (channel === undefined || onlyLogs(channel)) throw error;
      await channel.send(await buildErrorMessage(strategy, failure, NO_HEADERS));
      if (alwaysThrows || isMistake(error) || runtime.wasUnhandled(failure)) throw error;
      return;
    }
    await values['send-success-channel']?.send(sent.withHeaders({ [HEADERS.RECORD_METADATA]: written }));
  };
}

/** Java's producer throws this before it returns, and so to the sender. */
const isMistake = (error: unknown): boolean => error instanceof SerializationException;

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  summary: 'Writes each message to a topic.',
  shape: 'adapter',
  advised: true,
  attributes: { ...attributes, 'group-id': noEffect('A producer has no group.') },
  handler(values, handling, context) {
    const [record, write] = [recording(values, context), writing(values, values.sync, context)];
    return handling.consuming(async (sent) => write(await record(sent), sent));
  },
});

const ADDRESS = { [HEADERS.TOPIC]: null, [HEADERS.PARTITION]: null, [HEADERS.KEY]: null };
const CORRELATION = { [HEADERS.CORRELATION_ID]: null, [HEADERS.REPLY_TOPIC]: null, [HEADERS.REPLY_PARTITION]: null };

export const outboundGateway = consumer('outbound-gateway', {
  summary: 'Writes each message to a topic, and passes on the reply.',
  shape: 'gateway',
  advised: true,
  attributes: {
    ...attributes,
    'requires-reply': noEffect('As in Spring, a reply that does not come is always a failure.'),
  },
  handler(values, handling, context) {
    const { replies } = values['kafka-template'];
    if (replies === undefined) {
      const at = context.definition.at('kafka-template');
      throw new Problem('SI2012', 'this template reads no replies', 'Name a ReplyingKafkaTemplate here.', at);
    }
    const [recordOf, write] = [recording(values, context), writing(values, true, context)];
    const converter = context.service(defaultConverter);
    const ask = async (sent: Message): Promise<Message> => {
      const record = await recordOf(sent);
      const replyTopic = sent.header(HEADERS.REPLY_TOPIC);
      // Bare, since a responder that is not Spring's reads it too.
      if (replyTopic != null)
        record.headers.remove(HEADERS.REPLY_TOPIC).add(HEADERS.REPLY_TOPIC, topicName(replyTopic));
      const reply = await converter.toMessage(await replies.ask(record, () => write(record, sent)));
      return reply.withHeaders(CORRELATION);
    };
    return handling.replying(ask, { inherit: (request) => mergeHeaders(request.shared, ADDRESS) });
  },
});
