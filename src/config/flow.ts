// What an element says of its part in a flow. The graph, its warnings and its pictures know elements only by this.

export const CHANNEL_PATTERNS = ['channel', 'queue', 'publish-subscribe', 'null channel'] as const;

/** The `kind` of a store or a lock registry that processes share, and that outlives them. */
export const PERSISTENT_STORE = 'persistent store';

/** Spring ends an element's name with one of these, where it is one. */
const NAMED_PATTERNS = [
  'transformer',
  'enricher',
  'filter',
  'router',
  'splitter',
  'aggregator',
  'resequencer',
  'delayer',
  'bridge',
  'chain',
  'scatter-gather',
  'control-bus',
] as const;

/** `endpoint` is one of which nothing more is known; `gateway` is a bean that sends for its callers. */
export type Pattern =
  | (typeof CHANNEL_PATTERNS)[number]
  | (typeof NAMED_PATTERNS)[number]
  | `${'inbound' | 'outbound'} ${'adapter' | 'gateway'}`
  | 'service'
  | 'claim check'
  | 'wire tap'
  | 'gateway'
  | 'endpoint'
  | 'bean';

export interface Flow {
  pattern?: Pattern;
  /** The attribute that best tells it from others of its kind, if that is not one that it must have. */
  caption?: string;
  /** The attribute that says where its result goes. An element that has no result has none. */
  output?: string;
  /** Whether it keeps a message once the send has returned: in its `message-store`, else in memory. */
  buffers?: boolean;
  /** For a channel: whether a broker keeps its messages, so that other processes may send to it and take from it. */
  external?: boolean;
  /** For such a channel: whether the broker keeps nothing for a process that crashes or is away. */
  forgets?: boolean;
  /** Whether it tells a peer that a message is taken, after which the message does not come again. */
  acknowledges?: boolean;
  /** Whether its send returns before the peer has the message. The text says how to make it wait. */
  sendsAhead?: string;
  /** For a source: whether it holds back its acknowledgement until what was sent ahead has arrived. */
  awaitsSends?: boolean;
  /** For a polled source: whether many messages may be waiting, of which each receive gives one. */
  backlog?: boolean;
  /** For a channel: whether its later subscribers only stand in for the first. */
  failover?: boolean;
  /** Whether a message may go to several of its channels. */
  broadcasts?: boolean;
  /** Whether it passes on only some messages, though it is no filter. */
  selects?: boolean;
  /** Whether it may send to channels that the XML does not tie to it. */
  sendsAnywhere?: boolean;
  /** Whether it reads or replaces the `replyChannel` header, or gives replies another way to go. */
  steersReplies?: boolean;
  /** Whether a caller fails, or waits in vain, if the flow that it asks gives no reply. */
  needsReply?: boolean;
  /** Whether it holds a group, with no deadline, until the whole of a splitter's sequence is there. */
  awaitsSequence?: boolean;
  /** Whether it keeps a marker of each completed group, unless something else removes that from its store. */
  keepsMarkers?: boolean;
  /** Whether its output may come back to it, or to another user of its store, before the send returns. */
  leadsBack?: boolean;
  /** For a source: whether it runs in every worker, each taking a share of the messages. */
  inEveryWorker?: boolean;
  /** Whether a message depends on what earlier ones left in memory: others of its sequence, or any with its key. */
  remembers?: 'sequences' | 'keys';
  /** For what remembers on behalf of endpoints: patterns for their names. */
  remembersFor?: readonly string[];
  /** Whether it says that classes declare endpoints of their own. */
  endpointsInCode?: boolean;
  /** For what sits on channels without being inside them: patterns for their names. */
  intercepts?: readonly string[];
}

export function patternInName(name: string): Pattern | undefined {
  if (name.endsWith('-gateway')) return name.includes('outbound') ? 'outbound gateway' : 'inbound gateway';
  if (name.endsWith('-adapter')) return name.includes('outbound') ? 'outbound adapter' : 'inbound adapter';
  return NAMED_PATTERNS.find((pattern) => name === pattern || name.endsWith(`-${pattern}`));
}
