import { Activity } from './activity.js';
import { MessageChannel } from './channel.js';
import type { Cancel, Clock } from './clock.js';
import { Events } from './events.js';
import { DestinationResolutionException, MessagingException, NoSuchBeanDefinitionException } from './exceptions.js';
import { causeChain, toError, untoldCauses, userStack } from './failures.js';
import type { Link } from './link.js';
import type { Log } from './log.js';
import { ErrorMessage, type Message, NO_HEADERS } from './message.js';
import { Observation } from './observation.js';
import { attempt, type Pending } from './pending.js';
import type { StoreInspection } from './store-inspection.js';

/** Spring's default for every send, receive and reply timeout, in milliseconds. */
export const DEFAULT_TIMEOUT = 30_000;

/** For state that outlives a version of a context, and that another context in the process must not see. */
export function perFamily<T>(create: () => T): (runtime: Runtime) => T {
  const made = new WeakMap<object, T>();
  return ({ family }) => made.get(family) ?? (made.set(family, create()).get(family) as T);
}

/** What the parts of one running context share. Two contexts, or two versions of one, have one each. */
export class Runtime {
  readonly activity = new Activity();
  readonly events = new Events(this);
  readonly observation = new Observation();
  /** By name and by alias. */
  readonly channels = new Map<string, MessageChannel>();
  /** Asked for a name that `channels` lacks, such as the token of a reply channel. */
  readonly channelResolvers: ((name: string) => MessageChannel | undefined)[] = [];
  /** The connections to servers that the context depends on. */
  readonly links = new Set<Link>();
  /** The persistent message stores, with their dead letters. */
  readonly stores = new Set<StoreInspection>();
  /** Runs work apart from the flow that set it off. Whatever follows a flow across `await` replaces this. */
  asNewFlow = <T>(work: () => T): T => work();
  /** A new version of a running context waits until it has started in full, and retires when the next takes over. */
  standing: 'waiting' | 'serving' | 'retired' = 'serving';
  markStarted!: () => void;
  /** Resolves once everything has started. A socket is bound before that, and holds early callers until then. */
  readonly started = new Promise<void>((resolve) => (this.markStarted = resolve));
  readonly #unhandled = new WeakSet<Error>();

  constructor(
    readonly log: Log,
    readonly clock: Clock,
    /** Stands for the context through its reloads: its versions have the same one, and no other context has. */
    readonly family: object = {},
  ) {}

  /** Takes a channel or a channel's name, as found in a header or returned by a router. */
  findChannel(target: unknown): MessageChannel | undefined {
    if (target instanceof MessageChannel) return target.retired ? (this.channels.get(target.name) ?? target) : target;
    if (typeof target !== 'string') return undefined;
    let channel = this.channels.get(target);
    for (const resolve of this.channelResolvers) channel ??= resolve(target);
    return channel?.retired ? this.findChannel(channel) : channel;
  }

  channel(target: unknown): MessageChannel {
    const channel = this.findChannel(target);
    if (channel !== undefined) return channel;
    if (typeof target !== 'string') {
      throw new DestinationResolutionException(`a ${typeof target} is not a channel or its name`);
    }
    const text = `no channel named "${target}"`;
    throw new DestinationResolutionException(text, undefined, new NoSuchBeanDefinitionException(text));
  }

  /**
   * Ends a flow that failed with no sender left to tell. The error goes to the failed message's `errorChannel` header,
   * else to `fallback`, else to the global error channel. This never throws.
   */
  publishFailure(thrown: unknown, original?: Message, fallback?: MessageChannel): Pending {
    const error = toError(thrown);
    const failed = (error instanceof MessagingException ? error.failedMessage : undefined) ?? original;
    return attempt(
      () => {
        const channel = this.channel(failed?.header('errorChannel') ?? fallback ?? 'errorChannel');
        return channel.send(new ErrorMessage(error, NO_HEADERS, original), DEFAULT_TIMEOUT);
      },
      (second) => {
        this.logError(second, 'The error flow failed too');
        this.reportFailure(error);
      },
    );
  }

  /** Logs a failure that nothing handled, and counts its message as failed. */
  reportFailure(thrown: unknown, prefix?: string): void {
    this.activity.failed++;
    if (thrown instanceof Error) this.#unhandled.add(thrown);
    this.logError(thrown, prefix);
  }

  /** Whether an error that was sent to an error channel ended up as a failure that nothing handled. */
  wasUnhandled(error: Error): boolean {
    return this.#unhandled.has(error);
  }

  logError(thrown: unknown, prefix?: string): void {
    const chain = causeChain(thrown);
    const error = chain[0] as Error;
    const failed = error instanceof MessagingException ? error.failedMessage : undefined;
    this.log.error(
      {
        error: error.name,
        messageId: failed?.id,
        payload: failed?.payload,
        cause: untoldCauses(error),
        stack: chain.map(userStack).findLast(Boolean),
      },
      prefix === undefined ? error.message : `${prefix}: ${error.message}`,
    );
  }

  /** Runs a flow that has no sender, such as one that a timer starts: it is counted, and its failure is published. */
  detach(flow: () => Pending, original?: Message, fallback?: MessageChannel): void {
    void this.activity.track(
      attempt(
        () => this.asNewFlow(flow),
        (error) => this.publishFailure(error, original, fallback),
      ),
    );
  }

  /** `detach`, after a delay. Whoever holds the message meanwhile says so through a `Holder`. */
  later(delay: number, flow: () => Pending, original?: Message): Cancel {
    return this.clock.schedule(delay, () => this.detach(flow, original));
  }
}
