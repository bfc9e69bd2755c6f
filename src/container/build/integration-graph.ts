// A context in the JSON that Spring's integration graph has, for the viewers that read it.
import type { Definition } from '../../config/definition.js';
import type { EdgeRole, FlowGraph, Node } from '../../config/graph/graph.js';
import { asWritten } from '../../config/graph/picture.js';
import type { Placeholders } from '../../config/placeholders.js';
import type { Vocabulary } from '../../config/vocabulary.js';
import type { Runtime } from '../../messaging/runtime.js';
import { componentType } from './history.js';

/** In milliseconds. */
export interface TimerStats {
  readonly count: number;
  readonly mean: number;
  readonly max: number;
}

export interface Traffic {
  readonly sendTimers: { readonly successes: TimerStats; readonly failures: TimerStats };
  readonly receiveCounters: { readonly successes: number; readonly failures: number };
}

type LinkType = 'input' | 'output' | 'error' | 'discard' | 'route';

export interface GraphNode {
  readonly nodeId: number;
  readonly name: string;
  readonly sendTimers?: Traffic['sendTimers'] | null;
  readonly receiveCounters?: Traffic['receiveCounters'] | null;
  readonly [field: string]: unknown;
}

export interface IntegrationGraph {
  readonly contentDescriptor: Readonly<Record<string, unknown>>;
  readonly nodes: readonly GraphNode[];
  readonly links: readonly { readonly from: number; readonly to: number; readonly type: LinkType }[];
}

export interface Subject {
  readonly graph: FlowGraph;
  readonly runtime: Runtime;
  readonly vocabulary: Vocabulary;
  readonly placeholders: Placeholders;
  idOf(node: Node): string;
}

/** The figures of each context whose messages are being counted, by node id. */
export const traffic = new WeakMap<Runtime, (id: string) => Traffic>();

const CATEGORIES = Object.entries({
  messaging_channel: /^(message|publish_subscribe|executor|pollable|null)_channel$/,
  message_routing: /^(splitter|filter|aggregator|resequencer|barrier|chain|scatter_gather|delayer|.*router)$/,
  message_transformation: /^(transformer|.*_enricher|header_filter|claim_check_.*)$/,
  system_management: /^control_bus$/,
});
const OWN_PATTERN = /^(header-(enricher|filter)|claim-check-(in|out)|recipient-list-router|barrier)$/;
const DISCARDS = /^(filter|splitter|aggregator|resequencer)$/;

export const isPolledSource = ({ pattern, definition }: Node): boolean =>
  pattern === 'inbound adapter' && 'poller' in definition.element.children;

export const isSource = ({ pattern, chain }: Node): boolean =>
  chain === undefined && /^inbound|^gateway$/.test(pattern);

export const isConsumer = (node: Node): boolean => node.incoming.some(({ role }) => role === 'input');

/** What Spring's meters and graph call it. Where Spring makes a name from one of its classes, this is the node's id. */
export function springName(node: Node, idOf: Subject['idOf']): string {
  const { chain, definition } = node;
  if (chain === undefined) return isPolledSource(node) ? `${idOf(node)}.source` : idOf(node);
  const own = definition.has('id') ? `.${definition.text('id')}` : `#${chain.steps.indexOf(node)}`;
  return `${springName(chain, idOf)}$child${own}`;
}

export function integrationGraph(subject: Subject): IntegrationGraph {
  const { graph, idOf, placeholders, runtime } = subject;
  const shown = [(node: Node) => node.isChannel, isSource, isConsumer].flatMap((is) => graph.nodes.filter(is));
  const numbers = new Map([...new Set(shown)].map((node, index) => [node, index + 1]));
  const nodes: GraphNode[] = [];
  const links: IntegrationGraph['links'][number][] = [];
  for (const [node, nodeId] of numbers) {
    const ends = node.isChannel ? {} : endsOf(node, graph);
    for (const [type, channels] of Object.entries(ends) as [LinkType, Node[]][]) {
      for (const other of channels.flatMap((channel) => numbers.get(channel) ?? [])) {
        links.push(type === 'input' ? { from: other, to: nodeId, type } : { from: nodeId, to: other, type });
      }
    }
    const { sendTimers = null, receiveCounters = null } = traffic.get(runtime)?.(idOf(node)) ?? {};
    const receives =
      isPolledSource(node) || node.definition.kind === 'pollable channel' || node.pattern === 'null channel';
    nodes.push({
      nodeId,
      name: springName(node, idOf),
      ...(!node.isChannel && channelFields(node, ends)),
      ...(node.steps.length > 0 && {
        handlers: node.steps.map((step) => ({ name: springName(step, idOf), type: typeOf(step, subject) })),
      }),
      ...kindFields(typeOf(node, subject), patternOf(node), node.definition),
      ...(receives && { receiveCounters }),
      ...(!isPolledSource(node) && { sendTimers }),
    });
  }
  const name = placeholders.lookup('spring.application.name');
  // The version is that of the Spring Integration whose behaviour si-run has.
  const descriptor = { provider: 'spring-integration', providerVersion: '7.2.0', providerFormatVersion: 1.2, name };
  return { contentDescriptor: descriptor, nodes, links };
}

/** The channels that an endpoint is linked with. */
function endsOf(node: Node, graph: FlowGraph): Partial<Record<LinkType, Node[]>> {
  const last = (each: Node): Node => (each.steps.length === 0 ? each : last(each.steps.at(-1) as Node));
  const along = (roles: EdgeRole[], test: (attribute: string) => boolean = () => true, from = node): Node[] => [
    ...new Set(
      from.outgoing.filter(({ role, attribute = '' }) => roles.includes(role) && test(attribute)).map(({ to }) => to),
    ),
  ];
  const isDefault = (attribute: string): boolean => attribute.startsWith('default');
  const discard = along(['discard']);
  const dropsQuietly = discard.length === 0 && /^(aggregator|resequencer)$/.test(node.pattern);
  return {
    input: node.incoming.filter(({ role }) => role === 'input').map(({ from }) => from),
    output: isSource(node)
      ? along(['output', 'request', 'notice'])
      : [...along(['output'], undefined, last(node)), ...along(['route'], isDefault)],
    error: along(['error', 'poll error'], (attribute) => attribute === 'error-channel'),
    discard: dropsQuietly ? [graph.find('nullChannel') as Node] : discard,
    route: along(['route'], (attribute) => !isDefault(attribute)),
  };
}

function channelFields(node: Node, ends: Partial<Record<LinkType, Node[]>>): Record<string, unknown> {
  const one = (type: LinkType): string | null => ends[type]?.[0]?.name ?? null;
  const isPolled = ends.input?.[0]?.definition.kind === 'pollable channel';
  return {
    ...(!isSource(node) && { input: one('input') }),
    output: one('output'),
    ...((isSource(node) || isPolled || one('error') !== null) && { errors: one('error') }),
    ...((DISCARDS.test(patternOf(node)) || one('discard') !== null) && { discards: one('discard') }),
    ...(node.pattern === 'router' && { routes: ends.route?.map(({ name }) => name) }),
  };
}

function kindFields(type: string, pattern: string, definition: Definition): Record<string, unknown> {
  const expression = definition.element.name === 'filter' ? undefined : asWritten(definition, 'expression');
  return {
    componentType: type,
    integrationPatternCategory: CATEGORIES.find(([, names]) => names.test(pattern))?.[0] ?? 'messaging_endpoint',
    integrationPatternType: pattern,
    observed: false,
    properties: expression === undefined ? {} : { expression },
  };
}

function typeOf({ pattern, definition, isChannel }: Node, { vocabulary }: Subject): string {
  if (!isChannel) return componentType({ definition, vocabulary });
  return pattern === 'publish-subscribe'
    ? 'publish-subscribe-channel'
    : pattern === 'null channel'
      ? 'null-channel'
      : 'channel';
}

function patternOf({ pattern, definition, parts, isChannel }: Node): string {
  const { name } = definition.element;
  if (definition.kind === 'pollable channel') return 'pollable_channel';
  if (pattern === 'publish-subscribe') return 'publish_subscribe_channel';
  if (pattern === 'null channel') return 'null_channel';
  if (isChannel) return parts.some((part) => part.has('task-executor')) ? 'executor_channel' : 'message_channel';
  if (OWN_PATTERN.test(name)) return name.replaceAll('-', '_');
  if (pattern === 'enricher') return name.endsWith('header-enricher') ? 'header_enricher' : 'content_enricher';
  if (pattern === 'gateway') return 'inbound_gateway';
  if (pattern === 'service' || pattern === 'endpoint') return 'service_activator';
  return pattern.replace('adapter', 'channel adapter').replace(/[ -]/g, '_');
}
