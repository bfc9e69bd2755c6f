// Kinds of attribute that name a store.
import type { Attribute } from '../config/attribute.js';
import { beanOf, instanceOf } from '../config/kinds.js';
import { MessageGroupStore } from './group-store.js';
import type { LockRegistry } from './lock-registry.js';
import type { MessageStore } from './message-store.js';
import type { MetadataStore } from './metadata-store.js';

export function having<T>(...methods: (keyof T)[]): (value: unknown) => value is T {
  return (value): value is T => value != null && methods.every((name) => typeof (value as T)[name] === 'function');
}

export const isMetadataStore = having<MetadataStore>('get', 'put', 'putIfAbsent', 'replace', 'remove');

export function groupStore(summary: string): Attribute<MessageGroupStore | undefined> {
  return beanOf('a message group store', instanceOf(MessageGroupStore), summary);
}

export function messageStore(summary: string): Attribute<MessageStore | undefined> {
  return beanOf('a message store', having<MessageStore>('addMessage', 'getMessage', 'removeMessage'), summary);
}

export function metadataStore(summary: string): Attribute<MetadataStore | undefined> {
  return beanOf('a metadata store', isMetadataStore, summary);
}

export function lockRegistry(summary: string): Attribute<LockRegistry | undefined> {
  return beanOf('a lock registry', having<LockRegistry>('executeLocked'), summary);
}
