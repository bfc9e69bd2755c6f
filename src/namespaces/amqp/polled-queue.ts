// A queue that is asked for one message at a time, by a poller.
import { required } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { flag, text } from '../../config/kinds.js';
import { SourceBean } from '../../container/build/source.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import { Acknowledger } from './acknowledger.js';
import { type AmqpMessage, fromWire } from './amqp-message.js';
import { type ConnectionFactory, factoryBean } from './connection-factory.js';
import { propertiesConverter } from './container-settings.js';
import { converterBean, simpleConverter } from './converters.js';
import { headerMapper, mapperBean } from './header-mapper.js';
import { reading } from './inbound.js';

const HOLD_MILLISECONDS = 1000;

/** Settles one message. It is the `acknowledgmentCallback` header of a message source. */
export class Receipt {
  #isAcknowledged = false;
  #isAutomatic = true;
  readonly #tell: (status: string) => void;

  constructor(tell: (status: string) => void) {
    this.#tell = tell;
  }

  acknowledge(status: unknown = 'ACCEPT'): void {
    if (!/^(ACCEPT|REJECT|REQUEUE)$/.test(String(status)))
      throw new IllegalArgumentException('the status must be ACCEPT, REJECT or REQUEUE');
    this.#isAcknowledged = true;
    this.#tell(String(status));
  }

  isAcknowledged(): boolean {
    return this.#isAcknowledged;
  }

  noAutoAck(): void {
    this.#isAutomatic = false;
  }

  isAutoAck(): boolean {
    return this.#isAutomatic;
  }
}

export class PolledQueue {
  #acks: Promise<Acknowledger> | undefined;

  constructor(
    private readonly factory: ConnectionFactory,
    private readonly queue: string,
    context: BuildContext,
  ) {
    context.onDestroy(() =>
      this.#acks?.then(
        (acks) => acks.close(),
        () => undefined,
      ),
    );
  }

  /** What `read` cannot make a message of is rejected, as it would fail in the same way each time. */
  async take(read: (source: AmqpMessage, receipt: Receipt) => Message): Promise<Message | undefined> {
    const acks = await (this.#acks ??= this.#open());
    const raw = await acks.channel.get(this.queue);
    if (raw === false) return undefined;
    const { deliveryTag: tag, redelivered } = raw.fields;
    acks.note(tag);
    const receipt = new Receipt((status) => {
      if (status === 'ACCEPT') acks.accept(tag);
      // A message that keeps failing must let those behind it have their turn.
      else if (status === 'REQUEUE' && redelivered) setTimeout(() => acks.reject(tag, true), HOLD_MILLISECONDS).unref();
      else acks.reject(tag, status === 'REQUEUE');
    });
    try {
      return read(fromWire(raw, this.queue), receipt);
    } catch (error) {
      receipt.acknowledge('REJECT');
      throw error;
    }
  }

  #hasOpened = false;

  async #open(): Promise<Acknowledger> {
    try {
      const acks = new Acknowledger(await (await this.factory.connect(this.#hasOpened)).channel());
      this.#hasOpened = true;
      void acks.closed.then(() => (this.#acks = undefined));
      return acks;
    } catch (error) {
      this.#acks = undefined;
      throw error;
    }
  }
}

export const messageSourceClass = builtin('AmqpMessageSource', {
  summary: 'For an <int:inbound-channel-adapter>: takes one message at each poll, and acknowledges it after its flow.',
  arguments: { connectionFactory: required(factoryBean()), queue: required(text('The queue to read.')) },
  properties: {
    messageConverter: converterBean('Turns bodies into payloads.'),
    headerMapper: mapperBean('Maps the headers.'),
    rawMessageHeader: flag(false, 'Adds the AMQP message, as amqp_raw_message and sourceData.'),
    propertiesConverter,
  },
  create(values, context) {
    const queue = new PolledQueue(values.connectionFactory, values.queue, context);
    const read = reading(
      values.messageConverter ?? simpleConverter(context),
      headerMapper('inbound', { 'header-mapper': values.headerMapper }, context),
    );
    return new SourceBean({
      receive: () =>
        queue.take((source, acknowledgmentCallback) =>
          read([source], {
            acknowledgmentCallback,
            ...(values.rawMessageHeader && { amqp_raw_message: source, sourceData: source }),
          }),
        ),
      settle({ shared: { acknowledgmentCallback: receipt } }, failed, unhandled) {
        if (!(receipt instanceof Receipt) || receipt.isAcknowledged() || !receipt.isAutoAck()) return;
        receipt.acknowledge(unhandled ? 'REQUEUE' : failed ? 'REJECT' : 'ACCEPT');
      },
    });
  },
});
