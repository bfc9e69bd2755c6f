// The endpoints that a listener container drives.
import { type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { bean, choice, flag, text } from '../../config/kinds.js';
import { dataType } from '../../container/build/binding.js';
import type { Inlet } from '../../container/build/inlet.js';
import { beanWith } from '../../container/build/methods.js';
import { pushGateway, pushSource } from '../../container/build/push-source.js';
import { retryAdvice, retryPolicy } from '../../container/build/retrying.js';
import { toBoolean } from '../../expression/index.js';
import { toError } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import { container } from './containers.js';
import { converter, reading } from './converters.js';
import { type Strategy, errorMessageStrategy } from './error-messages.js';
import { ConversionException } from './errors.js';
import { HEADERS } from './headers.js';
import { type Attempt, ContainerListener } from './listener.js';
import { Reader } from './reader.js';
import type { ConsumerRecord } from './records.js';
import { template } from './template.js';

const attributes = {
  'listener-container': container,
  'message-converter': converter('Its toMessage(record) gives the message.'),
  'payload-type': dataType('The class that a JSON converter binds the value to.'),
  'error-message-strategy': errorMessageStrategy,
  'retry-template': retryPolicy('Runs the flow again when it fails, before the container hears of it.'),
  'recovery-callback': beanWith('recover', 'Its recover(error, message) takes what the retry-template gives up.'),
  'bind-source-record': flag(false, 'Puts the record in the header sourceData.'),
  'on-partitions-assigned-seek-callback': bean(
    'Its accept(offsets, seeker) may move where new partitions are read from.',
  ),
};

const flow = { acknowledges: true, backlog: true, inEveryWorker: true };

interface Particulars {
  readonly isBatch?: boolean;
  readonly groupId?: string | undefined;
  /** Gives the records to go on with. */
  select?(attempt: Attempt): Promise<ConsumerRecord[]>;
  readonly selectsInRetry?: boolean;
  answer?(request: Message, reply: Message | undefined): Promise<unknown>;
}

async function listenerOf(
  values: Values<typeof attributes>,
  particulars: Particulars,
  inlet: Inlet,
  context: BuildContext,
): Promise<ContainerListener> {
  const { 'listener-container': given, 'retry-template': policy, 'recovery-callback': recoveryCallback } = values;
  const { isBatch = false, groupId = given.properties.groupId } = particulars;
  const options = { onAssigned: values['on-partitions-assigned-seek-callback'] };
  const reader = await Reader.of(given.factory, { ...given.properties, groupId }, options, context);
  const read = reading(values['message-converter'], values['payload-type'], isBatch, context);
  const retry =
    policy === undefined ? undefined : await retryAdvice({ retryPolicy: policy, recoveryCallback }, context);
  const selectsInRetry = retry !== undefined && particulars.selectsInRetry;

  async function attempt(at: Attempt): Promise<unknown> {
    const records = selectsInRetry ? at.records : ((await particulars.select?.(at)) ?? at.records);
    if (records.length === 0) return;
    let made: Message;
    try {
      made = await read(records);
    } catch (error) {
      const failure = new ConversionException(
        `a record cannot be made into a message: ${toError(error).message}`,
        error,
      );
      return at.flow(() => Promise.reject(failure));
    }
    const sourceData = values['bind-source-record'] ? (isBatch ? records : records[0]) : undefined;
    const first = made.withHeaders({ ...at.headers, sourceData });
    const send = async (request: Message): Promise<unknown> => {
      const reply = await at.flow(() => Promise.resolve(request));
      return particulars.answer?.(request, reply);
    };
    if (retry === undefined) return send(first);
    let deliveryAttempt = 0;
    const once = async (): Promise<unknown> => {
      deliveryAttempt++;
      if (selectsInRetry && (await particulars.select?.(at))?.length === 0) return;
      return send(first.withHeaders({ deliveryAttempt }));
    };
    return retry.advise(once, context.definition.label)(first);
  }

  const most = isBatch ? reader.consuming.config['max.poll.records'] : 1;
  const strategy = values['error-message-strategy'] as Strategy;
  return new ContainerListener(given, reader, { most, isBatch, attempt, strategy }, inlet, context);
}

export const messageDrivenChannelAdapter = pushSource('message-driven-channel-adapter', {
  summary: 'Sends each record of some topics, and commits its offset once its flow has ended.',
  flow,
  attributes: {
    ...attributes,
    mode: withDefault(
      'record',
      choice(['record', 'batch'], 'With batch, the payload is a list of one partition’s values.'),
    ),
    'record-filter-strategy': beanWith('filter', 'Its filter(record) gives true for a record to discard.'),
    'ack-discarded': flag(false, 'Under a MANUAL ackMode, acknowledges what the filter discards.'),
    'filter-in-retry': flag(false, 'Asks the filter again at each attempt of the retry-template.'),
  },
  listener(values, inlet, context) {
    const filter = values['record-filter-strategy'];
    const select = async (attempt: Attempt): Promise<ConsumerRecord[]> => {
      const kept = [];
      for (const record of attempt.records) if (!toBoolean(await filter?.filter(record))) kept.push(record);
      if (kept.length === 0 && values['ack-discarded']) attempt.acknowledge();
      return kept;
    };
    const isBatch = values.mode === 'batch';
    const selectsInRetry = values['filter-in-retry'] && !isBatch;
    return listenerOf(values, { isBatch, selectsInRetry, ...(filter && { select }) }, inlet, context);
  },
});

export const inboundGateway = pushGateway('inbound-gateway', {
  summary: 'Answers each record of some topics on its reply topic, and then commits its offset.',
  flow,
  attributes: {
    ...attributes,
    'kafka-template': template,
    'group-id': text('The group, in place of the container’s.'),
  },
  listener(values, inlet, context) {
    const answer = async (request: Message, reply: Message | undefined): Promise<unknown> => {
      if (reply === undefined) return context.runtime.log.warn({}, `${context.definition.label} had no reply to send`);
      const either = (name: string, asked: string): [string, unknown] => [
        name,
        reply.header(name) ?? request.header(asked),
      ];
      const address = Object.fromEntries([
        either(HEADERS.CORRELATION_ID, HEADERS.CORRELATION_ID),
        either(HEADERS.TOPIC, HEADERS.REPLY_TOPIC),
        either(HEADERS.PARTITION, HEADERS.REPLY_PARTITION),
      ]);
      return values['kafka-template'].send(reply.withHeaders(address));
    };
    return listenerOf(values, { answer, groupId: values['group-id'] }, inlet, context);
  },
});
