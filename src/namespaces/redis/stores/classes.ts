// Spring's stores on Redis. All but the metadata store keep their data under keys of their own: see docs/stores.md.
import { type Attribute, noEffect, refused, required, withDefault } from '../../../config/attribute.js';
import { type Builtin, builtin } from '../../../config/builtin.js';
import { anyValue, badValue, beanOf, text } from '../../../config/kinds.js';
import { addExpiryCallbacks } from '../../../container/build/expiry-callbacks.js';
import { durationOf } from '../../../container/build/scheduling.js';
import { memoryMetadataStore } from '../../../stores/own-stores.js';
import {
  groupProperties,
  PERSISTENT_STORE,
  persistentLockRegistry,
  persistentMessageStore,
  retryProperties,
  storageProperties,
} from '../../../stores/persistent/beans.js';
import { redisServer } from '../factories.js';
import { RedisServer } from '../server.js';
import { RedisTemplate } from '../template.js';
import { redisBackend } from './backend.js';
import { RedisMetadataStore } from './metadata-store.js';

const SHORTEST_LEASE = 100;

const connectionFactory = required(redisServer());
const region = (summary: string): Attribute<string> => withDefault('DEFAULT', text(summary));

const messageProperties = {
  ...storageProperties,
  ...retryProperties,
  valueSerializer: refused(
    'The stored format is si-run’s own. Remove this; a class can have toJSON() and fromJSON(data).',
  ),
  messageGroupFactory: noEffect('It chooses among Java’s collections.'),
};

const channelStore = (name: string, summary: string, priorityEnabled: boolean): Builtin =>
  builtin(name, {
    summary,
    kind: PERSISTENT_STORE,
    arguments: { connectionFactory },
    properties: { ...messageProperties, region: region('Keeps its data apart from that of other regions.') },
    create(values, context) {
      const backend = redisBackend(values.connectionFactory, values.region, context.runtime.log);
      return Object.assign(persistentMessageStore(backend, values, context), { priorityEnabled });
    },
  });

export const storeClasses = [
  channelStore('RedisChannelMessageStore', 'Keeps the messages of queue channels in Redis.', false),
  channelStore('RedisChannelPriorityMessageStore', 'The same, giving up the highest priority header first.', true),
  builtin('RedisMessageStore', {
    summary: 'Keeps queues, groups, delayed messages and claim checks in Redis.',
    kind: PERSISTENT_STORE,
    arguments: { connectionFactory, prefix: region('Its region, which keeps its data apart from that of others.') },
    properties: {
      ...messageProperties,
      ...groupProperties,
      lazyLoadMessageGroups: noEffect('A group is read once, and again only if another process has changed it.'),
      useUnlink: noEffect('It chooses between two commands that delete the same keys.'),
    },
    create(values, context) {
      const backend = redisBackend(values.connectionFactory, values.prefix, context.runtime.log);
      const store = Object.assign(persistentMessageStore(backend, values, context), {
        timeoutOnIdle: values.timeoutOnIdle,
      });
      return addExpiryCallbacks(store, values.expiryCallbacks, context);
    },
  }),
  builtin('RedisMetadataStore', {
    summary: 'Remembers keys and their values in a hash, which a Java process can share.',
    kind: PERSISTENT_STORE,
    arguments: {
      connectionFactory: required(
        beanOf(
          'a Redis connection factory or a StringRedisTemplate',
          (value): value is RedisServer | RedisTemplate =>
            value instanceof RedisServer || (value instanceof RedisTemplate && value.isForText),
          'The server.',
        ),
      ),
      key: withDefault('MetaData', text('The key of the hash.')),
    },
    properties: storageProperties,
    create({ connectionFactory: given, key, ...settings }, context) {
      if (context.options.storesInMemory) return memoryMetadataStore(context);
      const server = given instanceof RedisTemplate ? given.getConnectionFactory() : given;
      const locks = persistentLockRegistry(redisBackend(server, key, context.runtime.log), settings, context);
      return new RedisMetadataStore(server, key, locks);
    },
  }),
  builtin('RedisLockRegistry', {
    summary: 'Locks across the si-run processes that share a Redis.',
    kind: PERSISTENT_STORE,
    arguments: {
      connectionFactory,
      registryKey: required(text('Its region. Registries with the same one share their locks.')),
      expireAfter: withDefault(60_000, anyValue('How long a process may be silent before others take over its locks.')),
    },
    properties: {
      checkDatabaseOnStart: storageProperties.checkDatabaseOnStart,
      redisLockType: noEffect('It chooses how Java’s threads wait for a lock.'),
      idleBetweenTries: noEffect('The pause between tries grows from 2 ms to 100.'),
      cacheCapacity: noEffect('Nothing is kept of a lock that is not held.'),
      executor: noEffect('It gives threads to the registry.'),
      renewalTaskScheduler: noEffect('A lock is always renewed while it is held.'),
    },
    create({ connectionFactory: server, registryKey, expireAfter, checkDatabaseOnStart }, context) {
      const leaseTime = durationOf(expireAfter);
      if (leaseTime < SHORTEST_LEASE)
        throw badValue(`${leaseTime} ms`, 'long enough', `Use ${SHORTEST_LEASE} or more.`);
      const backend = redisBackend(server, registryKey, context.runtime.log);
      return persistentLockRegistry(backend, { leaseTime, checkDatabaseOnStart }, context);
    },
  }),
];
