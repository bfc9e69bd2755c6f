// Taking JMS messages when a poller asks.
import type { BuildContext } from '../../config/build-context.js';
import { flag, integer, text } from '../../config/kinds.js';
import { type MessageSource, source } from '../../container/build/source.js';
import type { Message } from '../../messaging/message.js';
import {
  acknowledge,
  connecting,
  destination,
  factoryOf,
  insteadOf,
  linkFactory,
  needFactory,
  needPlace,
  redelivers,
  selector,
  translating,
} from './attributes.js';
import type { Interest, Receipt } from './client/connection.js';
import { type Line, untilAborted } from './client/line.js';
import { carriedLine, firstContact } from './container.js';
import type { JmsMessage } from './jms-message.js';
import { placeOf, template, type TemplateSettings } from './template.js';
import { Translator } from './translator.js';
import { within } from './waiting.js';
import { bury, currentWork, giveBack, Work } from './work.js';

export class PolledSource implements MessageSource {
  readonly #line: Line;
  /** What settles each message that no transaction has. */
  readonly #unsettled = new Map<Message, Work>();
  #stop = new AbortController();
  /** Receives under way, and messages that are not settled. The line stays open for them after a stop. */
  #uses = 0;
  #waiting = 0;
  #emptyAt = -1;
  #isLooking = false;

  /** @param wait Milliseconds to wait for a message; negative is for ever. */
  constructor(
    private readonly settings: Pick<TemplateSettings, 'factory' | 'acknowledge'>,
    private readonly interest: Interest,
    private readonly wait: number,
    private readonly read: (received: JmsMessage) => Promise<Message>,
    private readonly context: BuildContext,
  ) {
    this.#line = carriedLine(settings.factory.client, interest, context);
    context.onDestroy(() => this.#line.leave(this));
  }

  start(): Promise<void> {
    this.#stop = new AbortController();
    this.#line.users.add(this);
    return firstContact(
      this.settings.factory.client,
      async () => this.interest.destination.isTopic() && this.#line.open(),
    );
  }

  stop(): Promise<void> {
    this.#stop.abort();
    return this.#done(0);
  }

  async receive(): Promise<Message | undefined> {
    const { factory, acknowledge } = this.settings;
    const { runtime } = this.context;
    const { signal } = this.#stop;
    const outer = currentWork(factory, acknowledge === 'transacted');
    this.#uses++;
    const receipt = await this.#next(signal).catch(async (error: unknown) => {
      await this.#done();
      throw error;
    });
    if (receipt === undefined) return void (await this.#done());
    const work = outer ?? new Work(factory);
    const again = outer !== undefined || redelivers(acknowledge);
    work.receive(receipt, async () => (again ? giveBack(receipt, factory, runtime, signal) : bury(receipt, runtime)));
    work.onEnd(() => this.#done());
    try {
      const message = await this.read(receipt.message);
      if (outer === undefined) this.#unsettled.set(message, work);
      return message;
    } catch (error) {
      if (outer === undefined) await work.rollback();
      throw error;
    }
  }

  async settle(message: Message, _failed: boolean, unhandled = false): Promise<void> {
    const work = this.#unsettled.get(message);
    this.#unsettled.delete(message);
    await (unhandled ? work?.rollback() : work?.commit());
  }

  /** A poll that waits does not return to say that it found nothing, so the broker is asked meanwhile. */
  emptySince(epoch: number): boolean {
    if (this.#waiting === 0) return false;
    if (this.#emptyAt !== epoch && !this.#isLooking) {
      this.#isLooking = true;
      void Promise.resolve(this.#line.consumer?.isEmpty()).then((isEmpty) => {
        this.#isLooking = false;
        if (isEmpty) this.#emptyAt = epoch;
      });
    }
    return this.#emptyAt === epoch;
  }

  async #next(stopped: AbortSignal): Promise<Receipt | undefined> {
    const { runtime } = this.context;
    const consumer = await untilAborted(this.#line.open(), stopped);
    const ready = await consumer?.poll();
    if (consumer === undefined || ready !== undefined || this.wait === 0) return ready;
    // Waiting is no work under way, and for --until-idle the destination has come up empty.
    const { activity } = runtime;
    const wait = (late: AbortSignal): Promise<Receipt | undefined> => consumer.take(late);
    activity.inFlight--;
    this.#waiting++;
    const receipt = await within(this.wait, runtime, wait, stopped).finally(
      () => (activity.inFlight++, this.#waiting--),
    );
    // What was asked for must not come between two polls, and be kept from other consumers.
    return receipt ?? (stopped.aborted ? undefined : consumer.poll());
  }

  async #done(uses = 1): Promise<void> {
    this.#uses -= uses;
    if (this.#uses === 0 && this.#stop.signal.aborted) await this.#line.leave(this);
  }
}

export const inboundChannelAdapter = source('inbound-channel-adapter', {
  summary: 'Takes a message from a queue or a topic at each poll, and acknowledges it after its flow.',
  attributes: {
    ...connecting,
    ...translating,
    'jms-template': template,
    destination: destination('The queue or topic.'),
    'destination-name': text('The same, by name.'),
    'pub-sub-domain': flag(false, 'Whether the name is that of a topic.'),
    selector,
    acknowledge: acknowledge('auto'),
    'session-transacted': flag(
      false,
      'As acknowledge="transacted": the receive also follows the poller’s transaction.',
    ),
    'receive-timeout': integer(
      'Milliseconds that a poll waits; -1 does not, and 0 waits for ever. By default 1000, or -1 with a CachingConnectionFactory.',
    ),
    'extract-payload': flag(true, 'With false, the payload is the JMS message itself.'),
  },
  exclusive: [
    ['destination', 'destination-name'],
    ...insteadOf('jms-template', [
      'connection-factory',
      'message-converter',
      'destination-resolver',
      'pub-sub-domain',
      'acknowledge',
      'receive-timeout',
      'session-transacted',
    ]),
  ],
  flow: { acknowledges: true, backlog: true, caption: 'destination-name' },
  check(definition) {
    needFactory(definition);
    needPlace(definition);
  },
  link: linkFactory,
  async source(values, context) {
    const own = async (): Promise<TemplateSettings> => {
      const factory = await factoryOf(values, context);
      return {
        ...values,
        factory,
        isTopic: values['pub-sub-domain'],
        isDynamic: true,
        acknowledge: values['session-transacted'] ? 'transacted' : (values.acknowledge ?? 'auto'),
        receiveTimeout: values['receive-timeout'] ?? (factory.conduct.cachesConsumers ? -1 : 1000),
      };
    };
    const settings = values['jms-template']?.settings ?? (await own());
    const translator = new Translator(
      settings.factory,
      { ...settings, 'header-mapper': values['header-mapper'] },
      context,
    );
    const from = await translator.destination(placeOf(values, settings), settings.isTopic);
    const { receiveTimeout = 0 } = settings;
    const wait = receiveTimeout === 0 ? -1 : Math.max(receiveTimeout, 0);
    const read = (received: JmsMessage): Promise<Message> => translator.read(received, values['extract-payload'], true);
    return new PolledSource(settings, { destination: from, selector: values.selector }, wait, read, context);
  },
});
