// How queues are consumed, in Spring's three spellings: on an endpoint, on <rabbit:listener-container>, and on a bean.
import { type Attribute, attribute, noEffect, old, refused, type Values, withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import type { Position } from '../../config/source.js';
import { badValue, beanOf, choice, flag, integer, list, listOf, scalar, timeout } from '../../config/kinds.js';
import { type Advice, toAdvice } from '../../container/build/advice.js';
import { beanWith, hasMethod, type Method } from '../../container/build/methods.js';
import { toText } from '../../expression/index.js';
import { after } from '../../messaging/pending.js';
import type { TransactionManager } from '../../stores/transactions.js';
import { ignore } from './broker.js';
import { type ConnectionFactory, factoryBean } from './connection-factory.js';
import { queueBean } from './topology-elements.js';
import { Queue } from './topology.js';

export interface ContainerSettings {
  readonly factory: ConnectionFactory;
  readonly queues: readonly string[];
  readonly mode: 'AUTO' | 'MANUAL' | 'NONE';
  readonly prefetch: number;
  readonly globalQos: boolean;
  readonly consumers: number;
  /** Whether each queue has that many consumers of its own. Otherwise each consumer reads all the queues. */
  readonly perQueue: boolean;
  /** Set if a flow takes several deliveries as one message. */
  readonly batchSize: number | undefined;
  readonly receiveTimeout: number;
  readonly requeue: boolean;
  readonly missingIsFatal: boolean;
  readonly loginIsFatal: boolean;
  readonly recoveryInterval: number;
  readonly shutdownTimeout: number;
  readonly exclusive: boolean;
  readonly priority: number | undefined;
  readonly consumerTag: ((queue: string) => string) | undefined;
  readonly advice: readonly Advice[];
  readonly errorHandler: Record<'handleError', Method> | undefined;
  readonly transactionManager: TransactionManager | undefined;
}

/** Has nothing to commit itself: the templates and listeners that take part tie their steps to its transactions. */
export function localTransactions(resource: object | undefined): TransactionManager {
  return { getTransaction: ignore, commit: ignore, rollback: ignore, ...(resource && { resource }) };
}

export const headerEncoding = choice(['UTF-8', 'UTF8'], 'The encoding of text in headers, which can only be UTF-8.');
export const propertiesConverter = refused('Change properties in a header mapper or a message converter.');

const adviceOf = (given: unknown, position: Position): Advice[] =>
  [given].flat().map((each) => toAdvice(each, position));
const isManager = (value: unknown): value is TransactionManager => hasMethod(value, 'getTransaction');
const count = (summary: string): Attribute<number | undefined> => integer(summary, { min: 1, max: 65_535 });
const noThreads = noEffect('Consumers are not threads.');
const noScaling = noEffect('An idle consumer costs nothing, so the most that are allowed always run.');
const keepsTrying = noEffect('A missing queue is declared and looked for again for as long as it takes.');

/** Names, or the beans of queues. */
export function queueNames(summary: string): Attribute<string[] | undefined> {
  const names = list(summary);
  const nameOf = (each: unknown): string => (each instanceof Queue ? each.name : toText(each));
  return { ...names, accept: (given) => names.parse([given].flat().map(nameOf).join(), ignore) as string[] };
}

const container = {
  connectionFactory: factoryBean(),
  queueNames: queueNames('The queues to read.'),
  acknowledgeMode: choice(
    ['AUTO', 'MANUAL', 'NONE'],
    'AUTO, the default, acknowledges after the flow; NONE before it; with MANUAL the flow does.',
  ),
  prefetchCount: count('How many messages each consumer may hold unacknowledged; by default 250.'),
  concurrentConsumers: count('How many flows may run at a time; by default one, which keeps the order.'),
  consumersPerQueue: count('The same, for each queue.'),
  maxConcurrentConsumers: count('Raises the number of consumers to this.'),
  batchSize: count('The least prefetch, and the size of a batch where the container makes batches.'),
  consumerBatchEnabled: flag(false, 'Makes one message of several deliveries.'),
  receiveTimeout: timeout('How long a batch that is not full waits for another delivery.', 1000),
  defaultRequeueRejected: flag(
    true,
    'Puts a message whose flow failed back in its queue; false dead-letters or drops it.',
  ),
  missingQueuesFatal: flag(
    undefined,
    'Fails the start if none of the queues exists; by default true, but not with consumers per queue.',
  ),
  possibleAuthenticationFailureFatal: flag(true, 'Fails the start if the broker refuses the credentials.'),
  recoveryInterval: timeout('The longest pause between two tries to subscribe.', 5000),
  shutdownTimeout: timeout('How long a stopped consumer waits for manual acknowledgements.', 5000),
  exclusive: flag(false, 'Keeps other consumers off the queues.'),
  globalQos: flag(false, 'Makes the prefetch count for a consumer’s queues together.'),
  consumerTagStrategy: beanWith('createConsumerTag', 'Its createConsumerTag(queue) names each consumer to the broker.'),
  adviceChain: attribute('bean', 'An advice, or a list of them, around each delivery.', {
    parse: (name, needs) => (needs({ kind: 'bean', name }), name),
    resolve: (name, context, position) => after(context.bean(name), (found) => adviceOf(found, position)),
    accept: (given, _context, position) => adviceOf(given, position),
  }),
  errorHandler: beanWith(
    'handleError',
    'Its handleError(error) hears of each failure, and may throw another in its place.',
  ),
  channelTransacted: flag(false, 'Runs each flow in a transaction, which transacted templates join.'),
  transactionManager: beanOf('a transaction manager', isManager, 'Runs each flow in one of its transactions.'),
  transactionAttribute: refused('Put a <transactional> on the first endpoint of the flow.'),
  messagePropertiesConverter: propertiesConverter,
  exposeListenerChannel: noEffect('Templates keep channels of their own.'),
  taskExecutor: noThreads,
};

type Given = { [Name in keyof typeof container]?: Values<typeof container>[Name] | undefined } & {
  readonly priority?: number | undefined;
};

export function containerSettings(given: Given): ContainerSettings {
  const {
    connectionFactory: factory,
    queueNames: queues = [],
    consumersPerQueue,
    batchSize = 1,
    consumerTagStrategy: tags,
  } = given;
  if (factory === undefined) throw new Problem('SI2005', 'a listener needs a connection factory', 'Give it one.');
  if (queues.length === 0) throw new Problem('SI2005', 'a listener needs a queue', 'Name at least one.');
  const consumers = consumersPerQueue ?? Math.max(given.concurrentConsumers ?? 1, given.maxConcurrentConsumers ?? 1);
  const mode = given.acknowledgeMode ?? 'AUTO';
  const transactionManager =
    given.transactionManager ?? (given.channelTransacted ? localTransactions(factory) : undefined);
  if (given.exclusive && consumers > 1)
    throw new Problem('SI2006', 'an exclusive listener can have only one consumer', 'Remove one of the two settings.');
  if (mode === 'NONE' && transactionManager !== undefined) {
    throw new Problem(
      'SI2006',
      'a transaction cannot bring back a message that was acknowledged before it',
      'Use the mode AUTO.',
    );
  }
  return {
    factory,
    queues: [...new Set(queues)],
    mode,
    prefetch: Math.max(given.prefetchCount ?? 250, batchSize),
    globalQos: given.globalQos ?? false,
    consumers,
    perQueue: consumersPerQueue !== undefined,
    batchSize: given.consumerBatchEnabled ? batchSize : undefined,
    receiveTimeout: given.receiveTimeout ?? 1000,
    requeue: given.defaultRequeueRejected ?? true,
    missingIsFatal: given.missingQueuesFatal ?? consumersPerQueue === undefined,
    loginIsFatal: given.possibleAuthenticationFailureFatal ?? true,
    recoveryInterval: given.recoveryInterval ?? 5000,
    shutdownTimeout: given.shutdownTimeout ?? 5000,
    exclusive: given.exclusive ?? false,
    priority: given.priority,
    consumerTag: tags && ((queue) => toText(tags.createConsumerTag(queue))),
    advice: given.adviceChain ?? [],
    errorHandler: given.errorHandler,
    transactionManager,
  };
}

/** What the int-amqp: endpoints and channels have. */
export const endpointAttributes = {
  'connection-factory': factoryBean('The connection to the broker; by default, the bean rabbitConnectionFactory.'),
  'acknowledge-mode': container.acknowledgeMode,
  'prefetch-count': container.prefetchCount,
  'concurrent-consumers': container.concurrentConsumers,
  'consumers-per-queue': container.consumersPerQueue,
  'batch-size': count('The least prefetch. Acknowledgements are gathered whatever it is.'),
  'tx-size': old('batch-size', count('The least prefetch.')),
  'receive-timeout': noEffect('Deliveries are pushed, so no thread waits for one.'),
  'missing-queues-fatal': container.missingQueuesFatal,
  'recovery-interval': container.recoveryInterval,
  'shutdown-timeout': container.shutdownTimeout,
  'advice-chain': container.adviceChain,
  'error-handler': container.errorHandler,
  'channel-transacted': container.channelTransacted,
  'transaction-manager': container.transactionManager,
  'transaction-attribute': container.transactionAttribute,
  'message-properties-converter': propertiesConverter,
  'expose-listener-channel': container.exposeListenerChannel,
  'task-executor': noThreads,
};

export function endpointSettings(
  values: Values<typeof endpointAttributes>,
  factory: ConnectionFactory,
  queues: string[] | undefined,
): ContainerSettings {
  return containerSettings({
    connectionFactory: factory,
    queueNames: queues,
    acknowledgeMode: values['acknowledge-mode'],
    prefetchCount: values['prefetch-count'],
    concurrentConsumers: values['concurrent-consumers'],
    consumersPerQueue: values['consumers-per-queue'],
    batchSize: values['batch-size'] ?? values['tx-size'],
    missingQueuesFatal: values['missing-queues-fatal'],
    recoveryInterval: values['recovery-interval'],
    shutdownTimeout: values['shutdown-timeout'],
    adviceChain: values['advice-chain'],
    errorHandler: values['error-handler'],
    channelTransacted: values['channel-transacted'],
    transactionManager: values['transaction-manager'],
  });
}

export const listenerContainerAttributes = {
  type: withDefault('simple', choice(['simple', 'direct'], 'With direct, each queue has consumers of its own.')),
  acknowledge: container.acknowledgeMode,
  prefetch: container.prefetchCount,
  concurrency: container.concurrentConsumers,
  'max-concurrency': container.maxConcurrentConsumers,
  'consumers-per-queue': container.consumersPerQueue,
  'global-qos': container.globalQos,
  'batch-size': container.batchSize,
  'transaction-size': old('batch-size', container.batchSize),
  'consumer-batch-enabled': container.consumerBatchEnabled,
  'receive-timeout': container.receiveTimeout,
  'requeue-rejected': container.defaultRequeueRejected,
  'missing-queues-fatal': container.missingQueuesFatal,
  'possible-authentication-failure-fatal': container.possibleAuthenticationFailureFatal,
  'mismatched-queues-fatal': noEffect(
    'A queue that the broker refuses always fails the start, unless its admin ignores that.',
  ),
  'recovery-interval': container.recoveryInterval,
  'recovery-back-off': refused('Set "recovery-interval": the pauses double up to it, and the tries never end.'),
  'consumer-tag-strategy': container.consumerTagStrategy,
  'advice-chain': container.adviceChain,
  'error-handler': container.errorHandler,
  'channel-transacted': container.channelTransacted,
  'transaction-manager': container.transactionManager,
  'auto-startup': flag(true, 'Whether its listeners start with the context.'),
  phase: integer('Lower phases start earlier and stop later.'),
  group: scalar('text', 'The role of its listeners, by which they are started and stopped together.', String),
  'auto-declare': noEffect('The admins declare again whenever a listener has lost its queue.'),
  'idle-event-interval': refused('No event tells of an idle listener. Watch the queue with a poller instead.'),
  'task-executor': noThreads,
  'task-scheduler': noThreads,
  'monitor-interval': noThreads,
  'min-start-interval': noScaling,
  'min-stop-interval': noScaling,
  'min-consecutive-active': noScaling,
  'min-consecutive-idle': noScaling,
  'declaration-retries': keepsTrying,
  'failed-declaration-retry-interval': keepsTrying,
  'missing-queue-retry-interval': keepsTrying,
};

/** The bean that an endpoint's `listener-container` names. */
export class ContainerBean {
  constructor(readonly settings: ContainerSettings) {}
}

const concurrency = scalar('text', 'A number of consumers, or "least-most", of which the most run.', (value) => {
  const most = Number(/^(?:\d+-)?(\d+)$/.exec(value)?.[1]);
  if (!(most >= 1)) throw badValue(value, 'a number of consumers', 'Write it like 4, or 2-8.');
  return most;
});

export const containerClasses = ['SimpleMessageListenerContainer', 'DirectMessageListenerContainer'].map((name) =>
  builtin(name, {
    summary: 'Says how the endpoint that names it reads its queues.',
    arguments: { connectionFactory: container.connectionFactory },
    properties: {
      ...container,
      queues: listOf(queueBean('The beans of the queues to read.')),
      concurrency,
      txSize: old('batchSize', container.batchSize),
      messageListener: refused(
        'Name this bean in the listener-container of an endpoint, or use <rabbit:listener-container>.',
      ),
      autoStartup: noEffect('It starts with its endpoint.'),
      declarationRetries: keepsTrying,
      failedDeclarationRetryInterval: keepsTrying,
      retryDeclarationInterval: keepsTrying,
    },
    create(values) {
      const queues = [...(values.queueNames ?? []), ...(values.queues ?? []).map((queue) => queue.name)];
      const perQueue = values.consumersPerQueue ?? (name.startsWith('Direct') ? 1 : undefined);
      const own = {
        queueNames: queues,
        consumersPerQueue: perQueue,
        concurrentConsumers: values.concurrency ?? values.concurrentConsumers,
        batchSize: values.batchSize ?? values.txSize,
      };
      return new ContainerBean(containerSettings({ ...values, ...own }));
    },
  }),
);
