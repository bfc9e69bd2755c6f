import type { BuildContext } from '../../config/build-context.js';
import type { MaybePromise } from '../../messaging/pending.js';
import type { MessageGroupStore } from '../../stores/group-store.js';
import { isMetadataStore } from '../../stores/kinds.js';
import { type MetadataStore, SimpleMetadataStore } from '../../stores/metadata-store.js';
import { memoryStore } from '../../stores/own-stores.js';
import type { PersistentMessageStore } from '../../stores/persistent/persistent-message-store.js';

export const isPersistent = (store: unknown): store is PersistentMessageStore =>
  (store as MessageGroupStore | undefined)?.isPersistent === true;

export const isDurable = ({ options }: BuildContext): boolean => options.durable === true && !options.storesInMemory;

/** For an element that names no store: its own memory or, with --durable, the embedded database. */
export function defaultStore(context: BuildContext, hasGroups = false): MaybePromise<MessageGroupStore> {
  if (!isDurable(context)) return memoryStore(context);
  return import('./durable-store.js').then(({ durableStore }) => durableStore(context, hasGroups));
}

/** For a source that names no metadata store: the bean "metadataStore", else its own memory, which outlives a reload. */
export async function defaultMetadataStore(context: BuildContext): Promise<MetadataStore> {
  const named = context.find('metadataStore') && (await context.bean('metadataStore'));
  return isMetadataStore(named) ? named : context.carry('metadata', () => new SimpleMetadataStore()).state;
}
