import type { Definition } from '../config/definition.js';
import type { MessageGroupStore } from './group-store.js';

/** Where each aggregator, resequencer and delayer keeps what waits, so that an operator can look. */
export const keepers = new WeakMap<Definition, { readonly store: MessageGroupStore; readonly owner: string }>();
