// What the admin port says and takes, as JSON. Times are milliseconds since 1970. Every text may come from a message,
// so a page must show it as text. An id in a path is percent-encoded.
//
// Under --workers, counts are sums and a command goes to every worker; `?worker=N` asks only that one.
import type { Figure, PictureEdge, PictureNode } from '../config/graph/picture.js';
import type { LogLevel } from '../messaging/log.js';

/** Each route, with its answer. Lists take `?offset=` and `?limit=` (50; at most 500). */
export interface Api {
  'GET /health': Health;
  'GET /api/status': Status;
  /** Changes only when `Live.version` does. */
  'GET /api/flow': Flow;
  /** Cheap enough to ask for each second. A rate is the difference between two of these. */
  'GET /api/live': Live;
  'GET /api/nodes/:id': NodeDetail;
  'POST /api/nodes/:id/start': { readonly running: boolean };
  'POST /api/nodes/:id/stop': { readonly running: boolean };
  /** What waits in a queue or a delayer. */
  'GET /api/nodes/:id/messages': Listing<WaitingMessage>;
  /** The open groups of an aggregator or a resequencer. */
  'GET /api/nodes/:id/groups': Listing<Group>;
  /** Sends a `TestMessage` to a channel. */
  'POST /api/nodes/:id/send': SendResult;
  'GET /api/queues': { readonly queues: readonly QueueRow[] };
  /** The persistent stores. Of several on the same tables, the first stands for all. */
  'GET /api/stores': { readonly stores: readonly { readonly name: string; readonly location: string }[] };
  /** Oldest first within each store. Takes `?store=` and `?queue=`. */
  'GET /api/dead-letters': Listing<DeadLetter>;
  'GET /api/dead-letters/:store/:id': DeadLetter;
  'POST /api/dead-letters/:store/:id/replay': { readonly replayed: true };
  'DELETE /api/dead-letters/:store/:id': { readonly deleted: true };
  /** Answers once the files have been tried, with 200 even if they were refused. */
  'POST /api/reload': ReloadResult;
  'GET /api/tracing': Tracing;
  /** Takes a `TracingRequest`. The traces so far stay when it is switched off. */
  'PUT /api/tracing': Tracing;
  /** Newest first, of the latest 200. Takes `?messageId=` and `?node=`, of any step, and `?outcome=`. */
  'GET /api/traces': Listing<TraceSummary>;
  'GET /api/traces/:id': Trace;
  'DELETE /api/traces': { readonly deleted: true };
  /** Takes `?name=`, a pattern of object names. Each worker has its own managed beans, and the first answers. */
  'GET /api/mbeans': Listing<ManagedBeanRow>;
  'GET /api/mbeans/:name': ManagedBean;
  /** Takes what it gives. */
  'PUT /api/log-level': { readonly level: LogLevel };
}

/** The body of any answer from 400 up. 401 asks for `Authorization: Bearer TOKEN`. */
export interface ApiError {
  readonly error: string;
}

export type State = 'starting' | 'running' | 'draining';

export interface Connection {
  readonly label: string;
  /** Why it is down. */
  readonly problem?: string | undefined;
}

export interface Health {
  /** Spring Boot's words. Any but `UP` comes with 503. */
  readonly status: 'UP' | 'DOWN' | 'OUT_OF_SERVICE';
  readonly state: State;
  readonly connections: readonly Connection[];
  readonly workers?: { readonly wanted: number; readonly running: number } | undefined;
}

export interface Status extends Health {
  readonly files: readonly string[];
  readonly startedAt: number;
  readonly logLevel: LogLevel;
  readonly inFlight: number;
  /** Messages whose failure no error flow handled. */
  readonly failed: number;
  readonly deadLetters: number;
  readonly reloads: { readonly succeeded: number; readonly refused: number };
  readonly lastReload?: ReloadResult | undefined;
}

export interface ReloadResult {
  readonly succeeded: boolean;
  readonly time: number;
  readonly milliseconds: number;
  readonly changed: readonly string[];
  readonly diagnostics: readonly {
    readonly severity: 'error' | 'warning';
    readonly code: string;
    readonly file: string;
    readonly line: number;
    readonly column: number;
    readonly message: string;
    readonly fix: string;
    /** As the terminal shows it, with the source line. */
    readonly text: string;
  }[];
  /** Why it was refused, if that was no mistake in the files. */
  readonly error?: string | undefined;
}

export interface FlowStep extends Figure {
  readonly id: string;
  readonly steps?: readonly FlowStep[] | undefined;
}

export interface FlowNode extends PictureNode {
  readonly steps?: readonly FlowStep[] | undefined;
}

/** A `Picture` whose ids outlast a reload: a bean's name, else its kind and its channel, as in `filter@orders`. */
export interface Flow {
  readonly version: number;
  readonly nodes: readonly FlowNode[];
  readonly edges: readonly PictureEdge[];
}

/** Counts run from the start of the process. */
export interface NodeLive {
  /** Messages that have come to it. */
  readonly count: number;
  /** Of those, how many are still in it, or downstream of it with no queue between. */
  readonly active: number;
  /** Of those, how many failed, here or downstream. */
  readonly failed: number;
  /** Failures that arose in this very node. */
  readonly errors: number;
  /** Spent on the messages that have ended, here and downstream. */
  readonly milliseconds: number;
  /** Only for what can be started and stopped. */
  readonly running?: boolean | undefined;
  /** Messages in a queue, a delayer or open groups. The figures of a persistent store may be a few seconds old. */
  readonly waiting?: number | undefined;
  readonly capacity?: number | undefined;
  readonly groups?: number | undefined;
  readonly deadLetters?: number | undefined;
  /** Whether what waits is in a persistent store, which workers share. */
  readonly persistent?: boolean | undefined;
}

export interface Live {
  readonly time: number;
  /** Goes up with each reload that takes effect. */
  readonly version: number;
  /** By id, with the steps of chains. */
  readonly nodes: Readonly<Record<string, NodeLive>>;
}

export interface Setting {
  readonly name: string;
  /** With placeholders resolved and secrets masked. */
  readonly value: string;
  readonly from: 'xml' | 'placeholder' | 'default';
  readonly summary: string;
  /** The element inside the node that has it, such as `poller`. */
  readonly of?: string | undefined;
}

export interface RecentError {
  readonly time: number;
  /** The class of its root cause. */
  readonly name: string;
  readonly text: string;
  /** The frames in the user's code. */
  readonly stack?: string | undefined;
  readonly message?: ShownMessage | undefined;
  readonly worker?: number | undefined;
}

export interface NodeDetail {
  readonly id: string;
  readonly element: string;
  readonly summary: string;
  /** These four are absent for a channel that is only named. */
  readonly file?: string | undefined;
  readonly line?: number | undefined;
  readonly column?: number | undefined;
  readonly xml?: string | undefined;
  readonly settings: readonly Setting[];
  /** Newest first. */
  readonly errors: readonly RecentError[];
  /** Which of the routes under this node apply to it. */
  readonly offers: readonly ('start' | 'stop' | 'messages' | 'groups' | 'send')[];
}

/** With secrets masked. */
export interface ShownMessage {
  readonly id: string;
  readonly timestamp: number;
  /** `text`, `bytes`, `number`, `list`, `map`, or the name of a class. */
  readonly type: string;
  /** Text as it is; anything else as JSON. */
  readonly payload: string;
  /** Whether the payload is cut short. */
  readonly truncated: boolean;
  readonly headers: Readonly<Record<string, string>>;
}

export interface Listing<T> {
  readonly total: number;
  readonly items: readonly T[];
}

export interface WaitingMessage {
  /** Absent if the store's copy cannot be read. */
  readonly message?: ShownMessage | undefined;
  readonly due?: number | undefined;
  readonly failures?: number | undefined;
  readonly worker?: number | undefined;
}

export interface Group {
  /** The correlation key. */
  readonly id: string;
  readonly size: number;
  /** The `sequenceSize` of its messages, if they have one. */
  readonly expected?: number | undefined;
  /** The first 100 sequence numbers that it still waits for. */
  readonly missing: readonly number[];
  readonly created: number;
  readonly modified: number;
  readonly deadline?: number | undefined;
  /** The first 10. */
  readonly messages: readonly ShownMessage[];
  readonly worker?: number | undefined;
}

export interface QueueRow extends Pick<NodeLive, 'capacity' | 'groups' | 'deadLetters' | 'persistent'> {
  readonly id: string;
  readonly kind: 'queue' | 'delayer' | 'groups';
  /** Absent if its store does not answer. */
  readonly waiting?: number | undefined;
  /** When the message that is next in line was made, or the oldest group begun. */
  readonly oldest?: number | undefined;
}

export interface TestMessage {
  /** Text, or any JSON but null. */
  readonly payload: unknown;
  readonly headers?: Readonly<Record<string, unknown>>;
  /** How long to wait for the flow and its reply, in milliseconds: 2000, and at most 20,000. */
  readonly timeout?: number;
}

export interface SendResult {
  readonly messageId: string;
  /** `sent` is taken with no reply; `pending` is a send that had not returned in time. */
  readonly outcome: 'replied' | 'sent' | 'pending' | 'failed';
  readonly reply?: ShownMessage | undefined;
  readonly error?: string | undefined;
  readonly milliseconds: number;
}

export interface DeadLetter {
  readonly store: string;
  readonly id: string;
  readonly queue: string;
  readonly failures: number;
  readonly time?: number | undefined;
  readonly error?: string | undefined;
  /** Absent if it cannot be read. */
  readonly message?: ShownMessage | undefined;
}

export interface TracingRequest {
  readonly on: boolean;
  /** Follows only messages that come to this node, from there on. */
  readonly node?: string | undefined;
  /** Follows only messages with this text in their id, or in what is shown of their payload or headers. */
  readonly contains?: string | undefined;
  /** After which it switches itself off: 900, and at most 86,400. */
  readonly seconds?: number | undefined;
}

export interface Tracing extends Omit<TracingRequest, 'seconds'> {
  /** When it switches itself off. */
  readonly until?: number | undefined;
}

/**
 * How a message ended at a step. `grouped` (waiting in a group), `queued` (in a queue, or for an executor) and `delayed`
 * last only until it goes on. `joined` has become part of an aggregator's output. `handled` is taken with no reply.
 */
export type Ending =
  'replied' | 'filtered' | 'grouped' | 'queued' | 'delayed' | 'joined' | 'discarded' | 'failed' | 'handled';

export type Outcome = Ending | 'running';

/** How a message differs from that of the step before. The lists are names of headers. */
export interface Changes {
  readonly payload: boolean;
  readonly added: readonly string[];
  readonly changed: readonly string[];
  readonly removed: readonly string[];
}

/** A message's visit to a channel, an endpoint or a step of a chain. */
export interface TraceStep {
  /** Its place in `Trace.steps`. */
  readonly id: number;
  /** The step that led to it, which comes earlier. Only the first has none. */
  readonly parent?: number | undefined;
  /** As in `Flow`. */
  readonly node: string;
  readonly kind: 'channel' | 'handler' | 'gateway' | 'polled source' | 'pushed source';
  readonly element: string;
  /** Its id in the XML, if it has one. */
  readonly name?: string | undefined;
  /** `file:line:column` */
  readonly origin?: string | undefined;
  /** Milliseconds after the trace began. */
  readonly start: number;
  /** Spent here and downstream, up to the next queue. Absent while it runs. */
  readonly milliseconds?: number | undefined;
  /** As it came to this step. */
  readonly message: ShownMessage;
  /** What the parent step did to it. Absent if nothing. */
  readonly changes?: Changes | undefined;
  /** Absent if it simply went on. A discard channel or an error flow may follow a step that has one. */
  readonly ending?: Ending | undefined;
  /** With `replied`: the reply, and how it differs from `message`. */
  readonly reply?: { readonly message: ShownMessage; readonly changes?: Changes | undefined } | undefined;
  /** With `failed`. */
  readonly error?: string | undefined;
  /** Whether a failure, here or downstream, reached its sender. */
  readonly threw?: boolean | undefined;
  /** With `joined`: the step from which the group went on, which may be in another trace. */
  readonly joined?: { readonly trace: string; readonly step?: number | undefined } | undefined;
}

export interface TraceSummary {
  readonly id: string;
  readonly startedAt: number;
  /** Up to the last thing that happened in it. */
  readonly milliseconds: number;
  /** Where it began, and with what. */
  readonly node: string;
  readonly message: ShownMessage;
  /** Of its branches' endings, a failure comes first, then a wait, then a reply. */
  readonly outcome: Outcome;
  /** How many branches ended in each way. */
  readonly endings: Readonly<Partial<Record<Ending, number>>>;
  /** The first failure. */
  readonly error?: string | undefined;
  /** With those past the first 500, which are not kept. */
  readonly stepCount: number;
  readonly worker?: number | undefined;
}

export interface Trace extends TraceSummary {
  /** In the order in which they began. */
  readonly steps: readonly TraceStep[];
}

export interface ManagedBeanRow {
  /** Its object name, with the keys in order. */
  readonly name: string;
  readonly className: string;
  readonly description?: string | undefined;
}

export interface ManagedBean extends ManagedBeanRow {
  readonly attributes: Readonly<Record<string, unknown>>;
  /** For each attribute that could not be read, why. */
  readonly errors: Readonly<Record<string, string>>;
  readonly operations: readonly string[];
}
