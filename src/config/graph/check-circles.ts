import type { Diagnostics } from '../diagnostics.js';
import { carries, type Edge, type FlowGraph, type Node } from './graph.js';

const NAMES_SHOWN = 8;

/** Whether every message that reaches the start of the edge goes along it, before the send returns. */
function isCertain(edge: Edge): boolean {
  const { from, to, role, part } = edge;
  if (from.flow.buffers || from.opaque || ['queue', 'filter', 'router', 'splitter'].includes(from.pattern))
    return false;
  // A wire tap leaves its own target alone.
  if (role === 'tap') return from !== to && !part.flow.selects;
  if (role === 'input' && from.pattern === 'channel' && from.outgoing.length > 1) {
    return from.outgoing.find((other) => other !== edge && other.role === 'input') === undefined;
  }
  return carries(edge) || (role === 'request' && part === from.definition && from.flow.output !== undefined);
}

/** A depth-first search, with a stack of its own since a flow may be longer than the call stack is deep. */
export function checkCircles({ nodes }: FlowGraph, diagnostics: Diagnostics): void {
  const visited = new Set<Node>();
  const depths = new Map<Node, number>();
  const path: { node: Node; edges: Edge[] }[] = [];
  const enter = (node: Node): void => {
    visited.add(node);
    depths.set(node, path.length);
    path.push({ node, edges: node.outgoing.filter(isCertain) });
  };
  for (const start of nodes) {
    if (start.isChannel && !visited.has(start)) enter(start);
    for (let top = path.at(-1); top !== undefined; top = path.at(-1)) {
      const edge = top.edges.pop();
      const depth = edge && depths.get(edge.to);
      if (edge === undefined) {
        depths.delete(top.node);
        path.pop();
      } else if (depth !== undefined) {
        const circle = path.slice(depth, depth + 4 * NAMES_SHOWN).map(({ node }) => node);
        report(edge, circle, diagnostics);
      } else if (!visited.has(edge.to)) {
        enter(edge.to);
      }
    }
  }
}

function report(closing: Edge, circle: readonly Node[], diagnostics: Diagnostics): void {
  const names = circle.filter(({ isChannel }) => isChannel).map(({ name }) => name);
  const shown = names.length > NAMES_SHOWN ? [...names.slice(0, NAMES_SHOWN), '…'] : names;
  const message = `messages go round direct channels with no way out: ${[...shown, names[0]].join(' → ')}`;
  const fix = 'Correct the channel that leads back, or put a router or a filter in the circle.';
  diagnostics.warning('SI5108', closing.position, message, fix);
}
