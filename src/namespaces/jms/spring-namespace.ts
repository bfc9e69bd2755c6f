// Spring's own jms: namespace, whose containers call a bean's method with no channel in between.
import { required, withDefault } from '../../config/attribute.js';
import { element, many, refusedElement } from '../../config/element.js';
import { bean, choice, flag, integer, text } from '../../config/kinds.js';
import type { Namespace } from '../../config/vocabulary.js';
import { chooseMethod, hasMethod } from '../../container/build/methods.js';
import { message } from '../../messaging/message.js';
import { after } from '../../messaging/pending.js';
import { acknowledge, connecting, factoryOf, linkFactory, needFactory, selector, translating } from './attributes.js';
import { type ContainerSettings, type Reception, replyPlace } from './container.js';
import { listenFor } from './container-bean.js';
import { withoutEffect } from './factory-beans.js';
import {
  concurrency,
  containerAttributes,
  containerClass,
  errorHandler,
  NO_THREADS,
  recoveryInterval,
  transactionManager,
} from './listener-settings.js';
import { Translator } from './translator.js';

const listener = element('listener', {
  summary: 'Calls a bean with each message of a queue or a topic.',
  attributes: {
    id: text('Its name in the log.'),
    destination: required(text('The name of the queue or topic.')),
    ref: required(bean('The bean. With an onMessage method, that gets the JMS message.')),
    method: text('Gets the payload; what it returns is sent as the reply. By default, handleMessage.'),
    'response-destination': text('Where a reply goes if its request has no JMSReplyTo.'),
    selector,
    subscription: containerAttributes['subscription-name'],
    concurrency,
  },
  flow: { inEveryWorker: true },
  build: (values, context) => ({ ...values, context }),
});

const TYPES = ['queue', 'topic', 'durableTopic', 'sharedTopic', 'sharedDurableTopic'] as const;

const listenerContainer = element('listener-container', {
  summary: 'The settings that several listeners share.',
  attributes: {
    ...connecting,
    'message-converter': translating['message-converter'],
    'destination-resolver': translating['destination-resolver'],
    'destination-type': withDefault('queue', choice(TYPES, 'What the listeners’ destinations are.')),
    'response-destination-type': choice(['queue', 'topic'], 'By default, as the destinations are.'),
    'client-id': containerAttributes['client-id'],
    acknowledge: acknowledge('auto'),
    'transaction-manager': transactionManager,
    'error-handler': errorHandler,
    concurrency,
    'recovery-interval': recoveryInterval,
    'container-class': containerClass,
    'auto-startup': flag(true, 'Whether the listeners start with the context.'),
    phase: integer('Lower phases start earlier and stop later.'),
    ...withoutEffect(NO_THREADS, 'container-type cache prefetch receive-timeout task-executor'),
  },
  children: { listeners: many(listener) },
  check: needFactory,
  link: linkFactory,
  async build(values, own) {
    const factory = await factoryOf(values, own);
    const { 'destination-type': type, 'response-destination-type': replyType = type } = values;
    for (const { context, ref, method, ...each } of values.listeners) {
      const translator = new Translator(factory, values, context);
      const isRaw = hasMethod(ref, 'onMessage');
      const call = chooseMethod(ref, isRaw ? 'onMessage' : method, context.definition.at('ref'), ['handleMessage']);
      const settings: ContainerSettings = {
        factory,
        destination: await translator.destination(each.destination, type !== 'queue'),
        selector: each.selector,
        acknowledge: values.acknowledge ?? 'auto',
        ...(each.concurrency ?? values.concurrency),
        durable: /durable/i.test(type),
        shared: type.startsWith('shared'),
        subscription: each.subscription,
        clientId: values['client-id'],
        transactionManager: values['transaction-manager'],
        recoveryInterval: values['recovery-interval'],
        errorHandler: values['error-handler'],
      };
      const reception: Reception = {
        read: async (received) => message(await translator.payload(received, !isRaw)),
        async answer({ payload }, request) {
          const to = await translator.destination(
            replyPlace(request, each['response-destination']),
            replyType !== 'queue',
          );
          const reply = await translator.body(payload);
          reply.correlationId = request.correlationId ?? request.messageId;
          return factory.stamp(reply, to);
        },
      };
      listenFor(
        ({ payload }) =>
          after(isRaw ? call(payload, translator.session) : call(payload), (result) =>
            isRaw || result == null ? undefined : message(result),
          ),
        settings,
        reception,
        { id: each.id, role: undefined, phase: values.phase, 'auto-startup': values['auto-startup'] },
        context,
      );
    }
    return values.listeners.map(({ destination }) => destination);
  },
});

export const namespace: Namespace = {
  elements: [
    listenerContainer,
    refusedElement(
      'annotation-driven',
      'There is no @JmsListener here. Use <jms:listener-container>, or a message-driven adapter.',
    ),
    refusedElement('jca-listener-container', 'JCA needs a Java server. Use <jms:listener-container>.'),
  ],
};
