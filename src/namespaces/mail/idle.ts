import { setTimeout as pause } from 'node:timers/promises';
import { noEffect, old, withDefault } from '../../config/attribute.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { optional } from '../../config/element.js';
import { integer } from '../../config/kinds.js';
import type { Delivery, Inlet } from '../../container/build/inlet.js';
import type { Subscription } from '../../container/build/listening.js';
import { pushSource } from '../../container/build/push-source.js';
import { type Transactional, transactionalElement } from '../../container/build/transactional.js';
import { JavaType } from '../../expression/index.js';
import { IntegrationEvent } from '../../messaging/events.js';
import { MailProtocolException } from './errors.js';
import { linkProperties } from './properties.js';
import { type Arrival, exclusive, Receiver, receiverAttributes, uriOf } from './receiver.js';
import type { StoreUri } from './store-uri.js';

class MailIntegrationEvent extends IntegrationEvent {}

class ImapIdleExceptionEvent extends MailIntegrationEvent {}

export const eventTypes = [
  JavaType.of('org.springframework.integration.mail.event.MailIntegrationEvent', MailIntegrationEvent),
  JavaType.of(
    'org.springframework.integration.mail.inbound.ImapIdleChannelAdapter$ImapIdleExceptionEvent',
    ImapIdleExceptionEvent,
  ),
];

/** Resting mails that are due within this many milliseconds share one look. */
const DUE_TOGETHER = 100;

/** Takes mails one at a time, and waits in IDLE when there are none. */
class Watch implements Subscription {
  readonly #ended: Promise<void>;
  #wake = new AbortController();
  /** Those who wait to hear whether the next look finds anything. */
  #askers: ((isEmpty: boolean) => void)[] = [];

  constructor(
    private readonly receiver: Receiver,
    private readonly send: (arrival: Arrival) => unknown,
    private readonly interval: number,
    private readonly stopped: AbortSignal,
  ) {
    this.#ended = this.#run();
  }

  cancel(): void {
    this.#wake.abort();
    this.receiver.stop();
  }

  async isEmpty(): Promise<boolean> {
    const answer = new Promise<boolean>((resolve) => this.#askers.push(resolve));
    this.#wake.abort();
    const isEmpty = await Promise.race([answer, this.#ended.then(() => true)]);
    const { problem } = this.receiver.reader.link;
    if (problem !== undefined) throw new MailProtocolException(problem);
    return isEmpty;
  }

  async #run(): Promise<void> {
    const { receiver, stopped } = this;
    const { reader } = receiver;
    const isWanted = (): boolean => !stopped.aborted;
    while (isWanted()) {
      const wake = (this.#wake = new AbortController());
      const askers = this.#askers.splice(0);
      let arrival = await receiver.next(true, isWanted);
      for (const answer of askers) answer(arrival === undefined);
      for (; arrival !== undefined; arrival = await receiver.next(false, isWanted)) {
        if (!isWanted()) return arrival.release();
        await this.send(arrival);
      }
      const isDown = reader.link.problem !== undefined;
      const timer = setTimeout(
        () => wake.abort(),
        isDown ? reader.backOff : Math.min(this.interval, reader.nextDue + DUE_TOGETHER),
      );
      await (isDown
        ? pause(this.interval, undefined, wake).catch(() => undefined)
        : reader.mailbox.changed?.(wake.signal));
      clearTimeout(timer);
    }
  }
}

function deliver(arrival: Arrival, inlet: Inlet, transaction: Transactional | undefined): unknown {
  const { message, failure } = arrival;
  const delivery: Delivery = { settle: ({ failed }) => arrival.settle(!failed) };
  if (failure !== undefined) return inlet.fail(failure, delivery);
  const around: Delivery['around'] =
    transaction && ((flow) => transaction.run(() => (transaction.received(message), flow())));
  return inlet.deliver(message, { ...delivery, around });
}

function imapOnly(uri: StoreUri | undefined, definition: Definition): StoreUri {
  if (!uri?.protocol.startsWith('pop3')) return uri ?? { protocol: 'imap' };
  const fix = 'Use an imap or imaps URI, or poll with <inbound-channel-adapter>.';
  throw new Problem('SI2003', 'POP3 cannot tell of new mail', fix, definition.at('store-uri'));
}

// With no check, which would warn that only a poller uses a synchronization factory.
const transactional = {
  ...transactionalElement('transactional', 'Runs the flow of each mail in a transaction.'),
  check: undefined,
};

export const imapIdleChannelAdapter = pushSource('imap-idle-channel-adapter', {
  summary: 'Sends each mail as the IMAP server tells of it, and marks or deletes it when its flow has ended.',
  attributes: {
    ...receiverAttributes,
    'cancel-idle-interval': withDefault(
      120,
      integer('Seconds after which it looks anyway, and renews IDLE.', { min: 1, max: 86_400 }),
    ),
    'task-executor': old('an executor channel', noEffect('It gave the adapter a thread to send on.')),
  },
  children: { transaction: optional(transactional) },
  without: ['send-timeout'],
  exclusive,
  flow: { acknowledges: true, caption: 'mail-filter-expression' },
  check: (definition) => void imapOnly(uriOf(definition), definition),
  link: (definition, linker) =>
    linkProperties(definition, linker, () => (definition.has('store-uri') ? uriOf(definition)?.protocol : 'imap')),
  listener(values, inlet, context) {
    const { runtime, definition } = context;
    const announce = (error: Error): void =>
      runtime.events.announce(new ImapIdleExceptionEvent(definition.label, error));
    const receiver = new Receiver(imapOnly(values['store-uri'], definition), values, context, -1, announce);
    const send = (arrival: Arrival): unknown => deliver(arrival, inlet, values.transaction);
    return {
      exclusive: true,
      listen: (stopped) => new Watch(receiver, send, 1000 * values['cancel-idle-interval'], stopped),
    };
  },
});
