// Records that a poller asks for.
import { noEffect, old, required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { bean, beanOf, flag, instanceOf, integer, list, text } from '../../config/kinds.js';
import { dataType } from '../../container/build/binding.js';
import { type MessageSource, source } from '../../container/build/source.js';
import { toText } from '../../expression/index.js';
import { toError } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import type { WireRecord } from './client/fetched.js';
import type { Loan, Member } from './client/member.js';
import type { Partition } from './client/partition.js';
import { type Properties, propertiesBean } from './containers.js';
import { converter, type Reading, reading } from './converters.js';
import { consumerFactory, type Consuming, Unreadable } from './factories.js';
import { HEADERS } from './headers.js';
import { givenUp, STUCK_MILLISECONDS, stuckAt } from './listener.js';
import { Reader } from './reader.js';

const ATTEMPTS = 10;

/** The header `acknowledgmentCallback`. */
class AcknowledgmentCallback {
  status: string | undefined;
  autoAck = true;
  /** Set once the flow has ended with no answer. */
  onAnswer: (() => void) | undefined;

  /** @param status ACCEPT or REJECT, which both commit; or REQUEUE, which goes back to this record. */
  acknowledge(status: unknown = 'ACCEPT'): void {
    if (this.status !== undefined) return;
    this.status = toText(status);
    this.onAnswer?.();
  }

  noAutoAck(): void {
    this.autoAck = false;
  }
}

interface Out {
  readonly loan: Loan;
  readonly member: Member;
  readonly callback: AcknowledgmentCallback;
}

export class PolledRecords implements MessageSource {
  readonly #out = new Map<Message, Out>();
  /** For each partition, the record that has failed, and how often. */
  readonly #failures = new WeakMap<Partition, { offset: number; count: number }>();
  readonly #stuck = new WeakSet<Partition>();
  #member: Member | undefined;
  #busy = 0;
  #isStopped = false;
  #isEmpty = false;
  #hasToldOfOutage = false;
  #releases = 0;
  #released: Promise<unknown> | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly read: Reading,
    private readonly addsRecord: boolean,
    private readonly context: BuildContext,
  ) {
    context.onDestroy(() => (this.stop(), this.#release(), this.#released));
  }

  start(): void {
    this.#isStopped = false;
  }

  stop(): void {
    const member = this.#member;
    this.#isStopped = true;
    if (member === undefined) return;
    this.#member = undefined;
    this.#releases++;
    member.changed.raise();
    if (this.#busy === 0) this.#release();
  }

  isExhausted(): boolean {
    return this.#isEmpty;
  }

  async receive(): Promise<Message | undefined> {
    if (this.#isStopped) return undefined;
    const member = (this.#member ??= this.reader.acquire());
    const loan = member.take(1) ?? (await this.#await(member));
    if (loan === undefined) return undefined;
    const [wire] = loan.records as [WireRecord];
    this.#busy++;
    try {
      const record = await this.reader.consuming.read(wire);
      const callback = new AcknowledgmentCallback();
      const made = (await this.read([record])).withHeaders({
        acknowledgmentCallback: callback,
        [HEADERS.ACKNOWLEDGMENT]: callback,
        kafka_remainingRecords: Math.min(loan.from.waiting, this.reader.consuming.config['max.poll.records']) - 1,
        ...(this.addsRecord && { [HEADERS.RAW_DATA]: record, sourceData: record }),
      });
      this.#stuck.delete(loan.from);
      this.#out.set(made, { loan, member, callback });
      return made;
    } catch (error) {
      const stays = error instanceof Unreadable && !error.maySkip;
      if (stays) member.rest(loan.from, STUCK_MILLISECONDS);
      if (stays) this.#stuck.add(loan.from);
      this.#end(loan, member, !stays);
      throw stays ? stuckAt(wire, error) : givenUp([wire], 1, toError(error));
    }
  }

  settle(message: Message, failed: boolean, unhandled = false): void {
    const { loan, member, callback } = this.#out.get(message) as Out;
    const { from } = loan;
    const { offset } = loan.records[0] as WireRecord;
    this.#out.delete(message);
    if (!loan.isCurrent()) return this.#end(loan, member, false);
    if (unhandled && callback.status === undefined) {
      const last = this.#failures.get(from);
      const count = last?.offset === offset ? last.count + 1 : 1;
      this.#failures.set(from, { offset, count });
      if (count < ATTEMPTS) return this.#end(loan, member, false);
      this.context.runtime.logError(givenUp(loan.records, count));
    } else if (!callback.autoAck && callback.status === undefined && !failed) {
      from.unanswered.add(offset);
      callback.onAnswer = () => {
        if (!from.unanswered.has(offset)) return;
        if (callback.status === 'REQUEUE') from.seek(offset);
        from.unanswered.delete(offset);
        member.commitSoon();
        member.changed.raise();
      };
    }
    this.#end(loan, member, callback.status !== 'REQUEUE');
  }

  /** Waits for a record only if the broker has one, so that an empty topic does not hold up a stop or --until-idle. */
  async #await(member: Member): Promise<Loan | undefined> {
    const deadline = Date.now() + (this.reader.properties.pollTimeout ?? 5000);
    const isOn = (): boolean => this.#member === member;
    this.#isEmpty = false;
    await member.changed.until(
      () => !isOn() || member.isSettled || member.link.problem !== undefined,
      deadline - Date.now(),
    );
    try {
      this.#isEmpty = isOn() && (await member.isDrained((partition) => this.#stuck.has(partition)));
      this.#hasToldOfOutage = false;
    } catch (error) {
      this.#isEmpty = true;
      if (this.#hasToldOfOutage) return undefined;
      this.#hasToldOfOutage = true;
      throw error;
    }
    while (isOn()) {
      const loan = member.take(1);
      if (loan !== undefined || this.#isEmpty || Date.now() >= deadline) return loan;
      await member.changed.next(deadline - Date.now());
    }
  }

  #end(loan: Loan, member: Member, isDone: boolean): void {
    if (isDone) loan.from.finish((loan.records[0] as WireRecord).offset + 1);
    member.commitSoon();
    loan.end(isDone);
    if (--this.#busy === 0) this.#release();
  }

  #release(): void {
    for (; this.#releases > 0; this.#releases--) this.#released = this.reader.release();
  }
}

const AHEAD = 'Records are fetched ahead in any case, and a poll takes one.';

class AckFactory {}

export const inboundChannelAdapter = source('inbound-channel-adapter', {
  summary: 'Takes one record at each poll, and commits its offset once its flow has ended.',
  flow: { acknowledges: true, backlog: true },
  attributes: {
    'consumer-factory': consumerFactory,
    'consumer-properties': propertiesBean,
    'message-converter': converter('Its toMessage(record) gives the message.'),
    'payload-type': dataType('The class that a JSON converter binds the value to.'),
    'raw-header': flag(false, `Puts the record in the headers ${HEADERS.RAW_DATA} and sourceData.`),
    'allow-multi-fetch': noEffect(AHEAD),
    'ack-factory': beanOf(
      'a KafkaAckCallbackFactory',
      instanceOf(AckFactory),
      'Only the built-in one, which changes nothing.',
    ),
    topics: old('consumer-properties', list('The topics.')),
    'group-id': old('consumer-properties', text('The group.')),
    'client-id': old('consumer-properties', text('The name that brokers know it by.')),
    'poll-timeout': old(
      'consumer-properties',
      integer('How long a poll waits for a record that is on its way.', { min: 0 }),
    ),
    'rebalance-listener': old('consumer-properties', bean('Hears of partitions as they come and go.')),
  },
  oneOf: [['consumer-properties', 'topics']],
  async source(values, context) {
    const given = values['consumer-properties']?.values;
    const properties: Properties = {
      ...(given ?? { topics: values.topics as string[] }),
      groupId: values['group-id'] ?? given?.groupId,
      clientId: values['client-id'] ?? given?.clientId,
      pollTimeout: values['poll-timeout'] ?? given?.pollTimeout,
      consumerRebalanceListener: values['rebalance-listener'] ?? given?.consumerRebalanceListener,
    };
    const reader = await Reader.of(values['consumer-factory'], properties, {}, context);
    const read = reading(values['message-converter'], values['payload-type'], false, context);
    return new PolledRecords(reader, read, values['raw-header'], context);
  },
});

/** A source that may have no group until a channel gives it one. */
export class KafkaMessageSource {
  constructor(
    readonly properties: Properties,
    private readonly consuming: Consuming,
    private readonly read: Reading,
    private readonly addsRecord: boolean,
  ) {}

  open(fallbackGroup: string, context: BuildContext): MessageSource {
    const properties = { ...this.properties, groupId: this.properties.groupId ?? fallbackGroup };
    return new PolledRecords(new Reader(this.consuming, properties, {}, context), this.read, this.addsRecord, context);
  }
}

export const sourceClasses = [
  builtin('KafkaMessageSource', {
    summary: 'What an <int-kafka:pollable-channel> reads from.',
    arguments: { consumerFactory, consumerProperties: required(propertiesBean), allowMultiFetch: noEffect(AHEAD) },
    properties: {
      messageConverter: converter('Its toMessage(record) gives the message.'),
      payloadType: dataType('The class that a JSON converter binds the value to.'),
      rawMessageHeader: flag(false, `Puts the record in the headers ${HEADERS.RAW_DATA} and sourceData.`),
    },
    async create(values, context) {
      const properties = values.consumerProperties.values;
      const consuming = await values.consumerFactory.configure(properties.kafkaConsumerProperties ?? {}, context);
      const read = reading(values.messageConverter, values.payloadType, false, context);
      return new KafkaMessageSource(properties, consuming, read, values.rawMessageHeader);
    },
  }),
  builtin('KafkaMessageSource$KafkaAckCallbackFactory', {
    summary: 'Stands for the built-in way to acknowledge.',
    arguments: { consumerProperties: noEffect('An offset is committed moments after its flow.') },
    create: () => new AckFactory(),
  }),
];
