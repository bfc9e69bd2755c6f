import type { Definition } from '../definition.js';
import { CHANNEL_PATTERNS, type Flow, type Pattern } from '../flow.js';
import type { Position } from '../source.js';

export type EdgeRole =
  /** From a channel to its consumer. */
  | 'input'
  /** An endpoint's result. */
  | 'output'
  /** Into a chain, and from each of its steps to the next. */
  | 'step'
  | 'route'
  /** Into a flow whose reply comes back to the sender. */
  | 'request'
  /** From a channel to whoever takes replies from it. */
  | 'reply'
  | 'discard'
  | 'error'
  /** A poller's failures, which have no caller. */
  | 'poll error'
  | 'tap'
  /** Any other message that is sent on the side, such as an advice's report of success. */
  | 'notice'
  /** To a bean, an endpoint or a channel that is injected, or named in an expression. */
  | 'uses';

export interface Edge {
  readonly from: Node;
  readonly to: Node;
  readonly role: EdgeRole;
  /** The element that names the other end: the node's own, or one inside it. */
  readonly part: Definition;
  /** Undefined if nothing is written, as with a default. */
  readonly attribute: string | undefined;
  readonly position: Position;
}

/** A channel, an endpoint, a step of a chain or a top-level bean. */
export class Node {
  readonly incoming: Edge[] = [];
  readonly outgoing: Edge[] = [];
  /** Itself and the elements inside it, but for the steps of a chain and the poller. */
  readonly parts: Definition[] = [];
  readonly steps: Node[] = [];
  pattern: Pattern;
  /** Whether some of it could not be checked, so that it may do anything. */
  opaque = false;
  /** Whether something that could not be checked names it. */
  doubtful = false;
  /** Whether its name is in some text, such as the value of a header, which may be a way to reach it. */
  mentioned = false;
  /** Whether its result goes to the `replyChannel` header. */
  repliesToHeader = false;
  /** Whether it may send to channels to which it has no edge. */
  sendsAnywhere = false;
  /** Whether it can get at the `replyChannel` header other than by giving a result. */
  steersReplies = false;

  constructor(
    readonly definition: Definition,
    /** `missing` is a channel that is named, but that the context does not have. */
    readonly origin: 'declared' | 'implied' | 'missing',
    /** The chain that it is a step of. */
    readonly chain?: Node,
  ) {
    this.pattern = definition.flow.pattern ?? 'bean';
  }

  get flow(): Readonly<Flow> {
    return this.definition.flow;
  }

  get name(): string | undefined {
    return this.definition.names[0];
  }

  get isChannel(): boolean {
    return (CHANNEL_PATTERNS as readonly Pattern[]).includes(this.pattern);
  }

  /** The nodes that its edges of these roles lead to. */
  targets(...roles: EdgeRole[]): Node[] {
    return this.outgoing.filter(({ role }) => roles.includes(role)).map(({ to }) => to);
  }
}

export interface FlowGraph {
  readonly nodes: readonly Node[];
  /** The sides on which some element has a channel whose name is not known until it is built. */
  readonly unnamed: ReadonlySet<'input' | 'output'>;
  find(name: string): Node | undefined;
}

/** Whether a message goes along this edge as itself, or as what it has become, with its headers. */
export function carries({ role }: Edge): boolean {
  return role === 'input' || role === 'output' || role === 'step' || role === 'route';
}

/**
 * Every node that can be reached from the starts, with the start that reached it. All the starts share one pass, which
 * keeps a check linear in the size of the context.
 */
export function spread(
  starts: Iterable<Node>,
  direction: 'downstream' | 'upstream',
  follows: (edge: Edge, start: Node) => boolean,
): Map<Node, Node> {
  const reached = new Map(Array.from(starts, (start) => [start, start]));
  for (const [node, start] of reached) {
    for (const edge of direction === 'downstream' ? node.outgoing : node.incoming) {
      const next = direction === 'downstream' ? edge.to : edge.from;
      if (!reached.has(next) && follows(edge, start)) reached.set(next, start);
    }
  }
  return reached;
}
