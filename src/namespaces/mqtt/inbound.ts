import { setTimeout as pause } from 'node:timers/promises';
import { old, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import type { ElementDefinition } from '../../config/element.js';
import { bean, flag, integer, listOf } from '../../config/kinds.js';
import { withOperations } from '../../container/build/consumer.js';
import type { Inlet } from '../../container/build/inlet.js';
import { linkTo } from '../../container/build/link.js';
import { namedMethod } from '../../container/build/methods.js';
import { pushSource } from '../../container/build/push-source.js';
import { IllegalArgumentException, IllegalStateException, MessagingException } from '../../messaging/exceptions.js';
import { Message } from '../../messaging/message.js';
import { after, type MaybePromise } from '../../messaging/pending.js';
import { arrive, toMessage } from '../../protocols/arriving.js';
import { digestOf } from '../../protocols/digest.js';
import { brokersOf, checkClient, clientAttributes, linkClient, settingsOf } from './client.js';
import type { Arrival, Qos } from './connection.js';
import { DefaultConverter } from './converter.js';
import { MqttConnectionFailedEvent, MqttSubscribedEvent } from './events.js';
import { type Consumer, Receiver } from './receiver.js';
import { isFilter, qosLevel, topicFilter, toQos } from './topics.js';

/** MQTT cannot be asked whether anything is on its way. */
const QUIET_MILLISECONDS = 500;

const attributes = {
  ...clientAttributes,
  topics: listOf(topicFilter('The topics, with + for any one level and # for all the rest.')),
  qos: listOf(qosLevel('One for all the topics, or one for each; 1 by default.')),
  converter: bean('Has toMessage(topic, mqttMessage), which gives the message or its payload.'),
  'manual-acks': flag(false, 'Leaves it to the flow to call acknowledge() on the acknowledgmentCallback header.'),
  'recovery-interval': old(
    'maxReconnectDelay in MqttConnectOptions',
    integer('The longest pause between two tries to connect, in milliseconds.', { min: 1 }),
  ),
};

type Given = Values<typeof attributes>;

/** What outlives a reload. A broker allows one connection for a client id, and a new one would start a clean session afresh. */
class Session {
  receiver: Receiver | undefined;
  /** The last one, which may still be finishing. */
  leaving: Receiver | undefined;
  settings: string | undefined;
  /** Those of the XML, and those with what the control bus has changed. */
  declared: ReadonlyMap<string, Qos> = new Map();
  readonly topics = new Map<string, Qos>();

  stop(): Promise<void> | undefined {
    this.leaving = this.receiver ?? this.leaving;
    this.receiver = undefined;
    return this.leaving?.stop();
  }

  async change(added: ReadonlyMap<string, Qos>, removed: string[]): Promise<void> {
    for (const [topic, qos] of added) this.topics.set(topic, qos);
    for (const topic of removed) this.topics.delete(topic);
    await this.receiver?.change(added, removed);
  }

  declare(topics: ReadonlyMap<string, Qos>): Promise<void> {
    const before = this.declared;
    this.declared = topics;
    const added = new Map([...topics].filter(([topic, qos]) => before.get(topic) !== qos));
    return this.change(
      added,
      [...before.keys()].filter((topic) => !topics.has(topic)),
    );
  }
}

/** A class, so that a store leaves the header out rather than failing. */
class Acknowledgment {
  readonly #acknowledge: () => void;

  constructor(acknowledge: () => void) {
    this.#acknowledge = acknowledge;
  }

  acknowledge(): void {
    this.#acknowledge();
  }
}

function checkLevels(topics: readonly unknown[] = [], levels: readonly unknown[] = [1]): void {
  if (levels.length === 1 || levels.length === topics.length) return;
  throw new Problem(
    'SI2003',
    `there are ${levels.length} QoS levels for ${topics.length} topics`,
    'Give one, or one for each.',
  );
}

function consumerOf(values: Given, inlet: Inlet, context: BuildContext): Consumer {
  const { runtime, definition } = context;
  const { label } = definition;
  const convert = namedMethod(values.converter ?? new DefaultConverter(), 'toMessage', definition.at('converter'));
  const read = (arrival: Arrival, acknowledge: () => void): MaybePromise<Message> => {
    const { topic, payload, qos, retain: retained, dup: duplicate, messageId: id, oversize } = arrival;
    if (oversize !== undefined)
      throw new RangeError(`a message on ${topic} has ${oversize} bytes, more than --max-body-size`);
    return after(convert(topic, { payload, qos, retained, duplicate, id }), (result) => {
      const made = toMessage(result, result instanceof Message, runtime);
      if (made === undefined) throw new IllegalStateException('the converter gave nothing');
      return values['manual-acks']
        ? made.withHeaders({ acknowledgmentCallback: new Acknowledgment(acknowledge) })
        : made;
    });
  };
  return {
    isManual: values['manual-acks'],
    take: (arrival, settle, acknowledge) =>
      void arrive(arrival.payload, () => read(arrival, acknowledge), { settle }, inlet, context),
    onSubscribed: (topics) =>
      runtime.events.announce(new MqttSubscribedEvent(label, `Connected and subscribed to [${topics.join(', ')}]`)),
    onFailure: (error) => runtime.events.announce(new MqttConnectionFailedEvent(label, error)),
    warn: (text) => runtime.log.warn({}, `${label}: ${text}`),
  };
}

function operationsOn(session: Session): Record<string, (...args: never[]) => unknown> {
  const add = async (topics: readonly unknown[], levels: readonly unknown[]): Promise<void> => {
    const added = new Map(topics.map((topic, at) => [String(topic), toQos(levels[at] ?? 1)]));
    for (const topic of added.keys()) {
      if (!isFilter(topic)) throw new IllegalArgumentException(`"${topic}" is not a topic filter`);
      if (session.topics.has(topic)) throw new MessagingException(`"${topic}" is subscribed to already`);
    }
    await session.change(added, []).catch((error: unknown) => {
      for (const topic of added.keys()) session.topics.delete(topic);
      throw error;
    });
  };
  return {
    addTopic: (...args: unknown[]) => (typeof args[1] === 'number' ? add([args[0]], [args[1]]) : add(args.flat(), [])),
    addTopics: add,
    removeTopic: (...topics: string[]) =>
      session.change(
        new Map(),
        topics.flat().filter((each) => session.topics.has(each)),
      ),
    getTopic: () => [...session.topics.keys()],
    getQos: () => [...session.topics.values()],
  };
}

const sessions = new WeakMap<BuildContext, Session>();

const adapter = pushSource('message-driven-channel-adapter', {
  summary: 'Sends what is published to some topics, one at a time, and acknowledges each when its flow has ended.',
  attributes,
  flow: { acknowledges: true, caption: 'topics' },
  check(definition) {
    checkClient(definition);
    const [topics, levels] = ['topics', 'qos'].map((name) => definition.parsed(name) as unknown[] | undefined);
    if (topics !== undefined) checkLevels(topics, levels);
  },
  link: linkClient,
  listener(values, inlet, context) {
    const { runtime, definition } = context;
    const { topics = [], qos = [1] } = values;
    checkLevels(topics, qos);
    const declared = new Map(topics.map((topic, at) => [topic, qos[at] ?? (qos[0] as Qos)]));
    const settings = settingsOf(values, context);
    const digest = digestOf(settings);
    const link = linkTo(brokersOf(settings), context, values['recovery-interval'] ?? settings.longestDelay);
    const consumer = consumerOf(values, inlet, context);
    const carried = context.carry(
      'MQTT session',
      () => new Session(),
      `${settings.clientId} at ${brokersOf(settings)}`,
    );
    const { state: session } = carried;
    sessions.set(context, session);
    let isWanted = false;
    carried.onTakeOver(() => {
      if (!isWanted || session.settings !== digest) void session.stop();
      session.settings = digest;
      session
        .declare(declared)
        .catch((error) => runtime.logError(error, `${definition.label} cannot change its topics`));
    });
    const open = (): Receiver =>
      (session.receiver ??= new Receiver(settings, session.topics, link, consumer, session.leaving?.ended));
    context.onDestroy(() => carried.inCharge && Promise.all([session.receiver?.abandon(), session.leaving?.abandon()]));
    return {
      prepare() {
        isWanted = true;
        // So that nothing is missed which is published once the context has started. A reload may yet fail.
        if (runtime.standing === 'serving' && session.leaving === undefined) return open().tried;
      },
      listen() {
        const receiver = open();
        receiver.passTo(consumer);
        return {
          cancel: () => carried.inCharge && session.stop(),
          isEmpty: () => receiver.tried.then(() => pause(QUIET_MILLISECONDS)).then(() => receiver.isIdle),
        };
      },
    };
  },
});

export const messageDrivenChannelAdapter: ElementDefinition = {
  ...adapter,
  build: (values, context) =>
    after(adapter.build(values, context), (built) =>
      withOperations(built as object, operationsOn(sessions.get(context) as Session)),
    ),
};
