import { tmpdir } from 'node:os';
import path from 'node:path';
import { noEffect, refused, withDefault } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { anyValue, bean, flag, integer, listOf, text } from '../../../config/kinds.js';
import { addExpiryCallbacks } from '../../../container/build/expiry-callbacks.js';
import { isPlainObject, toText } from '../../../expression/index.js';
import { DefaultLockRegistry } from '../../../stores/lock-registry.js';
import { memoryMetadataStore, memoryStore } from '../../../stores/own-stores.js';
import { PropertiesPersistingMetadataStore } from '../../../stores/properties-metadata-store.js';

const limit = (capacity = 0): number => (capacity > 0 ? capacity : Infinity);

export const storeClasses = [
  builtin('SimpleMessageStore', {
    summary: 'Keeps messages and groups in memory.',
    kind: 'memory store',
    arguments: {
      individualCapacity: integer('How many single messages it takes; 0 is no limit.'),
      groupCapacity: integer('How many messages a group takes; by default, the same number.'),
      upperBoundTimeout: refused('A full store fails the sender at once. Put a retry advice before it.'),
    },
    properties: {
      timeoutOnIdle: flag(false, 'Has a reaper count a group’s age from its last message, not from its first.'),
      expiryCallbacks: listOf(bean('Called as (store, group) for each group that a reaper finds too old.')),
      copyOnGet: noEffect('Methods are always given lists of their own.'),
      messageGroupFactory: noEffect('It chooses among Java’s collections.'),
    },
    create(values, context) {
      const store = memoryStore(context);
      store.individualCapacity = limit(values.individualCapacity);
      store.groupCapacity = limit(values.groupCapacity ?? values.individualCapacity);
      store.timeoutOnIdle = values.timeoutOnIdle;
      return addExpiryCallbacks(store, values.expiryCallbacks, context);
    },
  }),
  builtin('SimpleMetadataStore', {
    summary: 'Remembers keys and their values in memory.',
    arguments: { metadata: anyValue('A map of the entries to begin with.') },
    create({ metadata }, context) {
      const entries = metadata instanceof Map ? [...metadata] : Object.entries(isPlainObject(metadata) ? metadata : {});
      return memoryMetadataStore(
        context,
        entries.map(([key, value]) => [toText(key), toText(value)]),
      );
    },
  }),
  builtin('PropertiesPersistingMetadataStore', {
    summary: 'Remembers keys and their values in a properties file, which is written by flush() and at shutdown.',
    properties: {
      baseDirectory: text('The folder of the file; by default, spring-integration in the temporary folder.'),
      fileName: withDefault('metadata-store.properties', text('The name of the file.')),
    },
    create({ baseDirectory = path.join(tmpdir(), 'spring-integration'), fileName }, context) {
      const file = path.resolve(baseDirectory, fileName);
      const store = context.carry('metadata', () => new PropertiesPersistingMetadataStore(file), file).state;
      context.onDestroy(() => store.flush());
      return store;
    },
  }),
  builtin('DefaultLockRegistry', {
    summary: 'Locks within one process.',
    arguments: { mask: noEffect('Each key has a lock of its own.') },
    create: (_, context) => context.carry('locks', () => new DefaultLockRegistry()).state,
  }),
];
