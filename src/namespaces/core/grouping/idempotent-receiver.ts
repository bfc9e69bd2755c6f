import { required, type Values } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import type { Definition } from '../../../config/definition.js';
import { element } from '../../../config/element.js';
import { bean, expression, flag, list, outputChannel, text } from '../../../config/kinds.js';
import { suggest } from '../../../config/suggest.js';
import { ConsumerEndpoint } from '../../../container/build/consumer-endpoint.js';
import type { Processor } from '../../../container/build/invocation.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { toBoolean, toText } from '../../../expression/index.js';
import type { MessageHandler } from '../../../messaging/channel.js';
import {
  IllegalStateException,
  MessageDeliveryException,
  MessageRejectedException,
} from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { matchesPattern } from '../../../messaging/patterns.js';
import { after, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { DEFAULT_TIMEOUT } from '../../../messaging/runtime.js';
import { isMetadataStore, metadataStore } from '../../../stores/kinds.js';
import { LastingLocks } from '../../../stores/lasting-locks.js';
import type { MetadataStore } from '../../../stores/metadata-store.js';
import { memoryMetadataStore } from '../../../stores/own-stores.js';

const selection = {
  'key-strategy': bean('Gives the key that identifies a message, called as (payload, message).'),
  'key-expression': expression('Gives the key that identifies a message.'),
  'value-strategy': bean('Gives the value to remember with the key; by default, the timestamp of the message.'),
  'value-expression': expression('Gives the value to remember with the key.'),
  'compare-values': bean('Called as (oldValue, newValue) for a known key; true lets the message through.'),
  'metadata-store': metadataStore('Remembers the keys; by default, memory of its own.'),
};

export const idempotentReceiver = element('idempotent-receiver', {
  summary: 'Finds the messages that endpoints have had before. Unless told otherwise, it marks them duplicateMessage.',
  attributes: {
    id: text('Its name.'),
    endpoint: required(list('The ids of the endpoints that it guards; * stands for any characters.')),
    selector: bean('Says whether a message is new, in place of a key and a store.'),
    ...selection,
    'discard-channel': outputChannel('Receives duplicates, in place of the endpoint.'),
    'throw-exception-on-rejection': flag(false, 'Fails the sender of a duplicate.'),
  },
  oneOf: [['selector', 'key-strategy', 'key-expression']],
  exclusive: [
    ['selector', 'value-strategy', 'value-expression'],
    ['selector', 'compare-values'],
    ['selector', 'metadata-store'],
  ],
  check(definition) {
    if (!definition.has('selector'))
      definition.flow.remembersFor = definition.parsed('endpoint') as string[] | undefined;
  },
  link(definition, { definitions, diagnostics }) {
    const ids = definitions.flatMap(guardedName);
    for (const pattern of (definition.parsed('endpoint') as string[] | undefined) ?? []) {
      if (ids.some((id) => matchesPattern(pattern, id))) continue;
      const fix = suggest(pattern, ids, 'Give the id of a top-level endpoint that consumes a channel.');
      diagnostics.warning('SI5030', definition.at('endpoint'), `no endpoint matches "${pattern}"`, fix);
    }
  },
  build(values, context) {
    const { label } = context.definition;
    const selector = calling(values.selector, 'accept', context);
    const { isNew, once } = selector === undefined ? firstTimeSelector(values, context) : { isNew: selector };
    const { 'discard-channel': discards } = values;
    const reject = (message: Message, next: MessageHandler): Pending =>
      after(discards?.send(message, DEFAULT_TIMEOUT), () => {
        if (values['throw-exception-on-rejection']) {
          throw new MessageRejectedException(`${label} rejected a duplicate`, message);
        }
        if (discards === undefined) return next(message.withHeaders({ duplicateMessage: true }));
      });
    const receiver: Receiver = {
      patterns: values.endpoint,
      guard: (next) => (message) =>
        values['metadata-store']?.outlivesFailures && once !== undefined
          ? after(once(message, next), (wasNew) => (wasNew ? undefined : reject(message, next)))
          : after(isNew(message), (verdict) => (toBoolean(verdict) ? next(message) : reject(message, next))),
    };
    context.service(receivers).push(receiver);
    return receiver;
  },
});

interface Receiver {
  readonly patterns: readonly string[];
  guard(next: MessageHandler): MessageHandler;
}

/** They are applied together, so that the first to be declared is the outermost. */
function receivers(context: BuildContext): Receiver[] {
  const all: Receiver[] = [];
  context.wire(() => {
    for (const [definition, endpoint] of context.beans()) {
      const [id] = guardedName(definition);
      if (id === undefined || !(endpoint instanceof ConsumerEndpoint)) continue;
      for (const { patterns, guard } of all.toReversed()) {
        if (patterns.some((pattern) => matchesPattern(pattern, id))) endpoint.wrapHandler(guard);
      }
    }
  });
  return all;
}

function guardedName(definition: Definition): string[] {
  const id = definition.text('id');
  return id !== undefined && definition.names.includes(`${id}.handler`) ? [id] : [];
}

function calling(target: unknown, conventional: string, { definition }: BuildContext): Processor | undefined {
  if (target === undefined) return undefined;
  const method = chooseMethod(target, undefined, definition.position, [conventional]);
  return (message) => method(message.payload, message);
}

interface Selector {
  /** Remembers the key at once. */
  readonly isNew: Processor;
  /** Remembers a key only when its flow has ended and committed: a message that a crash cut short is no duplicate. */
  readonly once?: (message: Message, flow: MessageHandler) => Promise<boolean>;
}

/** For all the receivers of a store: its locked keys, and the values of those whose flows have run. */
const underWay = new WeakMap<MetadataStore, { locks: LastingLocks; unwritten: Map<string, string> }>();

function firstTimeSelector(values: Partial<Values<typeof selection>>, context: BuildContext): Selector {
  const store: MetadataStore = values['metadata-store'] ?? memoryMetadataStore(context);
  const textOf = (name: 'key' | 'value'): ((message: Message) => MaybePromise<string>) => {
    const give: Processor =
      values[`${name}-expression`] ??
      calling(values[`${name}-strategy`], 'processMessage', context) ??
      ((message) => message.header('timestamp'));
    return (message) =>
      after(give(message), (given) => {
        if (given != null) return toText(given);
        const reason = `${context.definition.label} got null for the ${name} to remember a message by`;
        throw new MessageDeliveryException(reason, message, new IllegalStateException(reason));
      });
  };
  const [keyOf, valueOf] = [textOf('key'), textOf('value')];
  const comparer = values['compare-values'];
  const supersedes =
    comparer === undefined ? undefined : chooseMethod(comparer, undefined, context.definition.position, ['test']);
  const claim = (key: string, value: string): MaybePromise<boolean> =>
    after(store.putIfAbsent(key, value), (known) => {
      if (known == null || supersedes === undefined) return known == null;
      // Another flow may change the value while these are compared; then they are compared again.
      const replace = (): MaybePromise<boolean> =>
        after(store.replace(key, known, value), (replaced) => replaced || claim(key, value));
      return after(supersedes(known, value), (verdict) => toBoolean(verdict) && replace());
    });
  const shared = underWay.get(store) ?? { locks: new LastingLocks(context.runtime), unwritten: new Map() };
  underWay.set(store, shared);
  const { locks, unwritten } = shared;
  return {
    isNew: (message) => after(keyOf(message), (key) => after(valueOf(message), (value) => claim(key, value))),
    async once(message, flow) {
      const [key, value] = [await keyOf(message), await valueOf(message)];
      const work = async (): Promise<boolean> => {
        const known = unwritten.get(key) ?? (await store.get(key));
        if (known != null && !(supersedes !== undefined && toBoolean(await supersedes(known, value)))) return false;
        await flow(message);
        unwritten.set(key, value);
        return true;
      };
      const remembering = async (inside: () => Promise<void>): Promise<void> => {
        try {
          await inside();
          const last = unwritten.get(key);
          if (last !== undefined) await store.put(key, last);
        } finally {
          unwritten.delete(key);
        }
      };
      return locks.run(key, false, {
        lock: (inside) => store.withKeyLocked?.(key, () => remembering(inside)) ?? remembering(inside),
        work,
        mustWait: () => unwritten.has(key),
      });
    },
  };
}

export const metadataStoreSelector = builtin('MetadataStoreSelector', {
  summary: 'Accepts a message the first time that it sees its key. For a filter, or an idempotent receiver.',
  arguments: {
    keyStrategy: required(selection['key-strategy']),
    valueStrategy: bean('Gives the value to remember with the key. With only two arguments, it may be the store.'),
    metadataStore: selection['metadata-store'],
  },
  properties: { compareValues: selection['compare-values'] },
  create({ keyStrategy, valueStrategy, metadataStore: store, compareValues }, context) {
    const secondIsStore = store === undefined && isMetadataStore(valueStrategy);
    const values = {
      'key-strategy': keyStrategy,
      'value-strategy': secondIsStore ? undefined : valueStrategy,
      'metadata-store': secondIsStore ? valueStrategy : store,
      'compare-values': compareValues,
    };
    const { isNew } = firstTimeSelector(values, context);
    return { accept: (_: unknown, message: Message) => isNew(message) };
  },
});
