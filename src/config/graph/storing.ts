// Which parts of a context keep their state in a persistent store.
import type { Definition } from '../definition.js';
import { PERSISTENT_STORE } from '../flow.js';
import { type FlowGraph, type Node, spread } from './graph.js';

const DURABLE_PATTERNS = ['queue', 'aggregator', 'resequencer', 'delayer'];

/** The store that it names, if any. A claim check names "messageStore" by default. */
export function namedStore({ parts, pattern }: Node): string | undefined {
  const named = parts.map((part) => part.text('message-store') ?? part.text('metadata-store')).find(Boolean);
  return named ?? (pattern === 'claim check' ? 'messageStore' : undefined);
}

const hasComparator = (part: Definition): boolean => part.has('comparator') || part.text('name') === 'comparator';

/** Whether --durable would have given it a store, but for an order that only its bean knows. */
export const defiesDurable = (node: Node): boolean => node.pattern === 'queue' && node.parts.some(hasComparator);

export function isStored(node: Node, graph: FlowGraph, durable: boolean): boolean {
  const isPersistent = (store: Node | undefined): boolean => store?.definition.kind === PERSISTENT_STORE;
  const name = namedStore(node);
  if (name !== undefined) return isPersistent(graph.find(name));
  if (!node.flow.buffers || !DURABLE_PATTERNS.includes(node.pattern)) return false;
  if (durable) return !defiesDurable(node);
  // A queue bean, such as a MessageGroupQueue, may stand between the channel and its store.
  return (
    node.pattern === 'queue' &&
    [...spread([node], 'downstream', ({ role }) => role === 'uses').keys()].some(isPersistent)
  );
}
