// <rabbit:listener-container>: calls beans with the messages of queues, with no channel between.
import { noEffect, refused, required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { element, some } from '../../config/element.js';
import { bean, flag, integer, listOf, text, verbatim } from '../../config/kinds.js';
import { guarded } from '../../container/build/consumer-endpoint.js';
import { Inlet, type Route } from '../../container/build/inlet.js';
import { Listening } from '../../container/build/listening.js';
import { chooseMethod, hasMethod } from '../../container/build/methods.js';
import { Managed } from '../../messaging/managed.js';
import { Message, message, NO_HEADERS } from '../../messaging/message.js';
import { after, type Pending } from '../../messaging/pending.js';
import { factoryBean } from './connection-factory.js';
import { containerSettings, listenerContainerAttributes, queueNames } from './container-settings.js';
import { converterBean, simpleConverter } from './converters.js';
import type { Reader } from './dispatch.js';
import { headerMapper } from './header-mapper.js';
import { reading, replying } from './inbound.js';
import { queueListener } from './queue-listener.js';
import { Template } from './template.js';
import { queueBean } from './topology-elements.js';

const own = {
  id: text('The name of the listener.'),
  'queue-names': queueNames('The queues to read.'),
  queues: listOf(queueBean('The beans of the queues to read.')),
  ref: required(
    bean('Is called with (payload, message); its onMessage gets the AMQP message instead. A result is the reply.'),
  ),
  method: text('The method to call.'),
  exclusive: flag(false, 'Keeps other consumers off the queues.'),
  priority: integer('The broker prefers consumers with a higher one.'),
  'response-exchange': verbatim('Where a reply goes if the request does not say.'),
  'response-routing-key': verbatim('The key of such a reply.'),
  admin: noEffect('Every admin of the connection declares again when a queue is lost.'),
};

const shared = {
  ...listenerContainerAttributes,
  id: text('Its name.'),
  'connection-factory': withDefault('rabbitConnectionFactory', factoryBean()),
  'message-converter': converterBean('Turns bodies into payloads, and replies into bodies.'),
  'after-receive-post-processors': refused('Do that work in a message converter.'),
};

/** The bean of a listener, which its container brings to life. */
class ListenerBean {
  #managed: Managed | undefined;

  constructor(private readonly create: (container: Values<typeof shared>) => Managed) {}

  join(container: Values<typeof shared>): void {
    this.#managed = this.create(container);
  }

  start(): Pending {
    return this.#managed?.start();
  }

  stop(): Pending {
    return this.#managed?.stop();
  }

  isRunning(): boolean {
    return this.#managed?.isRunning() ?? false;
  }
}

function listen(values: Values<typeof own>, container: Values<typeof shared>, context: BuildContext): Managed {
  const { definition } = context;
  const settings = containerSettings({
    connectionFactory: container['connection-factory'],
    queueNames: values['queue-names'] ?? values.queues?.map(({ name }) => name),
    acknowledgeMode: container.acknowledge,
    prefetchCount: container.prefetch,
    concurrentConsumers: container.concurrency,
    maxConcurrentConsumers: container['max-concurrency'],
    consumersPerQueue: container['consumers-per-queue'] ?? (container.type === 'direct' ? 1 : undefined),
    globalQos: container['global-qos'],
    batchSize: container['batch-size'] ?? container['transaction-size'],
    consumerBatchEnabled: container['consumer-batch-enabled'],
    receiveTimeout: container['receive-timeout'],
    defaultRequeueRejected: container['requeue-rejected'],
    missingQueuesFatal: container['missing-queues-fatal'],
    possibleAuthenticationFailureFatal: container['possible-authentication-failure-fatal'],
    recoveryInterval: container['recovery-interval'],
    consumerTagStrategy: container['consumer-tag-strategy'],
    adviceChain: container['advice-chain'],
    errorHandler: container['error-handler'],
    channelTransacted: container['channel-transacted'],
    transactionManager: container['transaction-manager'],
    exclusive: values.exclusive,
    priority: values.priority,
  });
  const converter = container['message-converter'] ?? simpleConverter(context);
  const mapper = headerMapper('inbound', { 'mapped-request-headers': ['*'] }, context);
  const isRaw = values.method === undefined && hasMethod(values.ref, 'onMessage');
  const method = chooseMethod(values.ref, values.method, definition.at('ref'), ['onMessage', 'handleMessage']);
  const readOne: Reader['read'] = isRaw
    ? ([source], manual) => new Message(source, manual ?? NO_HEADERS)
    : reading(converter, mapper);
  const read: Reader['read'] =
    settings.batchSize === undefined
      ? readOne
      : (sources, manual) =>
          new Message(
            sources.map((each) => readOne([each], undefined).payload),
            manual ?? NO_HEADERS,
          );
  const route: Route = {
    send(request) {
      let result: unknown;
      const call = guarded(
        () =>
          after(
            method(request.payload, isRaw ? request.shared.amqp_channel : request),
            (given) => void (result = given),
          ),
        definition.label,
      );
      return after(call(request), () =>
        result == null || isRaw ? undefined : result instanceof Message ? result : message(result),
      );
    },
    recover(error) {
      throw error;
    },
  };
  const template = new Template(
    { factory: settings.factory, converter, transacted: settings.transactionManager !== undefined },
    context,
  );
  const [exchange, key] = [values['response-exchange'], values['response-routing-key']];
  const fallback = (exchange ?? key) === undefined ? undefined : template.address(exchange, key);
  const reply = replying(template, { converter, mapper, direction: 'Reply', headersLast: false }, fallback);
  const inlet = new Inlet(context, route);
  const listening = new Listening(context, inlet, queueListener(settings, { read, reply }, inlet, context), true);
  const timing = {
    stage: 'source',
    phase: container.phase,
    autoStartup: container['auto-startup'],
    role: container.group,
  } as const;
  return context.manage(new Managed(definition.label, timing, listening));
}

const listener = element('listener', {
  summary: 'Calls a bean with each message of its queues.',
  attributes: own,
  oneOf: [['queue-names', 'queues']],
  calls: ['onMessage', 'handleMessage'],
  check(definition) {
    const id = definition.text('id');
    if (id !== undefined) definition.names.push(id);
  },
  build: (values, context) => new ListenerBean((container) => listen(values, container, context)),
});

export const listenerContainer = element('listener-container', {
  summary: 'Says how its listeners read their queues.',
  attributes: shared,
  children: { listeners: some(listener) },
  exclusive: [
    ['concurrency', 'consumers-per-queue'],
    ['batch-size', 'transaction-size'],
  ],
  outermost: true,
  build(values) {
    for (const each of values.listeners) each.join(values);
    return values.listeners;
  },
});
