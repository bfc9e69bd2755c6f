// Callers that wait for a reply that does not come, and replies for which nobody waits.
import type { Diagnostics } from '../diagnostics.js';
import type { Pattern } from '../flow.js';
import { carries, type Edge, type FlowGraph, type Node, spread } from './graph.js';
import { reaches, type ReachOf } from './reach.js';
import { mention } from './wording.js';

/** A service or an aggregator may call a method that returns nothing; these always have something to send. */
const ALWAYS_SENDS: readonly Pattern[] = [
  'transformer',
  'enricher',
  'filter',
  'splitter',
  'resequencer',
  'delayer',
  'bridge',
  'claim check',
  'outbound gateway',
];

export function checkReplies(graph: FlowGraph, diagnostics: Diagnostics): void {
  const requests = graph.nodes.flatMap(({ outgoing }) => outgoing.filter(({ role }) => role === 'request'));
  checkStrandedResults(graph, requests, diagnostics);
  const awaited = requests.filter(({ from }) => from.pattern !== 'scatter-gather' && !from.opaque && waits(from));
  if (awaited.length === 0 || graph.unnamed.size > 0) return;
  const reachOf = reaches(graph);
  checkDroppedRequests(graph, awaited, reachOf, diagnostics);
  for (const { from, to, position } of awaited) {
    const unanswered = from.flow.needsReply && !reachOf(to).replies && to.targets('input').length > 0;
    if (!unanswered || from.incoming.some(({ role }) => role === 'reply')) continue;
    const message = `this waits for a reply, but nothing that "${to.name}" leads to gives one`;
    const fix = 'End that flow with an endpoint that has no output-channel, or send one way.';
    diagnostics.warning('SI5112', position, message, fix);
  }
}

function waits({ definition }: Node): boolean {
  return ['reply-timeout', 'default-reply-timeout'].every((name) => definition.parsed(name) !== 0);
}

/** Whether it is a filter whose sender never learns that a message was rejected. */
export function dropsQuietly({ pattern, opaque, definition }: Node): boolean {
  const throws = 'throw-exception-on-rejection';
  return pattern === 'filter' && !opaque && (!definition.has(throws) || definition.parsed(throws) === false);
}

/** Where a message becomes several, another branch may give the reply. */
function forks(node: Node): boolean {
  if (node.pattern === 'publish-subscribe') return node.targets('input').length > 1;
  return node.pattern === 'splitter' || node.flow.broadcasts === true;
}

function checkDroppedRequests(
  { nodes }: FlowGraph,
  requests: readonly Edge[],
  reachOf: ReachOf,
  diagnostics: Diagnostics,
): void {
  const callers = new Map(requests.map(({ from, to }) => [to, from]));
  const answers = (node: Node): boolean => reachOf(node).replies;
  const forking = new Set(nodes.filter(forks));
  const asked = spread(callers.keys(), 'downstream', (edge) => carries(edge) && !forking.has(edge.from));
  for (const [filter, channel] of asked) {
    if (!dropsQuietly(filter) || filter.targets('discard').some(answers)) continue;
    // With no reply for the messages that it accepts either, the flow is one-way.
    if (!filter.repliesToHeader && !filter.targets('output', 'step').some(answers)) continue;
    const { position } = filter.definition;
    const message = `when this rejects a message, ${mention(callers.get(channel) as Node, position)} gets no reply`;
    const fix = 'Add throw-exception-on-rejection="true", or a discard-channel whose flow replies.';
    diagnostics.warning('SI5103', position, message, fix);
  }
}

function checkStrandedResults({ nodes }: FlowGraph, requests: readonly Edge[], diagnostics: Diagnostics): void {
  const sources = nodes.filter(({ pattern }) => pattern === 'inbound adapter');
  const oneWay = spread(
    sources,
    'downstream',
    (edge) => carries(edge) && !edge.from.opaque && !edge.from.steersReplies,
  );
  // Where requests join the flow, a router may keep the two kinds apart.
  const asked = spread(
    requests.map(({ to }) => to),
    'downstream',
    carries,
  );
  for (const [node, source] of oneWay) {
    if (!node.repliesToHeader || !ALWAYS_SENDS.includes(node.pattern) || asked.has(node)) continue;
    let outer = node;
    while (outer.chain !== undefined) outer = outer.chain;
    if (node.opaque || outer.opaque || node.steersReplies) continue;
    const { position } = outer.definition;
    const message = `the result has nowhere to go: messages from ${mention(source, position)} have no replyChannel header`;
    const fix = `Add ${outer.flow.output}="…"; name nullChannel to discard the result.`;
    diagnostics.warning('SI5111', position, message, fix);
  }
}
