// The stores in memory, whose contents outlive a reload.
import type { BuildContext } from '../config/build-context.js';
import type { Message } from '../messaging/message.js';
import { SimpleMetadataStore } from './metadata-store.js';
import { SimpleMessageStore, StoreContents } from './simple-message-store.js';

export function memoryStore(context: BuildContext): SimpleMessageStore {
  const carried = context.carry('messages', () => new StoreContents());
  const held = (): Iterable<Message> => carried.state.messages.values();
  carried.hold({ label: context.definition.label, held, movesBy: () => false, abandonsNothing: true });
  return new SimpleMessageStore(context.identity, context.runtime.clock, carried.state);
}

/** @param initial Entries to begin with. They never replace one that a flow has stored. */
export function memoryMetadataStore(
  context: BuildContext,
  initial: readonly [string, string][] = [],
): SimpleMetadataStore {
  const carried = context.carry('metadata', () => ({ entries: new Map<string, string>(), given: new Set<string>() }));
  const { entries, given } = carried.state;
  carried.onTakeOver(() => {
    for (const [key, value] of initial) {
      if (!given.has(key) && !entries.has(key)) entries.set(key, value);
      given.add(key);
    }
  });
  return new SimpleMetadataStore(entries);
}
