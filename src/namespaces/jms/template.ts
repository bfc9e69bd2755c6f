import { required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { type Builtin, builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { beanOf, choice, flag, instanceOf, integer, text } from '../../config/kinds.js';
import { type Acknowledge, destination, resolver } from './attributes.js';
import type { ConnectionFactory, Quality } from './connection-factory.js';
import { converter } from './converters.js';
import { Destination } from './destination.js';
import { InvalidDestinationException } from './exceptions.js';
import { connectionFactory, withoutEffect } from './factory-beans.js';
import type { JmsMessage } from './jms-message.js';
import { type Resolver, type Translation, Translator } from './translator.js';
import { within } from './waiting.js';
import { currentWork, giveBack, Work } from './work.js';

export interface TemplateSettings extends Translation {
  readonly factory: ConnectionFactory;
  readonly destination?: Destination | string | undefined;
  readonly isTopic?: boolean | undefined;
  /** Undefined unless explicit QoS is enabled. */
  readonly quality?: Quality | undefined;
  /** Whether a message's own priority, and the adapter's expressions, count. */
  readonly isDynamic: boolean;
  readonly acknowledge: Acknowledge;
  /** Negative does not wait, and 0 waits for ever. */
  readonly receiveTimeout?: number | undefined;
}

/** Sends in the flow's transaction, if it has one. */
export function post(
  stamped: JmsMessage,
  { factory, acknowledge }: Pick<TemplateSettings, 'factory' | 'acknowledge'>,
): Promise<void> | void {
  const work = currentWork(factory, acknowledge === 'transacted');
  return work === undefined ? factory.send(stamped) : work.send(stamped);
}

/** The bean. Handlers may call it; each method gives a promise, and takes the destination first unless it is the default. */
export class JmsTemplate {
  readonly #translator: Translator;
  readonly #context: BuildContext;

  constructor(
    readonly settings: TemplateSettings,
    context: BuildContext,
  ) {
    this.#translator = new Translator(settings.factory, settings, context);
    this.#context = context;
    settings.factory.hasSenders = true;
  }

  /** The last argument may be a function that is given the JMS message, to set its properties. */
  async convertAndSend(...args: unknown[]): Promise<void> {
    const finish = typeof args.at(-1) === 'function' ? (args.pop() as (message: JmsMessage) => unknown) : undefined;
    const message = await this.#translator.body(args.pop());
    await finish?.(message);
    const { factory, quality } = this.settings;
    await post(factory.stamp(message, await this.#place(args[0]), quality), this.settings);
  }

  receiveAndConvert(from?: unknown): Promise<unknown> {
    return this.#receive(from, undefined);
  }

  receiveSelectedAndConvert(...args: unknown[]): Promise<unknown> {
    const selector = args.pop() as string;
    return this.#receive(args[0], selector);
  }

  async #receive(from: unknown, selector: string | undefined): Promise<unknown> {
    const { factory, acknowledge, receiveTimeout = 0 } = this.settings;
    const { runtime } = this.#context;
    const destination = await this.#place(from);
    const consumer = await (await factory.client.connect()).consume({ destination, selector });
    const outer = currentWork(factory, acknowledge === 'transacted');
    const work = outer ?? new Work(factory);
    work.onEnd(() => consumer.close());
    const read = async (): Promise<unknown> => {
      let receipt = await consumer.poll();
      if (receiveTimeout >= 0) receipt ??= await within(receiveTimeout || -1, runtime, (late) => consumer.take(late));
      if (receipt === undefined) return null;
      work.receive(receipt, giveBack.bind(null, receipt, factory, runtime, undefined));
      return this.#translator.payload(receipt.message);
    };
    return outer === undefined ? work.around(read) : read();
  }

  #place(given: unknown = this.settings.destination): Promise<Destination> {
    if (given === undefined) throw new InvalidDestinationException('the template has no default destination');
    return this.#translator.destination(given, this.settings.isTopic);
  }
}

export const template = beanOf(
  'a JmsTemplate',
  instanceOf(JmsTemplate),
  'Has the connection factory and the settings of the session.',
);

const SESSION_MODES = ['SESSION_TRANSACTED', 'AUTO_ACKNOWLEDGE', 'CLIENT_ACKNOWLEDGE', 'DUPS_OK_ACKNOWLEDGE'] as const;

/** The properties that a template and a listener container share. */
export const sessionProperties = {
  connectionFactory: required(connectionFactory('Where the broker is.')),
  pubSubDomain: flag(false, 'Whether a name is that of a topic.'),
  destinationResolver: resolver,
  sessionTransacted: flag(false, 'Whether it works in transactions.'),
  sessionAcknowledgeMode: integer('1 for auto, 2 for client, 3 for dups-ok, 0 for transacted.', { min: 0, max: 3 }),
  sessionAcknowledgeModeName: choice(SESSION_MODES, 'The same, by its name in Java.'),
};

export function sessionMode(values: Values<typeof sessionProperties>): Acknowledge {
  const { sessionTransacted, sessionAcknowledgeMode, sessionAcknowledgeModeName = 'AUTO_ACKNOWLEDGE' } = values;
  const mode = sessionTransacted ? 0 : (sessionAcknowledgeMode ?? SESSION_MODES.indexOf(sessionAcknowledgeModeName));
  return (['transacted', 'auto', 'client', 'dups-ok'] as const)[mode] as Acknowledge;
}

const templateClass = (name: string, isDynamic: boolean): Builtin =>
  builtin(name, {
    summary: 'Sends and receives JMS messages, for an adapter or for a handler.',
    arguments: { connectionFactory: sessionProperties.connectionFactory },
    properties: {
      ...sessionProperties,
      defaultDestination: destination('Used when none is named.'),
      defaultDestinationName: text('The same, by name.'),
      messageConverter: converter('By default, a SimpleMessageConverter.'),
      receiveTimeout: withDefault(
        0,
        integer('Milliseconds to wait for a message; -1 does not wait, and 0 waits for ever.'),
      ),
      explicitQosEnabled: flag(false, 'Puts priority, time to live and persistence into effect.'),
      deliveryPersistent: flag(true, 'Whether the broker keeps the message across its own restart.'),
      deliveryMode: integer('The same: 2 for persistent, 1 for not.', { min: 1, max: 2 }),
      priority: integer('By default 4.', { min: 0, max: 9 }),
      timeToLive: integer('Milliseconds until the message expires; by default, never.', { min: 0 }),
      ...withoutEffect(
        'It is a hint that a client may pass over. Every message has both.',
        'messageIdEnabled messageTimestampEnabled',
      ),
    },
    create(values, context) {
      const { deliveryMode, priority, timeToLive } = values;
      const persistent = deliveryMode === undefined ? values.deliveryPersistent : deliveryMode === 2;
      const settings: TemplateSettings = {
        factory: values.connectionFactory,
        destination: values.defaultDestination ?? values.defaultDestinationName,
        isTopic: values.pubSubDomain,
        quality: values.explicitQosEnabled ? { persistent, priority, timeToLive } : undefined,
        isDynamic,
        acknowledge: sessionMode(values),
        receiveTimeout: values.receiveTimeout,
        'message-converter': values.messageConverter,
        'destination-resolver': values.destinationResolver,
      };
      return new JmsTemplate(settings, context);
    },
  });

const resolvers = ['DynamicDestinationResolver', 'SimpleDestinationResolver'].map((name) =>
  builtin(name, {
    summary: 'Takes a name for that of a queue or a topic, as an endpoint does with no resolver.',
    create: (): Resolver => ({
      resolveDestinationName: (_, given, isTopic) => Destination.named(given, isTopic ? 'topic' : 'queue'),
    }),
  }),
);

const beanResolver = builtin('BeanFactoryDestinationResolver', {
  summary: 'Takes the name of a destination for that of a bean.',
  create: (_, context): Resolver => ({
    resolveDestinationName(_session, name) {
      if (context.find(name) !== undefined) return context.bean(name);
      throw new InvalidDestinationException(`there is no bean "${name}" to be the destination`);
    },
  }),
});

export const TEMPLATE_CLASSES = [
  templateClass('JmsTemplate', false),
  templateClass('DynamicJmsTemplate', true),
  ...resolvers,
  beanResolver,
];

/** An adapter's own destination, else its template's. */
export function placeOf(
  values: { readonly destination: Destination | undefined; readonly 'destination-name': string | undefined },
  settings: TemplateSettings,
): Destination | string {
  const place = values.destination ?? values['destination-name'] ?? settings.destination;
  if (place !== undefined) return place;
  throw new Problem('SI2005', 'neither this adapter nor its template has a destination', 'Add destination-name="…".');
}
