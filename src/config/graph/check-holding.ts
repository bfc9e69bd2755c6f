// Messages that are held for too long, or in too frail a place.
import type { Definition } from '../definition.js';
import type { Diagnostics } from '../diagnostics.js';
import { dropsQuietly } from './check-replies.js';
import { carries, type FlowGraph, type Node, spread } from './graph.js';
import { defiesDurable, isStored } from './storing.js';
import { mention } from './wording.js';

export function checkHolding(graph: FlowGraph, durable: boolean, diagnostics: Diagnostics): void {
  const storeOf = ({ parts }: Node): Node | undefined =>
    graph.find(parts.find((part) => part.has('message-store'))?.text('message-store') ?? '');
  // A reaper is a bean that holds the store. An expression can get at the store through the endpoint, too.
  const held = new Set(graph.nodes.flatMap((node) => (node.pattern === 'bean' ? node.targets('uses') : [])));
  const mayBeReaped = (node: Node): boolean => {
    const store = storeOf(node);
    const named = node.incoming.some(({ role }) => role === 'uses');
    return node.opaque || named || (store !== undefined && (held.has(store) || store.doubtful));
  };
  const inMemory = (node: Node): boolean =>
    node.parts.some((part) => part.has('message-store'))
      ? storeOf(node)?.definition.kind === 'memory store'
      : !isStored(node, graph, durable);

  for (const node of graph.nodes) {
    if (node.flow.keepsMarkers && !mayBeReaped(node)) {
      const fix = 'Add expire-groups-upon-completion="true", or empty-group-min-timeout to forget each after a time.';
      const room = isStored(node, graph, durable) ? 'room in its store' : 'memory';
      const message = `nothing expires the completed groups of this aggregator, so each new key takes ${room} for good`;
      diagnostics.warning('SI5104', node.definition.position, message, fix);
    }
    if (durable && defiesDurable(node)) {
      const fix = 'Order it by the priority header, and remove the comparator.';
      diagnostics.warning(
        'SI5520',
        node.definition.position,
        'a queue with a comparator stays in memory, in spite of --durable',
        fix,
      );
    }
    if (node.flow.backlog) checkCron(node, diagnostics);
  }
  const collectors = graph.nodes.filter((node) => node.flow.awaitsSequence && !mayBeReaped(node));
  checkBrokenSequences(graph, collectors, diagnostics);
  checkAcknowledged(graph, durable, inMemory, diagnostics);
}

function checkCron(source: Node, diagnostics: Diagnostics): void {
  const shared = source.targets('uses').find(({ definition }) => definition.kind === 'poller');
  const poller: Definition | undefined = shared?.definition ?? source.definition.children('poller')[0];
  if (poller === undefined || poller.has('max-messages-per-poll') || poller.unchecked.length > 0) return;
  if (!poller.has('cron') && !poller.children('oldTrigger').some((trigger) => trigger.has('expression'))) return;
  const position = poller.at('cron');
  const message = `${mention(source, position)} takes only one message at each tick`;
  const fix = 'Add max-messages-per-poll="-1" to take all that are waiting, or "1" if one is meant.';
  diagnostics.warning('SI5106', position, message, fix);
}

function checkBrokenSequences({ nodes }: FlowGraph, collectors: readonly Node[], diagnostics: Diagnostics): void {
  if (collectors.length === 0) return;
  const splitters = nodes.filter(
    ({ pattern, definition }) => pattern === 'splitter' && definition.parsed('apply-sequence') !== false,
  );
  const split = spread(splitters, 'downstream', (edge) => carries(edge) && edge.from.pattern !== 'aggregator');
  const awaited = spread(
    collectors,
    'upstream',
    (edge) => (carries(edge) || edge.role === 'discard') && !['splitter', 'aggregator'].includes(edge.from.pattern),
  );
  for (const [filter, collector] of awaited) {
    const splitter = split.get(filter);
    if (splitter === undefined || !dropsQuietly(filter)) continue;
    if (filter.targets('discard').some((channel) => awaited.has(channel) || channel.doubtful)) continue;
    const { position } = filter.definition;
    const message = `when this rejects a part from ${mention(splitter, position)}, ${mention(collector, position)} waits for it for ever`;
    const fix = `Give the ${collector.pattern} group-timeout and send-partial-result-on-expiry="true".`;
    diagnostics.warning('SI5105', position, message, fix);
  }
}

/** What runs before each source is acknowledged, with that source. */
const flowsOf = (sources: readonly Node[]): Map<Node, Node> =>
  spread(sources, 'downstream', (edge, source) => carries(edge) && (edge.from === source || !edge.from.flow.buffers));

function checkSentAhead(sources: readonly Node[], diagnostics: Diagnostics): void {
  for (const [{ flow, definition }, source] of flowsOf(sources.filter(({ flow }) => !flow.awaitsSends))) {
    if (flow.sendsAhead === undefined) continue;
    const { position } = definition;
    const message = `${mention(source, position)} lets go of a message before the broker has it from here; a crash or a refusal loses it`;
    const fix = `${flow.sendsAhead}, or accept the risk with <!-- si-run-ignore SI5670 --> before this.`;
    diagnostics.warning('SI5670', position, message, fix);
  }
}

function checkAcknowledged(
  graph: FlowGraph,
  durable: boolean,
  inMemory: (node: Node) => boolean,
  diagnostics: Diagnostics,
): void {
  // What leaves a persistent store is as gone from there as what a source has acknowledged.
  const sources = graph.nodes.filter(
    (node) => node.flow.acknowledges || (node.flow.buffers && isStored(node, graph, durable)),
  );
  const reached = flowsOf(sources);
  checkSentAhead(sources, diagnostics);
  // The parts of one message are all collected again before its send returns.
  const splitters = [...reached.keys()].filter(({ pattern }) => pattern === 'splitter');
  const split = spread(splitters, 'downstream', (edge) => carries(edge) && !edge.from.flow.buffers);
  for (const [node, source] of reached) {
    if (!node.flow.buffers || (node.flow.external && !node.flow.forgets) || node.opaque || !inMemory(node)) continue;
    if (split.has(node) && ['aggregator', 'resequencer'].includes(node.pattern)) continue;
    const { position } = node.definition;
    const message = `this holds messages in memory that ${mention(source, position)} has acknowledged; a crash loses them`;
    const fix = 'Let the flow make them safe first, or accept the risk with <!-- si-run-ignore SI5107 --> before this.';
    diagnostics.warning('SI5107', position, message, fix);
  }
}
