// <rabbit:queue>, the exchanges and <rabbit:admin>, and the beans that say the same.
import { randomBytes } from 'node:crypto';
import { type Attribute, type Attributes, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { element, type ElementDefinition, later, many, optional } from '../../config/element.js';
import { anyValue, beanOf, choice, flag, instanceOf, listOf, text, verbatim } from '../../config/kinds.js';
import { beanWith } from '../../container/build/methods.js';
import { entries, entryTypes, toMap } from '../../container/build/values.js';
import { describe, isMap, toText } from '../../expression/index.js';
import { factoryBean } from './connection-factory.js';
import type { Table } from './field-table.js';
import { Admin, Binding, type Control, Exchange, Queue } from './topology.js';

export const queueBean = (summary: string): Attribute<Queue | undefined> =>
  beanOf('a queue', instanceOf(Queue), summary);
export const exchangeBean = (summary: string): Attribute<Exchange | undefined> =>
  beanOf('an exchange', instanceOf(Exchange), summary);
export const adminBean = (summary: string): Attribute<Admin | undefined> =>
  beanOf('a RabbitMQ admin', instanceOf(Admin), summary);
const mapBean = (summary: string): Attribute<object | undefined> => beanOf('a map', isMap, summary);

function asTable(map: unknown = {}): Table {
  if (!isMap(map)) throw new Problem('SI2012', `the arguments are ${describe(map)}, not a map`, 'Give a <map>.');
  return map instanceof Map ? (Object.fromEntries(map) as Table) : map;
}

const argumentsElement = (name: string): ElementDefinition<Table> =>
  element(name, {
    summary: 'Arguments for the broker, such as x-dead-letter-exchange.',
    attributes: { id: text('Its name.'), ref: mapBean('A map that has them.'), ...entryTypes },
    children: entries,
    exclusive: [['ref', 'entries']],
    build: (values, context) => asTable(values.ref ?? toMap(values, context)),
  });

const declarable = {
  id: text('The name of the bean; by default, "name".'),
  'auto-declare': flag(true, 'Whether an admin declares it.'),
  'declared-by': listOf(adminBean('The admins that declare it; by default, all.')),
  'ignore-declaration-exceptions': flag(false, 'Goes on with a warning if the broker refuses it.'),
};

function control({ definition }: BuildContext, values: Partial<Values<typeof declarable>> = {}): Control {
  return {
    position: definition.position,
    shouldDeclare: values['auto-declare'] ?? true,
    admins: values['declared-by'] ?? [],
    ignoreFailure: values['ignore-declaration-exceptions'] ?? false,
  };
}

function nameBean(definition: Definition): void {
  const name = definition.text('name');
  if (!definition.has('id') && name && definition.parent === undefined) definition.names.push(name);
}

/** A queue of this process alone, which keeps its name, and so its messages, through a reload. */
export function anonymousQueue(
  context: BuildContext,
  table: Table = {},
  given = control(context),
  generate?: () => unknown,
): Queue {
  const newName = (): string => toText(generate?.() ?? `spring.gen-${randomBytes(16).toString('base64url')}`);
  const { state: name } = context.carry(
    `anonymous queue ${JSON.stringify(Object.entries(table).map(String))}`,
    newName,
  );
  return new Queue(name, { durable: false, exclusive: true, autoDelete: true, arguments: table }, given);
}

export const plainQueue = (name: string, context: BuildContext): Queue =>
  new Queue(name, { durable: true, exclusive: false, autoDelete: false, arguments: {} }, control(context));

export const plainFanout = (name: string, context: BuildContext): Exchange =>
  new Exchange(
    name,
    'fanout',
    { durable: true, autoDelete: false, internal: false, delayed: false, arguments: {} },
    control(context),
  );

const durable = flag(true, 'Whether it outlives a restart of the broker.');
const exclusive = flag(false, 'Whether it belongs to this connection, and goes with it.');
const autoDelete = flag(false, 'Whether it goes when its last user does.');
const internal = flag(false, 'Whether only other exchanges may send to it.');
const delayed = flag(false, 'Makes it hold messages for their delay, which needs the broker’s delayed-message plugin.');

const queue = element('queue', {
  summary: 'A queue for an admin to declare. One with no name is this process’s own, and goes with its connection.',
  attributes: {
    ...declarable,
    name: text('Its name on the broker.'),
    'naming-strategy': beanWith('generateName', 'Its generateName() names a queue that has no name.'),
    durable,
    exclusive,
    'auto-delete': autoDelete,
    'queue-arguments': mapBean('A map of arguments for the broker.'),
  },
  children: { arguments: optional(argumentsElement('queue-arguments')) },
  exclusive: [
    ['name', 'naming-strategy'],
    ['queue-arguments', 'arguments'],
  ],
  check(definition) {
    nameBean(definition);
    if (definition.has('name')) return;
    if (!definition.has('id')) throw new Problem('SI2005', 'a queue needs "name" or "id"', 'Add one, or both.');
    const wrong = ['durable', 'exclusive', 'auto-delete'].find(
      (name) => definition.parsed(name) === (name === 'durable'),
    );
    if (wrong === undefined) return;
    const message = 'a queue with no name is always exclusive, auto-delete and not durable';
    throw new Problem('SI2006', message, 'Give it a name, or remove this.', definition.at(wrong));
  },
  build(values, context) {
    const { name, 'naming-strategy': naming } = values;
    const table = asTable(values.arguments ?? values['queue-arguments']);
    if (name === undefined)
      return anonymousQueue(context, table, control(context, values), naming && (() => naming.generateName()));
    const options = {
      durable: values.durable,
      exclusive: values.exclusive,
      autoDelete: values['auto-delete'],
      arguments: table,
    };
    return new Queue(name, options, control(context, values));
  },
});

const KEYS = {
  direct: { key: verbatim('The routing key; by default, the name of the queue or exchange.') },
  topic: { pattern: required(verbatim('The routing keys that match, with * for a word and # for any number.')) },
  fanout: {},
  headers: { key: text('The name of a header.'), value: text('The value that it must have.') },
} satisfies Record<string, Attributes>;

type Kind = keyof typeof KEYS;

/** Exchanges may be bound to each other in a circle, so a binding cannot need its exchange to be built first. */
function lateExchange(summary: string): Attribute<Exchange | undefined> {
  return { ...exchangeBean(summary), parse: (name, needs) => (needs({ kind: 'bean', name, late: true }), name) };
}

function bindingElement(kind: Kind): ElementDefinition<(exchange: Exchange) => Binding> {
  return element('binding', {
    summary: 'Has the exchange pass messages to a queue, or to another exchange.',
    attributes: {
      ...(KEYS[kind] as Record<'key' | 'pattern' | 'value', Attribute<string | undefined>>),
      queue: queueBean('The bean of the queue.'),
      exchange: lateExchange('The bean of the other exchange.'),
      'ignore-declaration-exceptions': declarable['ignore-declaration-exceptions'],
    },
    children: { arguments: optional(argumentsElement('binding-arguments')) },
    oneOf: [
      ['queue', 'exchange'],
      ...(kind === 'headers'
        ? [
            ['key', 'arguments'],
            ['value', 'arguments'],
          ]
        : []),
    ],
    build:
      (values, { definition: { position } }) =>
      (exchange) => {
        const { name } = (values.queue ?? values.exchange) as Queue | Exchange;
        const key = { direct: values.key ?? name, topic: values.pattern ?? '', fanout: '', headers: '' }[kind];
        const table = values.arguments ?? (kind === 'headers' ? { [values.key as string]: values.value } : {});
        const ignoreFailure = exchange.control.ignoreFailure || values['ignore-declaration-exceptions'];
        return new Binding(exchange.name, { name, isQueue: values.queue !== undefined }, key, table, {
          ...exchange.control,
          position,
          ignoreFailure,
        });
      },
  });
}

function exchangeElement(kind: Kind): ElementDefinition {
  const bindings = element('bindings', {
    summary: 'Where the exchange passes messages.',
    attributes: {},
    children: { all: many(bindingElement(kind)) },
  });
  return element(`${kind}-exchange`, {
    summary: `A ${kind} exchange, with its bindings, for an admin to declare.`,
    attributes: {
      ...declarable,
      name: required(verbatim('Its name on the broker.')),
      durable,
      'auto-delete': autoDelete,
      delayed,
      internal,
    },
    children: { bindings: later(optional(bindings)), arguments: optional(argumentsElement('exchange-arguments')) },
    check: nameBean,
    build(values, context) {
      const options = {
        durable: values.durable,
        autoDelete: values['auto-delete'],
        internal: values.internal,
        delayed: values.delayed,
        arguments: values.arguments ?? {},
      };
      const exchange = new Exchange(values.name, kind, options, control(context, values));
      context.wire(async () => {
        for (const bind of (await values.bindings())?.all ?? []) exchange.bindings.push(bind(exchange));
      });
      return exchange;
    },
  });
}

const adminSettings = {
  autoStartup: flag(true, 'Whether it declares on each new connection, or only when initialize() is called.'),
  ignoreDeclarationExceptions: declarable['ignore-declaration-exceptions'],
  explicitDeclarationsOnly: flag(false, 'Declares only what names it in declared-by.'),
};
const ADMIN = 'Declares the context’s queues, exchanges and bindings on each new connection.';

const admin = element('admin', {
  summary: ADMIN,
  attributes: {
    id: text('Its name.'),
    'connection-factory': required(factoryBean()),
    'auto-startup': adminSettings.autoStartup,
    'ignore-declaration-exceptions': adminSettings.ignoreDeclarationExceptions,
    'explicit-declarations-only': adminSettings.explicitDeclarationsOnly,
  },
  build(values, context) {
    const settings = {
      autoStartup: values['auto-startup'],
      ignoreFailures: values['ignore-declaration-exceptions'],
      explicitOnly: values['explicit-declarations-only'],
    };
    return new Admin(values['connection-factory'], settings, context);
  },
});

const KINDS = Object.keys(KEYS) as Kind[];

export const topologyElements = [admin, queue, ...KINDS.map(exchangeElement)];

const table = anyValue('A map of arguments for the broker.');
const name = required(verbatim('Its name on the broker.'));

export const topologyClasses = [
  builtin('RabbitAdmin', {
    summary: ADMIN,
    arguments: { connectionFactory: required(factoryBean()) },
    properties: adminSettings,
    eager: true,
    create: ({ connectionFactory, autoStartup, ...values }, context) =>
      new Admin(
        connectionFactory,
        {
          autoStartup,
          ignoreFailures: values.ignoreDeclarationExceptions,
          explicitOnly: values.explicitDeclarationsOnly,
        },
        context,
      ),
  }),
  builtin('Queue', {
    summary: 'The same as <rabbit:queue>.',
    arguments: { name, durable, exclusive, autoDelete, arguments: table },
    create: ({ name: given, ...options }, context) =>
      new Queue(given, { ...options, arguments: asTable(options.arguments) }, control(context)),
  }),
  builtin('AnonymousQueue', {
    summary: 'The same as a <rabbit:queue> with no name.',
    arguments: { arguments: table },
    create: (values, context) => anonymousQueue(context, asTable(values.arguments)),
  }),
  ...KINDS.map((kind) =>
    builtin(`${kind.replace(/^./, (letter) => letter.toUpperCase())}Exchange`, {
      summary: `The same as <rabbit:${kind}-exchange>.`,
      arguments: { name, durable, autoDelete, arguments: table },
      properties: { delayed, internal },
      create: ({ name: given, ...options }, context) =>
        new Exchange(given, kind, { ...options, arguments: asTable(options.arguments) }, control(context)),
    }),
  ),
  builtin('Binding', {
    summary: 'The same as a <rabbit:binding>, by names on the broker.',
    arguments: {
      destination: required(text('The queue or exchange that gets the messages.')),
      destinationType: withDefault('QUEUE', choice(['QUEUE', 'EXCHANGE'], 'Which of the two it is.')),
      exchange: required(verbatim('The exchange that they come from.')),
      routingKey: verbatim('The key or pattern.'),
      arguments: table,
    },
    create(values, context) {
      const destination = { name: values.destination, isQueue: values.destinationType === 'QUEUE' };
      return new Binding(
        values.exchange,
        destination,
        values.routingKey ?? '',
        asTable(values.arguments ?? undefined),
        control(context),
      );
    },
  }),
];
