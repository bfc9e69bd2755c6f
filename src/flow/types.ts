// How the type of the payload passes from step to step. The options of each element are in elements.ts, which is generated.
import type { File } from '../expression/java/file.js';
import type { HeaderValues, Message } from '../messaging/message.js';
import type { Declarations, KeepsPayload, Sinks, Steps } from './elements.js';

declare const brand: unique symbol;

/** A flow or a declaration: what a flows file exports. */
export interface Part {
  readonly [brand]: true;
}

type Handler<T, R> = (payload: T, message: Message<T>) => R;
type GroupHandler<T, R> = (payloads: T[], messages: Message<T>[]) => R;
type Maybe<T> = T | PromiseLike<T>;

/** The payload that goes on when a handler returns `R`. */
export type Result<R> =
  Awaited<R> extends infer V ? (V extends Message<infer P> ? P : V extends null | undefined | void ? never : V) : never;

type Item<T> = T extends string | Uint8Array
  ? T
  : T extends Iterable<infer I> | AsyncIterable<infer I>
    ? Result<I>
    : Result<T>;

/** The elements whose payload has one type, whatever their options. */
interface Payloads {
  'int:object-to-string-transformer': string;
  'int-file:file-to-bytes-transformer': Buffer;
  'int-file:file-to-string-transformer': string;
  'int-file:inbound-channel-adapter': File;
  'int-file:tail-inbound-channel-adapter': string;
  'int-ftp:inbound-channel-adapter': File;
  'int-mail:mail-to-string-transformer': string;
  'int-sftp:inbound-channel-adapter': File;
  'int-stream:stdin-channel-adapter': string;
}

export type PayloadOf<Name> = Name extends keyof Payloads ? Payloads[Name] : unknown;

/** Options may be left out if none is required. */
export type Given<O> = Record<never, never> extends O ? [options?: O] : [options: O];

/** The options of an element whose function is an argument. */
export type Rest<O, Also extends string = never> = Omit<O, 'ref' | 'method' | 'expression' | Also>;

export type ChannelOptions = Omit<Declarations['int:channel'], 'id'>;

type AggregateOptions<T> = Rest<Steps<T>['int:aggregator'], 'correlationStrategy' | 'releaseStrategy'> & {
  readonly correlationStrategy?: string | Handler<T, unknown>;
  readonly releaseStrategy?: string | GroupHandler<T, Maybe<boolean>>;
};

/** Steps that go on from a point of another flow, or the name of a channel to send to. */
export type Branch<T> = string | ((flow: Flow<T>) => Part);

type Outcome<B> = B extends (flow: never) => Flow<infer P> ? P : never;

type Key = string | number | boolean;
type Keys<K> = `${Extract<Awaited<K> extends readonly (infer Each)[] ? Each : Awaited<K>, Key>}`;

/** What branches must also be: one for each key that there can be, or else a default, and none for any other. */
type Covering<Given extends PropertyKey, K extends string> = string extends Given
  ? unknown
  : Record<'default' extends Given ? never : Exclude<K, `${Extract<Given, Key>}`>, unknown> &
      Record<Exclude<Given & string, K | 'default'>, never>;

/** A flow whose messages, at this point, have payloads of type `T`. Each point can be continued once. */
export interface Flow<T> extends Part {
  /** Replaces the payload. To return nothing is a failure. */
  transform<R extends NonNullable<unknown>>(
    transformer: Handler<T, R>,
    options?: Rest<Steps<T>['int:transformer']>,
  ): Flow<Result<R>>;

  /** Calls a service, whose result goes on. With none, the message ends here. */
  handle<R>(service: Handler<T, R>, options?: Rest<Steps<T>['int:service-activator']>): Flow<Result<R>>;

  filter<U extends T>(
    test: (payload: T, message: Message<T>) => payload is U,
    options?: Rest<Steps<T>['int:filter']>,
  ): Flow<U>;
  filter(test: Handler<T, Maybe<boolean>>, options?: Rest<Steps<T>['int:filter']>): Flow<T>;

  /** Adds headers. Those that the message has stay, unless `defaultOverwrite` is set. */
  enrichHeaders(
    headers: HeaderValues | Handler<T, Maybe<HeaderValues>>,
    options?: Rest<Steps<T>['int:header-enricher']>,
  ): Flow<T>;

  /** Sends a message for each item of what the function gives, or of the payload. */
  split<R>(splitter: Handler<T, R>, options?: Rest<Steps<T>['int:splitter']>): Flow<Item<Result<R>>>;
  split(options?: Rest<Steps<T>['int:splitter']>): Flow<Item<T>>;

  /** Collects related messages, and sends what the function makes of each group, or the list of its payloads. */
  aggregate<R>(combine: GroupHandler<T, R>, options?: AggregateOptions<T>): Flow<Result<R>>;
  aggregate(options?: AggregateOptions<T>): Flow<T[]>;

  /** Sends each message down the branch of its key. What comes out of the branches goes on to the next step. */
  route<K extends Maybe<Key | readonly Key[] | null | undefined>, B extends Readonly<Record<string, Branch<T>>>>(
    choose: Handler<T, K>,
    branches: B & NoInfer<Covering<keyof B, Keys<K>>>,
    options?: Rest<Sinks<T>['int:router'], 'mapping'>,
  ): Flow<Outcome<B[keyof B]>>;
  /** Sends each message to the channels that the function names. */
  route(choose: Handler<T, Maybe<string | readonly string[] | null | undefined>>): Part;

  /** Sends each message down every branch. What comes out of the branches goes on to the next step. */
  publish<const B extends readonly Branch<T>[]>(
    branches: B,
    options?: Omit<Declarations['int:publish-subscribe-channel'], 'id'>,
  ): Flow<Outcome<B[number]>>;

  /** Shows each message to a branch, whose results are dropped, before it goes on. */
  wireTap(branch: Branch<T>): Flow<T>;

  /** Passes through a channel. Options declare it; without them it is declared elsewhere, or is a direct one. */
  channel(name: string, options?: ChannelOptions): Flow<T>;
  channel(options: ChannelOptions): Flow<T>;

  /** Any element that takes a message and may give one. */
  via<Name extends keyof Steps<T>>(
    element: Name,
    ...options: Given<Steps<T>[Name]>
  ): Flow<Name extends KeepsPayload ? T : PayloadOf<Name>>;

  /** Ends the flow in an outbound adapter, or a router. */
  to<Name extends keyof Sinks<T>>(element: Name, ...options: Given<Sinks<T>[Name]>): Part;

  /** Ends the flow in a channel that something else reads. */
  toChannel(name: string): Part;

  /** Says what the payload is, where that cannot be inferred. Nothing checks it as messages pass. */
  as<U extends T>(): Flow<U>;
}
