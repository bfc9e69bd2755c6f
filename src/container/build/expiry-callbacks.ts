import type { BuildContext } from '../../config/build-context.js';
import type { MessageGroupStore } from '../../stores/group-store.js';
import { chooseMethod } from './methods.js';

/** Has the store call these beans, as (store, group), for each group that a reaper finds too old. */
export function addExpiryCallbacks<T extends MessageGroupStore>(
  store: T,
  callbacks: readonly unknown[] | undefined,
  { definition }: BuildContext,
): T {
  for (const callback of callbacks ?? []) {
    const execute = chooseMethod(callback, undefined, definition.position, ['execute']);
    store.expiryCallbacks.push((group) => execute(store, group));
  }
  return store;
}
