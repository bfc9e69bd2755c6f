import type { BuildContext } from '../../config/build-context.js';
import { describe } from '../../expression/index.js';
import { type HeaderValues, Message, message as newMessage, setOwn } from '../../messaging/message.js';
import { propagation } from '../../messaging/trace-context.js';
import { isAllowedFromWire } from '../../messaging/wire.js';
import { redeem, withoutSteering } from '../../protocols/serialized.js';
import type { ConnectionFactory } from './connection-factory.js';
import { type Converter, SIMPLE } from './converters.js';
import { asDestination, Destination } from './destination.js';
import { InvalidDestinationException, MessageConversionException } from './exceptions.js';
import { DefaultHeaderMapper, type HeaderMapper } from './headers.js';
import { JmsMessage } from './jms-message.js';
import { Session } from './session.js';

export interface Resolver {
  resolveDestinationName(session: Session, name: string, pubSubDomain: boolean): unknown;
}

export interface Translation {
  readonly 'message-converter'?: Converter | undefined;
  readonly 'header-mapper'?: HeaderMapper | undefined;
  readonly 'destination-resolver'?: Resolver | undefined;
}

const DEFAULT_MAPPER = new DefaultHeaderMapper();
/** What Spring and the brokers add by themselves, and nobody misses. */
const INCIDENTAL = /^(JMS|_|(timestamp|priority|NATIVE_MESSAGE_ID|traceparent|tracestate|baggage)$)/;

/** A bean of the user's may have only the direction that it needs. */
const able = <T>(bean: T, method: keyof T, usual: T): T => (typeof bean[method] === 'function' ? bean : usual);

/** An endpoint's converter, header mapper and destination resolver. */
export class Translator {
  readonly session: Session;
  readonly #converter: Converter;
  readonly #mapper: HeaderMapper;
  /** Set until it has told of a property that was left out, if it is one to tell. */
  #isWatching: boolean;

  constructor(
    factory: ConnectionFactory,
    private readonly given: Translation,
    private readonly context: BuildContext,
  ) {
    this.session = new Session(factory, context);
    this.#converter = given['message-converter'] ?? SIMPLE;
    this.#mapper = given['header-mapper'] ?? DEFAULT_MAPPER;
    this.#isWatching = this.#mapper === DEFAULT_MAPPER && this.#converter === SIMPLE;
  }

  /** Takes a destination or a name, as an attribute or an expression gave it. */
  async destination(given: unknown, isTopic = false): Promise<Destination> {
    const resolver = this.given['destination-resolver'];
    let found = given;
    if (typeof given === 'string' && given !== '') {
      found = resolver
        ? await resolver.resolveDestinationName(this.session, given, isTopic)
        : Destination.named(given, isTopic ? 'topic' : 'queue');
    }
    const destination = asDestination(found);
    if (destination?.name) return destination;
    throw new InvalidDestinationException(
      `${found === '' ? 'empty text' : describe(found)} is not a destination or its name`,
    );
  }

  async body(value: unknown): Promise<JmsMessage> {
    const written = await able(this.#converter, 'toMessage', SIMPLE).toMessage(value, this.session);
    if (written instanceof JmsMessage) return written;
    throw new MessageConversionException(`toMessage gave ${describe(written)}; make a JMS message with the session`);
  }

  async payload(received: JmsMessage, extract = true): Promise<unknown> {
    const { body } = received;
    if (body.kind === 'unreadable') throw new MessageConversionException(`a message cannot be read: ${body.reason}`);
    const payload = extract
      ? await able(this.#converter, 'fromMessage', SIMPLE).fromMessage(received, this.session)
      : received;
    if (payload == null) throw new MessageConversionException(`${received.toString()} gave no payload`);
    return withoutSteering(payload, this.context.runtime);
  }

  async write(message: Message, extract: boolean): Promise<JmsMessage> {
    const written = await this.body(extract ? message.payload : message);
    await able(this.#mapper, 'fromHeaders', DEFAULT_MAPPER).fromHeaders(message.headers, written);
    return written;
  }

  /** @param ownFirst Whether the headers of a whole message in the body win over those that are mapped. */
  async read(received: JmsMessage, extract: boolean, ownFirst = false): Promise<Message> {
    const payload = await this.payload(received, extract);
    const headers = this.#trusted((await able(this.#mapper, 'toHeaders', DEFAULT_MAPPER).toHeaders(received)) ?? {});
    const isWhole = payload instanceof Message;
    if (!isWhole && this.#isWatching && extract) this.#tellOfUnmapped(received);
    const made = isWhole
      ? payload.withHeaders(ownFirst ? { ...headers, ...payload.shared } : headers)
      : newMessage(payload, headers);
    propagation?.extract(made, (name) => received.properties.get(name));
    return made;
  }

  /** For a gateway's reply, which gets the request's headers anyway. */
  quiet(): this {
    this.#isWatching = false;
    return this;
  }

  #trusted(given: object): HeaderValues {
    const headers = {};
    for (const [name, value] of given instanceof Map ? (given as Map<string, unknown>) : Object.entries(given)) {
      const passes =
        isAllowedFromWire(name) || (/^(reply|error)Channel$/.test(name) && redeem(value, this.context.runtime));
      if (passes && value != null) setOwn(headers, name, value);
    }
    return headers;
  }

  /** Before 7.2 Spring mapped them all, so an older file may rely on it. */
  #tellOfUnmapped({ properties }: JmsMessage): void {
    const name = [...properties.keys()].find((each) => !INCIDENTAL.test(each) && each !== 'contentType');
    if (name === undefined) return;
    this.#isWatching = false;
    const { runtime, definition } = this.context;
    const advice =
      'as in Spring 7.2, only those that a DefaultJmsHeaderMapper names become headers; give it "*" for all';
    runtime.log.warn(
      {},
      `${definition.label} left out the JMS property ${JSON.stringify(name.slice(0, 80))}: ${advice}`,
    );
  }
}
