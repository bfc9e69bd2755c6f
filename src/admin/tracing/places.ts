import type { Edge, Node } from '../../config/graph/graph.js';
import type { Site } from '../../messaging/observation.js';
import type { Ending } from '../api.js';
import type { View } from '../view.js';

/** What following a message needs to know of a site. It holds nothing of the context, so it may outlive a reload. */
export interface Place {
  readonly id: string;
  readonly kind: Site['kind'];
  /** Its element, such as `filter`. */
  readonly element: string;
  /** Its own name, if it has one. */
  readonly name: string | undefined;
  /** `file:line:column`, unless it is only named. */
  readonly origin: string | undefined;
  /** How a message ends here if nothing is seen to follow. */
  readonly otherwise: Ending;
  /** Whether a message may go on from here after the work has returned. */
  readonly keeps: boolean;
  /** Whether it gives one message to several consumers. */
  readonly broadcasts: boolean;
  /** Whether its messages come from outside, whatever else is going on. */
  readonly isEntrance: boolean;
  /** The channel that it takes from, if messages wait there. */
  readonly buffer: string | undefined;
  /** For a filter, its discard channel. */
  readonly rejects: readonly string[];
  /** The channels whose replies come back to it. */
  readonly asks: readonly string[];
}

export function placeOf({ id, kind }: Site, view: View): Place {
  const node = view.nodes.get(id);
  const targets = (role: Edge['role']): string[] =>
    node?.outgoing.filter((edge) => edge.role === role).map(({ to }) => view.idOf(to)) ?? [];
  const input = node?.incoming.find(({ role }) => role === 'input')?.from;
  const isEntrance = kind.endsWith('source') || node?.pattern.startsWith('inbound') === true;
  return {
    id,
    kind,
    element: node?.definition.element.name ?? kind,
    name: kind === 'channel' ? id : node?.definition.text('id'),
    origin: node?.origin === 'declared' ? node.definition.origin : undefined,
    otherwise: node === undefined ? 'handled' : endingAt(node, kind),
    keeps: node?.flow.buffers === true,
    broadcasts: node?.pattern === 'publish-subscribe',
    isEntrance,
    buffer: input?.flow.buffers ? view.idOf(input) : undefined,
    rejects: node?.pattern === 'filter' ? targets('discard') : [],
    asks: targets('request'),
  };
}

function endingAt({ pattern, flow }: Node, kind: Site['kind']): Ending {
  if (pattern === 'filter') return 'filtered';
  if (pattern === 'aggregator' || pattern === 'resequencer') return 'grouped';
  if (pattern === 'delayer') return 'delayed';
  if (pattern === 'null channel' || pattern === 'router') return 'discarded';
  // What a broker keeps may be taken by another process, which would leave it waiting here for ever.
  return kind === 'channel' && flow.buffers && !flow.external ? 'queued' : 'handled';
}
