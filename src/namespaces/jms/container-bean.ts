// Spring's listener containers as beans: the settings of an endpoint, or the way to a listener of the user's.
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { flag, integer, text } from '../../config/kinds.js';
import type { Values } from '../../config/attribute.js';
import type { lifecycle } from '../../container/build/endpoint.js';
import { Inlet, type Route } from '../../container/build/inlet.js';
import { beanWith } from '../../container/build/methods.js';
import { manageListener } from '../../container/build/push-source.js';
import type { Managed } from '../../messaging/managed.js';
import { message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import { destination, selector } from './attributes.js';
import { Container, type ContainerSettings, type Reception } from './container.js';
import { withoutEffect } from './factory-beans.js';
import {
  concurrency,
  containerAttributes,
  errorHandler,
  NO_THREADS,
  recoveryInterval,
  transactionManager,
} from './listener-settings.js';
import { sessionMode, sessionProperties } from './template.js';
import { Translator } from './translator.js';

export class ContainerBean {
  #isTaken = false;

  constructor(private readonly settings: ContainerSettings) {}

  claim(): ContainerSettings {
    if (this.#isTaken)
      throw new Problem(
        'SI2012',
        'this container has a listener already',
        'Give each endpoint a container of its own.',
      );
    this.#isTaken = true;
    return this.settings;
  }
}

/** Listens for something other than a channel. Every failure goes back to the broker. */
export function listenFor(
  send: Route['send'],
  settings: ContainerSettings,
  reception: Reception,
  when: Values<typeof lifecycle>,
  context: BuildContext,
): Managed {
  const inlet = new Inlet(context, { send, recover: (error) => Promise.reject(error) });
  return manageListener(new Container(settings, reception, inlet, context), inlet, when, context);
}

export const CONTAINER_CLASSES = ['DefaultMessageListenerContainer', 'SimpleMessageListenerContainer'].map((name) =>
  builtin(name, {
    flow: { inEveryWorker: true },
    summary: 'The consumers of an endpoint that names it as its container, or of its own messageListener.',
    properties: {
      ...sessionProperties,
      destination: destination('The queue or topic.'),
      destinationName: text('The same, by name.'),
      messageSelector: selector,
      messageListener: beanWith('onMessage', 'Is called with each JMS message, if no endpoint names this container.'),
      concurrency,
      concurrentConsumers: containerAttributes['concurrent-consumers'],
      maxConcurrentConsumers: containerAttributes['max-concurrent-consumers'],
      subscriptionDurable: containerAttributes['subscription-durable'],
      subscriptionShared: containerAttributes['subscription-shared'],
      subscriptionName: containerAttributes['subscription-name'],
      durableSubscriptionName: text('The name of the subscription, which it also makes durable.'),
      clientId: containerAttributes['client-id'],
      transactionManager,
      errorHandler,
      recoveryInterval,
      autoStartup: flag(true, 'With a messageListener: whether it starts with the context.'),
      phase: integer('With a messageListener: lower phases start earlier and stop later.'),
      ...withoutEffect(
        NO_THREADS,
        'cacheLevel cacheLevelName idleConsumerLimit idleTaskExecutionLimit maxMessagesPerTask receiveTimeout taskExecutor',
      ),
    },
    async create(values, context) {
      const {
        connectionFactory: factory,
        messageListener,
        durableSubscriptionName,
        subscriptionShared: shared,
      } = values;
      const place = values.destination ?? values.destinationName;
      if (place === undefined)
        throw new Problem('SI2005', `${name} has no destination`, 'Add <property name="destinationName">.');
      const durable = values.subscriptionDurable || durableSubscriptionName !== undefined;
      const translator = new Translator(factory, { 'destination-resolver': values.destinationResolver }, context);
      const settings: ContainerSettings = {
        factory,
        destination: await translator.destination(place, values.pubSubDomain || durable || shared),
        selector: values.messageSelector,
        acknowledge: sessionMode(values),
        consumers: values.concurrentConsumers,
        maxConsumers: values.maxConcurrentConsumers,
        ...values.concurrency,
        durable,
        shared,
        subscription: values.subscriptionName ?? durableSubscriptionName,
        clientId: values.clientId,
        transactionManager: values.transactionManager,
        recoveryInterval: values.recoveryInterval,
        errorHandler: values.errorHandler,
      };
      if (messageListener === undefined) return new ContainerBean(settings);
      return listenFor(
        ({ payload }) => after(messageListener.onMessage(payload, translator.session), () => undefined),
        settings,
        { read: async (received) => message(await translator.payload(received, false)) },
        { id: undefined, role: undefined, phase: values.phase, 'auto-startup': values.autoStartup },
        context,
      );
    },
  }),
);
