// What every way into a flow shares, when the caller is still there: a gateway, a server's endpoint, an enricher.
import { required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { inputChannel, outputChannel, timeout } from '../../config/kinds.js';
import { type MessageChannel, type MessageHandler, NullChannel } from '../../messaging/channel.js';
import { MessageHandlingException, MessageTimeoutException, MessagingException } from '../../messaging/exceptions.js';
import { correlateReply, type Exchange, exchange } from '../../messaging/exchange.js';
import { toError } from '../../messaging/failures.js';
import type { Component } from '../../messaging/managed.js';
import { ErrorMessage, type Message, NO_HEADERS } from '../../messaging/message.js';
import { observed, type Site } from '../../messaging/observation.js';
import { after, attempt, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { PollerSettings } from '../../messaging/poller.js';
import { QueueChannel } from '../../messaging/queue-channel.js';
import { DEFAULT_TIMEOUT, type Runtime } from '../../messaging/runtime.js';
import { PeriodicTrigger } from '../../messaging/trigger.js';
import { polling, subscription } from './consumer-endpoint.js';
import { STEP } from './consumer.js';
import { historyStamp, type Stamp } from './history.js';
import { siteOf } from './site.js';

/** Spread these into an element's attributes, and hand its values to `inboundGateway`. */
export const gatewayAttributes = {
  'request-channel': required(outputChannel('Where requests go.')),
  'reply-channel': inputChannel('A channel that replies come by, besides the replyChannel header.', { creates: false }),
  'error-channel': outputChannel('Receives failures in place of the caller, who gets the reply of its flow.'),
  'request-timeout': timeout('How long to wait for room in a full queue.'),
  'reply-timeout': timeout('How long to wait for the reply, once the send has returned.'),
};

export interface GatewaySettings {
  /** Who is asking, for logs; by default the element. */
  readonly label?: string | undefined;
  readonly requestChannel: MessageChannel;
  readonly replyChannel?: MessageChannel | undefined;
  readonly errorChannel?: MessageChannel | undefined;
  readonly requestTimeout?: number | undefined;
  readonly replyTimeout?: number | undefined;
  /** Makes no reply a `MessageTimeoutException`, which goes to the error channel like any failure. */
  readonly errorOnTimeout?: boolean | undefined;
  readonly mayEndWithoutReply?: Exchange['mayEndWithoutReply'];
  /** How to wait for the error flow's reply, where that differs from the wait for the request's. */
  readonly errorFlow?: Pick<Exchange, 'replyTimeout' | 'mayEndWithoutReply'> | undefined;
}

/** Timeouts for one call, in place of the gateway's. */
export type Timeouts = Pick<GatewaySettings, 'requestTimeout' | 'replyTimeout'>;

/** Sends messages into a flow, and counts each as in flight until its caller has the outcome. */
export class InboundGateway {
  readonly #runtime: Runtime;
  readonly #via: Exchange;
  readonly #stamp: Stamp | undefined;
  readonly #site: Site | undefined;
  #correlate: (() => void) | undefined;

  constructor(
    context: BuildContext,
    private readonly settings: GatewaySettings,
  ) {
    const { label = context.definition.label, requestChannel, replyChannel, mayEndWithoutReply } = settings;
    const { requestTimeout = DEFAULT_TIMEOUT, replyTimeout = DEFAULT_TIMEOUT } = settings;
    this.#runtime = context.runtime;
    this.#via = { label, requestChannel, requestTimeout, replyTimeout, mayEndWithoutReply };
    // A consumer that asks another flow, as an enricher does, is in the history already.
    if (!context.definition.element.roles?.includes(STEP)) {
      this.#stamp = historyStamp(context);
      this.#site = siteOf('gateway', context);
    }
    if (replyChannel !== undefined) this.#correlate = context.service(correlators)(replyChannel);
  }

  /** One way. A failure goes to the error channel, and is thrown only if there is none or its flow fails too. */
  send(given: Message, requestTimeout = this.#via.requestTimeout): Pending {
    const message = this.#stamp?.(given) ?? given;
    const { errorChannel } = this.settings;
    const deliver = (): Pending => observed(this.#site, message, this.#pass, requestTimeout);
    if (errorChannel === undefined) return this.#runtime.activity.track(deliver());
    return this.#runtime.activity.track(
      attempt(deliver, (error) => errorChannel.send(errorMessage(error, message), requestTimeout)),
    );
  }

  /**
   * Gives the reply, or undefined if none came in time. A failure anywhere in the flow goes to the error channel, whose
   * reply is given instead; with no error channel it is thrown.
   */
  request(given: Message, timeouts?: Timeouts): MaybePromise<Message | undefined> {
    const message = this.#stamp?.(given) ?? given;
    if (this.#correlate !== undefined) {
      this.#correlate();
      this.#correlate = undefined;
    }
    const own = this.#via;
    const via = timeouts && {
      ...own,
      requestTimeout: timeouts.requestTimeout ?? own.requestTimeout,
      replyTimeout: timeouts.replyTimeout ?? own.replyTimeout,
    };
    return this.#runtime.activity.track(
      attempt(
        () => observed(this.#site, message, this.#exchange, via ?? own),
        (error) => this.#recover(error, via ?? own, message),
      ),
    );
  }

  /** Treats a failure that the caller found, such as a request that it cannot read, as `request` treats the flow's. */
  fail(error: unknown, request?: Message, failure?: Message): MaybePromise<Message | undefined> {
    return this.#runtime.activity.track(this.#recover(error, this.#via, request, failure));
  }

  readonly #pass = (message: Message, timeout: number): Pending => this.settings.requestChannel.send(message, timeout);

  readonly #exchange = (message: Message, via: Exchange): MaybePromise<Message | undefined> => {
    const reply = exchange(this.#runtime, via, message);
    if (!this.settings.errorOnTimeout) return reply;
    return after(reply, (given) => given ?? timedOut(`${via.label} got no reply in time`, message));
  };

  #recover(
    error: unknown,
    via: Exchange,
    request: Message | undefined,
    made?: Message,
  ): MaybePromise<Message | undefined> {
    const { errorChannel, errorOnTimeout } = this.settings;
    if (errorChannel === undefined) {
      // The failed message's errorChannel header is this finished exchange; whoever is upstream needs the request's own.
      if (!(error instanceof MessagingException) || request?.header('errorChannel') === undefined) throw error;
      throw new MessageHandlingException(error.message, request, error);
    }
    const failure = made ?? errorMessage(error, request);
    const errorFlow = { ...via, requestChannel: errorChannel, ...this.settings.errorFlow };
    const reply = attempt(
      () => exchange(this.#runtime, errorFlow, failure),
      (second) => {
        // The error flow passed its message back unchanged; it did not fail.
        if (second === failure.payload) throw second;
        throw new MessagingException(
          `The error flow of ${via.label} failed: ${toError(second).message}`,
          failure,
          second,
        );
      },
    );
    return after(reply, (given) => {
      if (given?.payload instanceof Error) throw given.payload;
      if (given === undefined && errorOnTimeout) timedOut(`${via.label} got no reply from its error flow`, request);
      return given;
    });
  }
}

/** The gateway of an element that has `gatewayAttributes`. */
export function inboundGateway(
  values: Pick<Values<typeof gatewayAttributes>, 'request-channel'> & Partial<Values<typeof gatewayAttributes>>,
  context: BuildContext,
  { errorOnTimeout }: Pick<GatewaySettings, 'errorOnTimeout'> = {},
): InboundGateway {
  return new InboundGateway(context, {
    requestChannel: values['request-channel'],
    replyChannel: values['reply-channel'],
    errorChannel: values['error-channel'],
    requestTimeout: values['request-timeout'],
    replyTimeout: values['reply-timeout'],
    errorOnTimeout,
  });
}

function errorMessage(error: unknown, request: Message | undefined): ErrorMessage {
  return new ErrorMessage(toError(error), request?.shared ?? NO_HEADERS, request);
}

function timedOut(text: string, request: Message | undefined): never {
  throw new MessageTimeoutException(text, request);
}

const REPLY_POLLER = new PollerSettings(new PeriodicTrigger(10), undefined, -1, undefined, undefined);

/**
 * Gives the way to start passing a channel's replies to their callers. As in Spring that waits for the first request,
 * since a gateway that only sends, or only receives, must leave the channel alone. Gateways share a channel's one correlator.
 */
function correlators(context: BuildContext): (channel: MessageChannel) => () => void {
  const { runtime } = context;
  const correlate: MessageHandler = (reply) => correlateReply(runtime, reply);
  const starters = new Map<MessageChannel, () => void>();
  const starterFor = (channel: MessageChannel): (() => void) => {
    let correlator: Component | undefined;
    const begin = (): void => {
      if (correlator !== undefined) return;
      const made =
        channel instanceof QueueChannel
          ? polling(channel, () => correlate, REPLY_POLLER, context)
          : subscription(channel, () => correlate);
      made.start();
      correlator = made;
    };
    // The reply to a request that one version sent may come by the channel of a later one.
    const carried = context.carry('replies', () => ({ awaited: false, versions: new Set<() => void>() }), channel.name);
    const { state } = carried;
    carried.onTakeOver(() => {
      state.versions.add(begin);
      if (state.awaited) runtime.detach(begin);
    });
    context.onDestroy(() => (state.versions.delete(begin), correlator?.stop()));
    return () => {
      state.awaited = true;
      for (const each of [begin, ...state.versions]) each();
    };
  };
  return (channel) => {
    if (!starters.has(channel)) starters.set(channel, channel instanceof NullChannel ? () => {} : starterFor(channel));
    return starters.get(channel) as () => void;
  };
}
