// Java tells a one-way method by its return type. With none to read, this looks at where the method's messages can go.
import type { Definition } from '../../../config/definition.js';
import { STEP } from '../../../container/build/consumer.js';

/** What can become of a message that is sent to a channel. Each answer errs towards a reply that must be waited for. */
export interface Reach {
  /** Whether anything on its way can send to the `replyChannel` header. */
  replies: boolean;
  /** Whether the whole flow is over when the send returns. */
  synchronous: boolean;
  /** Whether it stays one message, on one path. */
  linear: boolean;
}

export interface Graph {
  /** The top-level definitions. */
  readonly definitions: readonly Definition[];
  find(name: string): Definition | undefined;
}

const PASSES_ONE =
  /^(service-activator|bridge|chain|filter|enricher|gateway|header-(enricher|filter)|claim-check-(in|out))$|transformer$|channel-adapter$|outbound-gateway$/;
const PASSES_MANY = /(router|splitter)$/;
const TAPS = new Set(['wire-tap', 'channel-interceptor']);
/** Ways in which a flow can get at the header without an endpoint's reply. */
const TAKES_HEADER = /replyChannel|\.MessagingTemplate$|^(header-channels-to-string|routing-slip)$/;

const isChannel = ({ kind }: Definition): boolean => kind.endsWith('channel');
const isEndpoint = ({ element }: Definition): boolean => element.roles?.includes(STEP) === true;

export function reach(start: Definition | undefined, graph: Graph): Reach {
  const found: Reach = { replies: false, synchronous: true, linear: true };
  const seen = new Set<Definition>();
  const unknown = (): void => void Object.assign(found, { replies: true, synchronous: false, linear: false });
  const readers = readersByChannel(graph);

  const visit = (definition: Definition | undefined): void => {
    if (definition === undefined || seen.has(definition) || definition.kind === 'poller') return;
    seen.add(definition);
    if (isChannel(definition)) channel(definition);
    for (const part of parts(definition)) {
      if (isEndpoint(part)) endpoint(part);
      if ([part.element.name, ...[...part.settings.values()].map(({ text }) => text)].some(takesHeader)) unknown();
      for (const need of part.needs) {
        const leads = need.kind === 'bean' || (need.kind === 'channel' && need.direction === 'output');
        const target = leads ? graph.find(need.name) : undefined;
        // A handler that holds a channel may pass the request on whenever it likes.
        if (need.kind === 'bean' && target && isChannel(target)) found.synchronous = found.linear = false;
        visit(target);
      }
    }
  };

  const channel = (definition: Definition): void => {
    const whole = [...definition.walk()];
    if (definition.kind !== 'channel' || whole.some((part) => part.has('task-executor'))) found.synchronous = false;
    if (!/^(publish-subscribe-)?channel$/.test(definition.element.name)) unknown();
    if (definition.element.name !== 'channel' || whole.some(({ element }) => TAPS.has(element.name))) {
      found.linear = false;
    }
    for (const reader of readers.get(definition) ?? []) {
      if (isEndpoint(reader)) visit(reader);
      else unknown();
    }
  };

  const endpoint = (definition: Definition): void => {
    const { name } = definition.element;
    if (definition.parent === undefined && repliesToHeader(definition)) found.replies = true;
    if (!PASSES_ONE.test(name) || definition.has('advice')) found.linear = false;
    if (!PASSES_ONE.test(name) && !PASSES_MANY.test(name)) found.synchronous = false;
    // A router's channels may come from the message, or be changed while it runs.
    if (name.endsWith('router') && name !== 'recipient-list-router') for (const each of readers.keys()) visit(each);
  };

  if (start === undefined || !isChannel(start)) unknown();
  visit(start);
  for (const tap of graph.definitions.filter(({ element }) => TAPS.has(element.name))) {
    found.linear = false;
    visit(tap);
  }
  return found;
}

function takesHeader(text: string): boolean {
  return TAKES_HEADER.test(text);
}

/** A definition and what is inside it, but for a poller: its error channel never gets a message that has a caller. */
function* parts(definition: Definition): Generator<Definition> {
  yield definition;
  for (const [slot, children] of definition.slots) {
    if (slot !== 'poller') for (const child of children) yield* parts(child);
  }
}

/** Whatever may take messages from each channel: endpoints, gateways that await replies there, and beans that hold a queue. */
function readersByChannel(graph: Graph): Map<Definition, Definition[]> {
  const readers = new Map<Definition, Definition[]>();
  for (const definition of graph.definitions) {
    for (const need of [...definition.walk()].flatMap(({ needs }) => needs)) {
      const target = graph.find(need.name);
      const reads =
        need.kind === 'channel'
          ? need.direction === 'input'
          : need.kind === 'bean' && target?.kind === 'pollable channel';
      if (target !== undefined && reads) readers.set(target, [...(readers.get(target) ?? []), definition]);
    }
  }
  return readers;
}

function repliesToHeader(endpoint: Definition): boolean {
  const { attributes } = endpoint.element;
  const output = ['output-channel', 'reply-channel'].find((name) => attributes[name]?.state === 'supported');
  if (output === undefined || (endpoint.parent === undefined && endpoint.has(output))) return false;
  const last = endpoint.children('steps').at(-1);
  return last === undefined || repliesToHeader(last);
}
