import { type Edge, type FlowGraph, type Node, spread } from './graph.js';

const storeOf = ({ definition }: Node): string | undefined => definition.text('message-store');

/** Whether the sender may still be waiting when a message, or a call, goes along this edge. */
const isDirect = ({ from, role }: Edge): boolean =>
  from.pattern !== 'queue' && role !== 'poll error' && role !== 'reply';

/**
 * Sets `leadsBack` on each aggregator and resequencer whose output may come to a group of its store again. Following a flow
 * across `await` makes every `await` in the process dearer, so only these do.
 */
export function markLoops({ nodes }: FlowGraph): void {
  const areSteered = nodes.some(
    ({ steersReplies, parts }) => steersReplies || parts.some(({ element }) => element.name === 'routing-slip'),
  );
  const goesAnywhere = (node: Node): boolean =>
    node.sendsAnywhere || node.opaque || (node.repliesToHeader && areSteered);
  for (const node of nodes) {
    if (node.pattern !== 'aggregator' && node.pattern !== 'resequencer') continue;
    const outputs = node.targets('output', 'step', 'discard');
    const sharesGroups = (other: Node): boolean =>
      other === node || (storeOf(node) !== undefined && storeOf(other) === storeOf(node));
    const reached = [...spread(outputs, 'downstream', isDirect).keys()];
    node.definition.flow.leadsBack =
      goesAnywhere(node) || reached.some((each) => sharesGroups(each) || goesAnywhere(each));
  }
}
