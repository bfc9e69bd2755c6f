// The attributes of a listener container, on an endpoint or as a bean.
import { old, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import type { Diagnostics } from '../../config/diagnostics.js';
import { badValue, beanOf, flag, integer, scalar, text } from '../../config/kinds.js';
import { beanWith } from '../../container/build/methods.js';
import { isManager } from '../../container/build/transactional.js';
import { acknowledge, connecting, factoryOf, selector } from './attributes.js';
import type { ContainerSettings } from './container.js';
import type { Destination } from './destination.js';
import { withoutEffect } from './factory-beans.js';
import { type Resolver, Translator } from './translator.js';

export const NO_THREADS = 'A consumer is no thread here: each stays open, and waits for its next message.';

export const transactionManager = beanOf(
  'a transaction manager',
  isManager,
  'Runs each message’s flow in a transaction, which commits just before the message is acknowledged.',
);

export const errorHandler = beanWith(
  'handleError',
  'Is told of each failure, before the message goes back to the broker.',
);

export const recoveryInterval = integer(
  'The longest pause between two tries to connect, in milliseconds; by default 5000.',
  { min: 0 },
);

export const concurrency = scalar(
  'concurrency',
  'How many messages may be in their flows at once: a number, or a range such as 3-10.',
  (given) => {
    const [, low = '1', high] = /^(?:(\d{1,4})\s*-\s*)?(\d{1,4})$/.exec(given) ?? [];
    if (Number(low) >= 1 && Number(high) >= Number(low)) return { consumers: Number(low), maxConsumers: Number(high) };
    throw badValue(given, 'a number of consumers', 'Write it like 5, or 3-10.');
  },
);

export const containerClass = scalar(
  'text',
  'DefaultMessageListenerContainer or SimpleMessageListenerContainer, which are one here.',
  (name) => {
    if (/(^|\.)(Default|Simple)MessageListenerContainer$/.test(name)) return name;
    throw badValue(name, 'one of Spring’s listener containers', 'Remove it: a subclass in Java cannot run here.');
  },
);

const subscriptionName = text('The name of a durable or shared subscription.');

export const containerAttributes = {
  ...connecting,
  selector,
  acknowledge: acknowledge('transacted'),
  'concurrent-consumers': integer('How many messages may be in their flows at once; by default 1.', {
    min: 1,
    max: 9999,
  }),
  'max-concurrent-consumers': integer('The same, for a queue or a shared subscription; the larger counts.', {
    min: 1,
    max: 9999,
  }),
  'subscription-durable': flag(false, 'Has the broker keep a topic’s messages while this is not running.'),
  'subscription-shared': flag(false, 'Shares a topic’s messages among the consumers of one subscription.'),
  'subscription-name': subscriptionName,
  'durable-subscription-name': old('subscription-name', subscriptionName),
  'client-id': text('Gives it a connection of its own with this name, which a durable subscription needs.'),
  'transaction-manager': transactionManager,
  'recovery-interval': recoveryInterval,
  'container-class': containerClass,
};

export const threadTuning = withoutEffect(
  NO_THREADS,
  'cache-level idle-consumer-limit idle-task-execution-limit max-messages-per-task receive-timeout',
);

export async function containerSettings(
  values: Values<typeof containerAttributes> & { readonly 'destination-resolver': Resolver | undefined },
  place: Destination | string | undefined,
  isTopic: boolean,
  context: BuildContext,
): Promise<ContainerSettings> {
  const factory = await factoryOf(values, context);
  const { 'subscription-durable': durable, 'subscription-shared': shared } = values;
  return {
    factory,
    destination: await new Translator(factory, values, context).destination(place, isTopic || durable || shared),
    selector: values.selector,
    acknowledge:
      values.acknowledge ??
      (values['container-class']?.endsWith('SimpleMessageListenerContainer') ? 'auto' : 'transacted'),
    consumers: values['concurrent-consumers'],
    maxConsumers: values['max-concurrent-consumers'],
    durable,
    shared,
    subscription: values['subscription-name'] ?? values['durable-subscription-name'],
    clientId: values['client-id'],
    transactionManager: values['transaction-manager'],
    recoveryInterval: values['recovery-interval'],
  };
}

/** @param count The attribute that gave `consumers`. */
export function warnOfCopies(
  definition: Definition,
  diagnostics: Diagnostics,
  count: string,
  consumers: unknown,
): void {
  if (!(Number(consumers) > 1) || definition.has('subscription-shared')) return;
  const message = 'each of these consumers gets a copy of every message of the topic, as in Spring';
  diagnostics.warning('SI5571', definition.at(count), message, 'Use one consumer, or a shared subscription.');
}
