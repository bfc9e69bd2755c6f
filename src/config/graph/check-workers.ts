// State that each worker would have a copy of, when the requests that need it may reach any of them.
import { matchesPattern } from '../../messaging/patterns.js';
import type { Diagnostics } from '../diagnostics.js';
import { carries, type FlowGraph, type Node, spread } from './graph.js';
import { isStored } from './storing.js';
import { mention } from './wording.js';

export function checkWorkers(graph: FlowGraph, durable: boolean, diagnostics: Diagnostics): void {
  const { nodes } = graph;
  const stored = (node: Node): boolean => isStored(node, graph, durable);
  const isShared = (node: Node): boolean => ['queue', 'delayer'].includes(node.pattern) && stored(node);
  checkRepliesAcross(nodes, isShared, diagnostics);
  const reached = spread(
    nodes.filter((node) => node.flow.inEveryWorker || isShared(node)),
    'downstream',
    carries,
  );
  // The parts of one message stay in its worker.
  const scatterers = [...reached.keys()].filter(({ pattern, flow }) => pattern === 'splitter' || flow.broadcasts);
  const scattered = spread(scatterers, 'downstream', (edge) => carries(edge) && !isShared(edge.from));
  const warn = (node: Node, source: Node): void => {
    const { position } = node.definition;
    const message = `each worker has its own memory for this, but ${isShared(source) ? 'messages from' : 'requests to'} ${mention(source, position)} may reach any worker`;
    diagnostics.warning(
      'SI5130',
      position,
      message,
      'Give it a persistent store, or run one worker, unless the messages that belong together come in one request.',
    );
  };
  for (const node of nodes) {
    const { remembers, remembersFor } = node.flow;
    if (stored(node)) continue;
    const source = reached.get(node);
    if (remembers && source !== undefined && !(remembers === 'sequences' && scattered.has(node))) warn(node, source);
    if (remembersFor === undefined) continue;
    const guards = ({ name }: Node): boolean => remembersFor.some((pattern) => matchesPattern(pattern, name ?? ''));
    const guarded = [...reached].find(([each]) => !each.isChannel && guards(each));
    if (guarded !== undefined) warn(node, guarded[1]);
  }
}

function checkRepliesAcross(nodes: readonly Node[], isShared: (node: Node) => boolean, diagnostics: Diagnostics): void {
  const callers = nodes.filter(({ pattern, flow }) => pattern === 'inbound gateway' || flow.needsReply);
  const asked = spread(callers, 'downstream', (edge, caller) =>
    edge.from === caller ? edge.role === 'request' : carries(edge),
  );
  const replying = spread(
    nodes.filter((node) => node.repliesToHeader || node.outgoing.some(({ role }) => role === 'reply')),
    'upstream',
    carries,
  );
  for (const [node, caller] of asked) {
    if (!isShared(node) || !replying.has(node)) continue;
    const { position } = node.definition;
    const message = `any worker may take a message from this, but only the one with the caller of ${mention(caller, position)} can reply`;
    diagnostics.warning('SI5521', position, message, 'Run one worker, or keep this in memory.');
  }
}
