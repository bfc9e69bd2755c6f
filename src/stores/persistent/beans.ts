// What a namespace makes its store beans with. It supplies the backend, and the attributes that find its database.
import { type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { bean, beanOf, flag, integer, listOf } from '../../config/kinds.js';
import { STORE_DEFAULTS } from '../../config/options.js';
import { toError } from '../../messaging/failures.js';
import { Managed } from '../../messaging/managed.js';
import { maskSecrets } from '../../messaging/secrets.js';
import type { MessageGroupStore } from '../group-store.js';
import { DefaultLockRegistry, type LockRegistry } from '../lock-registry.js';
import type { MetadataStore } from '../metadata-store.js';
import { memoryMetadataStore, memoryStore } from '../own-stores.js';
import { having } from '../kinds.js';
import { Codec } from '../serialization.js';
import { type Backend, NewerFormatError } from './backend.js';
import { Inspection } from './inspection.js';
import { LeaseLockRegistry } from './lease-lock-registry.js';
import type { OwnFormat } from './message-format.js';
import { PersistentMessageStore } from './persistent-message-store.js';
import { PersistentMetadataStore } from './persistent-metadata-store.js';
import { Storage } from './storage.js';

/** The `kind` of each such bean, by which `validate` knows that processes share it and that it outlives them. */
export { PERSISTENT_STORE } from '../../config/flow.js';

/** For every such bean. */
export const storageProperties = {
  leaseTime: withDefault(
    STORE_DEFAULTS.leaseTime,
    integer('Milliseconds for which a process may be silent before others take over what it holds.', { min: 100 }),
  ),
  checkDatabaseOnStart: flag(
    true,
    'Fails the start if the store cannot be opened. Without it, it is opened at first use.',
  ),
};

/** For a message store. */
export const retryProperties = {
  maxAttempts: integer('How often a message is tried before it is a dead letter; by default, --max-attempts.', {
    min: 1,
  }),
  retryDelay: integer('Milliseconds before the second try, which doubles with each; by default, --retry-delay.', {
    min: 0,
  }),
};

/** For a store of groups. Pass the callbacks to `addExpiryCallbacks`. */
export const groupProperties = {
  timeoutOnIdle: flag(false, 'Has a reaper count a group’s age from its last message, not from its first.'),
  expiryCallbacks: listOf(bean('Called as (store, group) for each group that a reaper finds too old.')),
};

/** For a message store too. */
export const formatProperties = {
  serializer: beanOf(
    'a bean with a serialize method',
    having<OwnFormat>('serialize'),
    'A bean whose serialize(message) gives the bytes to store.',
  ),
  deserializer: beanOf(
    'a bean with a deserialize method',
    having<OwnFormat>('deserialize'),
    'A bean whose deserialize(bytes) gives the message again.',
  ),
};

export type StoreSettings = Partial<
  Values<typeof storageProperties & typeof retryProperties & typeof formatProperties>
>;

function ownFormat({ serializer, deserializer }: StoreSettings): OwnFormat | undefined {
  // Spring's default pair stands for the built-in format.
  const [writer, reader] = [serializer, deserializer].map((each) => (each instanceof Codec ? undefined : each));
  if (writer === undefined && reader === undefined) return undefined;
  if (writer === undefined || reader === undefined) {
    throw new Problem('SI2005', 'a store needs both a serializer and a deserializer, or neither', 'Add the other.');
  }
  return {
    serialize: (message) => writer.serialize(message),
    deserialize: (bytes) => reader.deserialize(bytes),
  };
}

export function openStorage(backend: Backend, settings: StoreSettings, context: BuildContext): Storage {
  const { options, definition } = context;
  const storage = new Storage(
    backend,
    {
      maxAttempts: settings.maxAttempts ?? options.maxAttempts ?? STORE_DEFAULTS.maxAttempts,
      retryDelay: settings.retryDelay ?? options.retryDelay ?? STORE_DEFAULTS.retryDelay,
      leaseTime: settings.leaseTime ?? STORE_DEFAULTS.leaseTime,
      ownFormat: ownFormat(settings),
    },
    context,
  );
  const refuse = (thrown: unknown): never => {
    const { message } = toError(thrown);
    if (thrown instanceof NewerFormatError) {
      throw new Problem(
        'SI2521',
        message,
        'Run the version of si-run that wrote it, or a later one. Nothing was changed.',
      );
    }
    const fix = 'Check that the database is there, and that its user may create tables or that they exist.';
    throw new Problem('SI2520', `the store in ${backend.label} cannot be opened: ${maskSecrets(message)}`, fix);
  };
  const start = (): unknown => settings.checkDatabaseOnStart !== false && storage.open().catch(refuse);
  context.manage(
    new Managed(definition.label, { stage: 'consumer', phase: -Infinity }, { start, stop: () => undefined }),
  );
  context.onDestroy(() => storage.close());
  return storage;
}

export function inspect(name: string, storage: Storage): Inspection {
  const inspection = new Inspection(name, storage);
  storage.runtime.stores.add(inspection);
  return inspection;
}

/** Serves as Spring's channel message store and as its group store. A flow test gets one in memory, here and below. */
export function persistentMessageStore(
  backend: Backend,
  settings: StoreSettings,
  context: BuildContext,
): MessageGroupStore {
  if (context.options.storesInMemory) return memoryStore(context);
  const store = new PersistentMessageStore(context.identity, openStorage(backend, settings, context));
  inspect(store.name, store.storage).spaces.add(store.space);
  return store;
}

export function persistentMetadataStore(
  backend: Backend,
  settings: StoreSettings,
  context: BuildContext,
): MetadataStore {
  if (context.options.storesInMemory) return memoryMetadataStore(context);
  return new PersistentMetadataStore(openStorage(backend, settings, context));
}

export function persistentLockRegistry(backend: Backend, settings: StoreSettings, context: BuildContext): LockRegistry {
  if (context.options.storesInMemory) return new DefaultLockRegistry();
  return new LeaseLockRegistry(openStorage(backend, settings, context));
}
