import { withDefault } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { bean, expression, flag } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { linkTo } from '../../container/build/link.js';
import { namedMethod } from '../../container/build/methods.js';
import { toBoolean, toText } from '../../expression/index.js';
import type { ApplicationEvent } from '../../messaging/events.js';
import { IllegalArgumentException, IllegalStateException } from '../../messaging/exceptions.js';
import { toError, withFailedMessage } from '../../messaging/failures.js';
import type { Link } from '../../messaging/link.js';
import type { Message } from '../../messaging/message.js';
import { digestOf } from '../../protocols/digest.js';
import { OnDemand } from '../../protocols/on-demand.js';
import { Permits } from '../../protocols/permits.js';
import { brokersOf, checkClient, clientAttributes, linkClient, settingsOf } from './client.js';
import { Connection, type Publication, type Settings } from './connection.js';
import { DefaultConverter, HEADERS, type MqttMessage, toBytes } from './converter.js';
import {
  MqttConnectionFailedEvent,
  MqttMessageDeliveredEvent,
  MqttMessageNotDeliveredEvent,
  MqttMessageSentEvent,
  type Ticket,
} from './events.js';
import { isTopic, qosLevel, topicName, toQos } from './topics.js';

/** A client that publishes, with a bound on what awaits the broker's answer. */
class Publisher {
  onFailure: (error: Error) => void = () => undefined;
  readonly #life = new AbortController();
  readonly #connection: OnDemand<Connection>;
  readonly #room: Permits;
  #instances = 0;

  constructor(
    private readonly settings: Settings,
    link: Link,
  ) {
    this.#room = new Permits(settings.maxInflight);
    this.#connection = new OnDemand(() => this.#open(), link, this.#life.signal);
  }

  /** Resolves once it is on its way. */
  async send(publication: Publication): Promise<{ ticket: Ticket; delivered: Promise<void> }> {
    await this.#room.take();
    try {
      const connection = await this.#connection.get();
      const messageId = connection.nextId();
      const ticket = { messageId, clientId: this.settings.clientId, clientInstance: this.#instances };
      return { ticket, delivered: connection.publish(publication, messageId).finally(() => this.#room.give()) };
    } catch (error) {
      this.#room.give();
      throw error;
    }
  }

  close(): Promise<void> | undefined {
    this.#life.abort();
    return this.#connection.now?.close();
  }

  async #open(): Promise<Connection> {
    const { signal } = this.#life;
    const report = (error: unknown): void => void (signal.aborted || this.onFailure(toError(error)));
    const opening = Connection.open(this.settings, signal);
    opening.then(({ closed }) => closed).then(report, report);
    const connection = await opening;
    this.#instances++;
    return connection;
  }
}

const FOR_THE_CONVERTER = ['default-qos', 'qos-expression', 'default-retained', 'retained-expression'];

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  summary: 'Publishes the payload, and waits until the broker has it.',
  shape: 'adapter',
  advised: true,
  attributes: {
    ...clientAttributes,
    'default-topic': topicName(`The topic, if the ${HEADERS.TOPIC} header or the expression gives none.`),
    'topic-expression': expression(`Gives the topic, in place of the ${HEADERS.TOPIC} header.`),
    'default-qos': withDefault(0, qosLevel(`The QoS, if the ${HEADERS.QOS} header or the expression gives none.`)),
    'qos-expression': expression(`Gives the QoS, in place of the ${HEADERS.QOS} header.`),
    'default-retained': flag(false, `Whether the broker retains it, if the ${HEADERS.RETAINED} header does not say.`),
    'retained-expression': expression(`Says whether it is retained, in place of the ${HEADERS.RETAINED} header.`),
    converter: bean('Has fromMessage(message), which gives { payload, qos, retained }.'),
    async: flag(
      false,
      'Lets the sender go on before the broker has answered. A failure then goes to the error channel.',
    ),
    'async-events': flag(
      false,
      'With async, publishes an event as each message is sent, and another with its outcome.',
    ),
  },
  check(definition, diagnostics) {
    definition.flow.buffers = definition.parsed('async') === true;
    const unread = FOR_THE_CONVERTER.find((name) => definition.has(name));
    if (unread !== undefined && definition.has('converter')) {
      const fix = 'Remove one of the two; a DefaultPahoMessageConverter takes the defaults as arguments.';
      diagnostics.warning('SI5591', definition.at(unread), `with a converter, "${unread}" is not read`, fix);
    }
    checkClient(definition);
  },
  link: linkClient,
  handler(values, handling, context) {
    const { runtime, definition, options } = context;
    const { label } = definition;
    if (values.async && values['client-factory']?.persistence?.isDurable) {
      const fix =
        'Remove async, so that the sender waits for the broker; or put a persistent queue before the adapter.';
      throw new Problem('SI2007', 'messages that are on their way are not kept in files', fix, definition.at('async'));
    }
    const given = settingsOf(values, context);
    const clientId = (options.worker ?? 1) > 1 ? `${given.clientId}-${options.worker}` : given.clientId;
    // A failed send is its sender's to repeat. A session that remembered its id would take a later message for a duplicate.
    const settings = { ...given, clientId, clean: true };
    const link = linkTo(brokersOf(settings), context, settings.longestDelay);
    const carried = context.carry(
      `MQTT publisher ${digestOf(settings)}`,
      () => new Publisher(settings, link),
      clientId,
    );
    const { state: publisher } = carried;
    const announce = (event: ApplicationEvent): void => runtime.events.announce(event);
    carried.onTakeOver(() => (publisher.onFailure = (error) => announce(new MqttConnectionFailedEvent(label, error))));
    context.onDestroy(() => carried.inCharge && publisher.close());

    const converter =
      values.converter ??
      new DefaultConverter({
        defaultQos: values['default-qos'],
        qosOf: values['qos-expression'],
        defaultRetained: values['default-retained'],
        retainedOf: values['retained-expression'],
      });
    const convert = namedMethod(converter, 'fromMessage', definition.at('converter'));
    const publicationOf = async (sent: Message): Promise<Publication> => {
      const made = (await convert(sent)) as Partial<MqttMessage> | null | undefined;
      const { 'topic-expression': topicOf } = values;
      const named = (topicOf ? await topicOf(sent) : sent.header(HEADERS.TOPIC)) ?? values['default-topic'];
      if (named == null)
        throw new IllegalStateException(`there is no topic: set default-topic, or the ${HEADERS.TOPIC} header`);
      const topic = toText(named);
      if (!isTopic(topic))
        throw new IllegalArgumentException(`${JSON.stringify(topic.slice(0, 200))} is not a topic to publish to`);
      return {
        topic,
        payload: toBytes(made?.payload),
        qos: toQos(made?.qos ?? 1),
        retain: toBoolean(made?.retained ?? false),
      };
    };
    const tell = values['async-events'] ? announce : () => undefined;
    return handling.consuming(async (sent) => {
      const publication = await publicationOf(sent);
      const { ticket, delivered } = await publisher.send(publication);
      if (!values.async) return delivered;
      tell(new MqttMessageSentEvent(label, ticket, sent, publication.topic));
      const fail = (error: unknown): never => {
        tell(new MqttMessageNotDeliveredEvent(label, ticket, toError(error)));
        throw withFailedMessage(error, sent, label);
      };
      runtime.detach(() => delivered.then(() => tell(new MqttMessageDeliveredEvent(label, ticket)), fail), sent);
    });
  },
});
