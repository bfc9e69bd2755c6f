// Java tells a one-way method by its return type. With none to read, this looks at where a message can go.
import { BEAN } from '../element.js';
import type { Pattern } from '../flow.js';
import { type Edge, type FlowGraph, type Node, spread } from './graph.js';

/** What can become of a message that is sent to a channel. Each answer errs towards a reply that must be waited for. */
export interface Reach {
  /** Whether anything on its way can send to the `replyChannel` header. */
  readonly replies: boolean;
  /** Whether the whole flow is over when the send returns. */
  readonly synchronous: boolean;
  /** Whether it stays one message, on one path. */
  readonly linear: boolean;
}

export type ReachOf = (node: Node | undefined) => Reach;

/** The patterns that are done with a message when they return, and whether they make at most one of it. */
const PASSES: Partial<Record<Pattern, 'one' | 'many'>> = {
  service: 'one',
  transformer: 'one',
  enricher: 'one',
  filter: 'one',
  bridge: 'one',
  chain: 'one',
  'claim check': 'one',
  'outbound adapter': 'one',
  'outbound gateway': 'one',
  gateway: 'one',
  'inbound adapter': 'one',
  'inbound gateway': 'one',
  bean: 'one',
  channel: 'one',
  'null channel': 'one',
  'publish-subscribe': 'many',
  'wire tap': 'many',
  router: 'many',
  splitter: 'many',
};

/** Works out the reach of every node at once, from the ends of the flows backwards. */
export function reaches({ nodes }: FlowGraph): ReachOf {
  const interceptors = nodes.filter(({ flow }) => flow.intercepts !== undefined);
  // A router's channels may come from the message, or be changed while it runs.
  const routers = nodes.filter(({ pattern, flow }) => pattern === 'router' && !flow.broadcasts);
  const consumed = nodes.filter((node) => node.isChannel && (node.outgoing.some(isTaking) || isHeldQueue(node)));

  const leadingTo = (test: (node: Node) => boolean): ((node: Node) => boolean) => {
    const ends = nodes.filter((node) => isUnknown(node) || test(node));
    let found = spread(ends, 'upstream', leads);
    if (consumed.some((channel) => found.has(channel))) found = spread([...ends, ...routers], 'upstream', leads);
    const everywhere = interceptors.some((each) => found.has(each));
    return (node) => everywhere || found.has(node);
  };

  const replies = leadingTo((node) => node.repliesToHeader);
  const waits = leadingTo((node) => node.flow.buffers === true || !(node.pattern in PASSES) || holdsChannel(node));
  const forks = leadingTo(
    (node) =>
      (PASSES[node.pattern] !== 'one' && node.pattern !== 'queue') ||
      node.definition.has('advice') ||
      node.outgoing.some(({ role }) => role === 'tap') ||
      node.flow.intercepts !== undefined ||
      holdsChannel(node),
  );
  return (node) =>
    node === undefined
      ? { replies: true, synchronous: false, linear: false }
      : { replies: replies(node), synchronous: !waits(node), linear: !forks(node) };
}

function isUnknown(node: Node): boolean {
  if (node.opaque || node.steersReplies) return true;
  if (!node.isChannel) return node.flow.pattern === undefined && node.incoming.some(({ role }) => role === 'input');
  if (node.doubtful || node.origin === 'missing' || node.definition.element.roles?.includes(BEAN)) return true;
  // A gateway that takes replies from a channel hands them to their callers.
  return isHeldQueue(node) || node.targets('reply').some(({ flow }) => flow.output === undefined);
}

const leads = ({ role }: Edge): boolean => role !== 'poll error';
const isTaking = ({ role }: Edge): boolean => role === 'input' || role === 'reply';

/** A handler that holds a channel may pass the request on whenever it likes. */
function holdsChannel(node: Node): boolean {
  return node.targets('uses').some(({ isChannel }) => isChannel);
}

function isHeldQueue({ pattern, incoming }: Node): boolean {
  return pattern === 'queue' && incoming.some(({ role }) => role === 'uses');
}
