// A span for each step, under the names and tags of Spring Integration's observations.
import {
  type Context,
  type Link,
  ROOT_CONTEXT,
  type Span,
  SpanKind,
  SpanStatusCode,
  type TextMapPropagator,
  trace,
  type Tracer,
} from '@opentelemetry/api';
import { causeChain } from '../../messaging/failures.js';
import type { Message } from '../../messaging/message.js';
import type { Propagation } from '../../messaging/trace-context.js';
import type { Ending } from '../api.js';
import { Follower, type Sink } from './follower.js';
import type { Place } from './places.js';
import { failureText } from './trace.js';

interface Step {
  /** Let go when it ends, since a step may be remembered for long. */
  span: Span | undefined;
  readonly context: Context;
  /** The other parts of a group that goes on from here. */
  links?: Link[];
}

const RECEIVING = { verb: 'receive', kind: SpanKind.CONSUMER, type: 'handler' };
const NAMING = {
  channel: { verb: 'send', kind: SpanKind.PRODUCER, type: 'producer' },
  gateway: { verb: 'process', kind: SpanKind.SERVER, type: 'gateway' },
  handler: RECEIVING,
  'polled source': RECEIVING,
  'pushed source': RECEIVING,
};
const MOST_LINKS = 128;
/** Of messages that have come from a peer, and have yet to begin their first step. A reply never does. */
const MOST_ARRIVALS = 5000;
const LONGEST_HEADER = 8192;

export class Spans implements Sink<Step>, Propagation {
  readonly follower: Follower<Step> = new Follower(this);
  /** By message id: the newer, then the older. */
  #arrivals = [new Map<string, Context>(), new Map<string, Context>()] as const;

  constructor(
    private readonly tracer: Tracer,
    private readonly propagator: TextMapPropagator,
  ) {}

  begin(place: Place, message: Message, parent: Step | undefined): Step {
    const { verb, kind, type } = NAMING[place.kind];
    const outer = parent?.context ?? this.#arrivalOf(message);
    const attributes = {
      'spring.integration.name': place.id,
      'spring.integration.type': type,
      'messaging.message.id': message.id,
      'si_run.element': place.element,
      'si_run.origin': place.origin,
    };
    const span = this.tracer.startSpan(`${place.id} ${verb}`, { kind, attributes, links: parent?.links }, outer);
    return { span, context: trace.setSpanContext(outer, span.spanContext()) };
  }

  end(step: Step, failure?: { error: unknown; isOwn: boolean }): void {
    const span = step.span as Span;
    if (failure !== undefined && span.isRecording()) {
      const name = String(causeChain(failure.error).at(-1)?.name);
      const message = failure.isOwn ? failureText(failure.error) : undefined;
      span.setAttribute('error.type', name).setStatus({ code: SpanStatusCode.ERROR, message });
      if (message !== undefined) span.recordException({ name, message });
    }
    span.end();
    step.span = undefined;
  }

  settle({ span }: Step, ending: Ending | undefined): void {
    if (ending !== undefined) span?.setAttribute('si_run.ending', ending);
  }

  join({ context }: Step, into: Step): void {
    const part = trace.getSpanContext(context);
    into.links ??= [];
    if (part !== undefined && into.links.length < MOST_LINKS) into.links.push({ context: part });
  }

  inject(set: (name: string, value: string) => void): void {
    const step = this.follower.current;
    if (step !== undefined) this.propagator.inject(step.context, {}, { set: (_, name, value) => set(name, value) });
  }

  extract({ id }: Message, get: (name: string) => unknown): void {
    const found = this.#read(get);
    if (found === ROOT_CONTEXT) return;
    if (this.#arrivals[0].size >= MOST_ARRIVALS) this.#arrivals = [new Map(), this.#arrivals[0]];
    this.#arrivals[0].set(id, found);
  }

  /** A header serves too: one that a flow has set, or that has been through a store. */
  #arrivalOf(message: Message): Context {
    const [newer, older] = this.#arrivals;
    return newer.get(message.id) ?? older.get(message.id) ?? this.#read((name) => message.header(name));
  }

  #read(get: (name: string) => unknown): Context {
    const text = (_: unknown, name: string): string | undefined => {
      const value = get(name);
      const fits = (typeof value === 'string' || value instanceof Uint8Array) && value.length <= LONGEST_HEADER;
      return fits ? Buffer.from(value).toString() : undefined;
    };
    return this.propagator.extract(ROOT_CONTEXT, undefined, { get: text, keys: () => [] });
  }
}
