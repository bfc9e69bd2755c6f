// What the endpoints and channels share.
import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { type Diagnostics, Problem } from '../../config/diagnostics.js';
import type { Linker } from '../../config/element.js';
import { badValue, beanOf, choice, flag, instanceOf, integer, scalar } from '../../config/kinds.js';
import { beanWith } from '../../container/build/methods.js';
import type { Message } from '../../messaging/message.js';
import type { ConnectionFactory, Quality } from './connection-factory.js';
import { converter } from './converters.js';
import { Destination } from './destination.js';
import { connectionFactory } from './factory-beans.js';
import { headerMapper } from './headers.js';
import { isExtended, parseSelector, SelectorSyntaxError } from './selector.js';

/** The second is the default of files from before Spring Integration 5. */
const USUAL_FACTORIES = ['jmsConnectionFactory', 'connectionFactory'];

const factory = connectionFactory('By default, the bean jmsConnectionFactory, else connectionFactory.');

export const connecting = {
  'connection-factory': attribute('bean', factory.summary, {
    verbatim: true,
    parse(name, needs) {
      if (name.trim() === '') throw badValue(name, 'the name of a bean', 'Name a connection factory, or remove this.');
      return factory.parse(name.trim(), needs);
    },
    resolve: factory.resolve.bind(factory),
    accept: factory.accept?.bind(factory),
  }),
};

export const resolver = beanWith('resolveDestinationName', 'Turns a name into a queue or a topic.');

export const translating = {
  'message-converter': converter(
    'Has toMessage(payload, session) and fromMessage(jmsMessage); by default, a SimpleMessageConverter.',
  ),
  'header-mapper': headerMapper(
    'Has fromHeaders(headers, jmsMessage) and toHeaders(jmsMessage); by default, a DefaultJmsHeaderMapper.',
  ),
  'destination-resolver': resolver,
};

export const destination = (summary: string): Attribute<Destination | undefined> =>
  beanOf('a JMS queue or topic', instanceOf(Destination), summary);

export const ACKNOWLEDGE = ['auto', 'client', 'dups-ok', 'transacted'] as const;

export type Acknowledge = (typeof ACKNOWLEDGE)[number];

export const acknowledge = (byDefault: string): Attribute<Acknowledge | undefined> =>
  choice(
    ACKNOWLEDGE,
    `A message whose flow fails comes again with transacted or client; otherwise it is a dead letter at once. By default ${byDefault}.`,
  );

export const redelivers = (mode: Acknowledge): boolean => mode === 'transacted' || mode === 'client';

export const selector = scalar(
  'selector',
  'A condition on properties and JMS headers; other messages stay at the broker.',
  (text) => {
    try {
      if (!isExtended(text)) parseSelector(text);
      return text;
    } catch (error) {
      if (!(error instanceof SelectorSyntaxError)) throw error;
      throw new Problem(
        'SI2570',
        `bad selector: ${error.message}`,
        "It is SQL, not SpEL: kind = 'rush' AND total > 100.",
      );
    }
  },
);

export const correlationKey = (summary: string): Attribute<string | undefined> =>
  scalar('text', summary, (name) => {
    if (/^(JMSCorrelationID\*|[\p{L}_$][\p{L}\d_$]*)$/u.test(name)) return name;
    throw badValue(
      name,
      'a name that a selector can hold',
      'Use JMSCorrelationID, or letters, digits and underscores.',
    );
  });

export const qualityAttributes = {
  'explicit-qos-enabled': flag(false, 'Puts priority, time to live and persistence into effect.'),
  'delivery-persistent': flag(true, 'Whether the broker keeps the message across its own restart.'),
  priority: integer('From 0 to 9, for a message with no priority header; by default 4.'),
  'time-to-live': integer('Milliseconds until the message expires; by default, never.', { min: 0 }),
};

/** Undefined unless it is enabled. */
export function qualityOf(values: {
  readonly 'explicit-qos-enabled': boolean;
  readonly 'delivery-persistent': boolean;
  readonly priority: number | undefined;
  readonly 'time-to-live': number | undefined;
}): Quality | undefined {
  const { 'delivery-persistent': persistent, priority, 'time-to-live': timeToLive } = values;
  return values['explicit-qos-enabled'] ? { persistent, priority, timeToLive } : undefined;
}

const QUALITIES = ['delivery-persistent', 'delivery-mode', 'priority', 'time-to-live'].flatMap((name) => [
  name,
  `${name}-expression`,
  `reply-${name}`,
]);

export function warnOfUnusedQuality(
  definition: Definition,
  diagnostics: Diagnostics,
  enabler = 'explicit-qos-enabled',
): void {
  // Messages are persistent anyway.
  const name = QUALITIES.find((each) => definition.has(each) && definition.parsed(each) !== true);
  if (name === undefined || (definition.has(enabler) && definition.parsed(enabler) !== false)) return;
  const fix = definition.has('jms-template')
    ? 'Use connection-factory and explicit-qos-enabled in place of the template.'
    : `Add ${enabler}="true".`;
  diagnostics.warning('SI5570', definition.at(name), `"${name}" has no effect here, as in Spring`, fix);
}

const usesUsualFactory = (definition: Definition): boolean =>
  !['connection-factory', 'jms-template', 'container'].some((name) => definition.has(name));

/** For `check`. */
export function needFactory(definition: Definition): void {
  if (!usesUsualFactory(definition)) return;
  for (const name of USUAL_FACTORIES) definition.need({ kind: 'bean', name, optional: true });
}

/** For `link`. */
export function linkFactory(definition: Definition, linker: Linker): void {
  if (!usesUsualFactory(definition) || USUAL_FACTORIES.some((name) => linker.find(name))) return;
  const bean = '<bean id="jmsConnectionFactory" class="org.apache.activemq.ActiveMQConnectionFactory">';
  const fix = `Add connection-factory="…", or declare ${bean} with a brokerURL.`;
  linker.diagnostics.error(
    'SI2572',
    definition.position,
    `<${definition.element.name}> has no connection factory`,
    fix,
  );
}

export async function factoryOf(
  values: { readonly 'connection-factory': ConnectionFactory | undefined },
  context: BuildContext,
): Promise<ConnectionFactory> {
  const name = USUAL_FACTORIES.find((each) => context.find(each));
  return (
    values['connection-factory'] ??
    (context.convert(factory, name, context.definition.position) as Promise<ConnectionFactory>)
  );
}

/** Says that a bean stands in for these attributes. */
export const insteadOf = (bean: string, names: readonly string[]): string[][] => names.map((name) => [bean, name]);

/** For the `check` of an adapter that may take its destination from a template. */
export function needPlace(definition: Definition): void {
  if (
    ['destination', 'destination-name', 'destination-expression', 'jms-template'].some((name) => definition.has(name))
  )
    return;
  throw new Problem(
    'SI2005',
    'this adapter has no destination',
    'Add destination-name="…", destination="…" or jms-template="…".',
  );
}

/** With explicit QoS, a message's priority header wins. */
export function withPriority(quality: Quality | undefined, message: Message): Quality | undefined {
  const priority = message.header('priority');
  return quality && priority != null ? { ...quality, priority: Number(priority) } : quality;
}
