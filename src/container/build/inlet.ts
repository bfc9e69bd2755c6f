// The way into a flow for messages that a peer pushes, and then expects to hear about.
import type { BuildContext } from '../../config/build-context.js';
import type { MessageChannel } from '../../messaging/channel.js';
import { toError } from '../../messaging/failures.js';
import { ErrorMessage, type HeaderValues, type Message, NO_HEADERS } from '../../messaging/message.js';
import { observed } from '../../messaging/observation.js';
import { after, attempt, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { onlyLogs } from '../../messaging/publish-subscribe-channel.js';
import type { Runtime } from '../../messaging/runtime.js';
import { type GatewaySettings, InboundGateway } from './gateway.js';
import { historyStamp } from './history.js';
import { siteOf } from './site.js';

/**
 * How a message ended. Acknowledge it unless it `failed`: its flow, or the context's own error flow, has dealt with it.
 * A failure has been logged and counted already.
 */
export type Outcome =
  { readonly failed: false; readonly reply?: Message | undefined } | { readonly failed: true; readonly error: Error };

export interface Delivery {
  /** Tells the peer: sends the reply, acknowledges or rejects. The message is in flight until this has ended. */
  settle?(outcome: Outcome): Pending;
  /** Wraps the flow and its error flow, as retry advice or a transaction does. What it throws is a failure. */
  around?: ((flow: () => MaybePromise<Message | undefined>) => MaybePromise<Message | undefined>) | undefined;
  /** More headers for the error message of a one-way flow, such as the message as it came. */
  errorHeaders?(): HeaderValues;
  /** Makes the error message, in place of the usual one. */
  errorMessage?(error: Error, message: Message | undefined): MaybePromise<Message>;
}

/** What an inlet leads to. Both give the reply, if there is one, and throw if the message has not been dealt with. */
export interface Route {
  send(message: Message, delivery: Delivery): MaybePromise<Message | undefined>;
  recover(error: Error, message: Message | undefined, delivery: Delivery): MaybePromise<Message | undefined>;
}

const DONE: Outcome = { failed: false };
const PLAIN: Delivery = {};

/** Runs flows and counts them. It sets no bound: its user takes from the peer only as many as may be in flight. */
export class Inlet {
  /** Messages that have come in and have yet to be settled. */
  inFlight = 0;
  readonly #runtime: Runtime;
  readonly #label: string;
  #isOpen = false;
  #waiters: (() => void)[] = [];

  constructor(
    context: BuildContext,
    private readonly route: Route,
  ) {
    this.#runtime = context.runtime;
    this.#label = context.definition.label;
    void context.runtime.started.then(() => (this.#isOpen = true));
  }

  /** Never throws, and gives a promise only if the flow or `settle` did. Until the context has started, it waits. */
  deliver(message: Message, delivery = PLAIN): MaybePromise<Outcome> {
    return this.#run(() => this.#flow(message, delivery), delivery);
  }

  /** `deliver` or `fail`, for a conversion that may wait. The message is in flight meanwhile. */
  deliverLater(convert: () => Promise<Message>, delivery = PLAIN): MaybePromise<Outcome> {
    const flow = (): Promise<Message | undefined> =>
      convert().then(
        (message) => this.#flow(message, delivery),
        (error: unknown) => this.route.recover(toError(error), undefined, delivery),
      );
    return this.#run(flow, delivery);
  }

  /** For what could not be made into a message: the error goes where a flow's would. */
  fail(error: unknown, delivery = PLAIN): MaybePromise<Outcome> {
    return this.#run(() => this.route.recover(toError(error), undefined, delivery), delivery);
  }

  /** Resolves once nothing is in flight. */
  settled(): Promise<void> {
    return this.inFlight === 0 ? Promise.resolve() : new Promise((resolve) => this.#waiters.push(resolve));
  }

  #flow(message: Message, delivery: Delivery): MaybePromise<Message | undefined> {
    return attempt(
      () => this.route.send(message, delivery),
      (error) => this.route.recover(toError(error), message, delivery),
    );
  }

  #run(flow: () => MaybePromise<Message | undefined>, delivery: Delivery): MaybePromise<Outcome> {
    const runtime = this.#runtime;
    if (!this.#isOpen) return runtime.started.then(() => this.#run(flow, delivery));
    this.inFlight++;
    runtime.activity.begin();
    const { around } = delivery;
    const succeed = (reply: Message | undefined): MaybePromise<Outcome> =>
      this.#settle(reply === undefined ? DONE : { failed: false, reply }, delivery);
    const fail = (thrown: unknown): MaybePromise<Outcome> => this.#settle(this.#failure(thrown), delivery);
    let result;
    try {
      result = runtime.asNewFlow(around === undefined ? flow : () => around(flow));
    } catch (error) {
      return fail(error);
    }
    return result instanceof Promise ? result.then(succeed, fail) : succeed(result);
  }

  #settle(outcome: Outcome, delivery: Delivery): MaybePromise<Outcome> {
    const settling = attempt(
      () => delivery.settle?.(outcome),
      (error) => void (outcome = this.#failure(error, `${this.#label} could not settle a message`)),
    );
    return after(settling, () => {
      this.#runtime.activity.end();
      if (--this.inFlight === 0 && this.#waiters.length > 0) for (const wake of this.#waiters.splice(0)) wake();
      return outcome;
    });
  }

  #failure(thrown: unknown, prefix?: string): Outcome {
    const error = toError(thrown);
    if (!this.#runtime.wasUnhandled(error)) this.#runtime.reportFailure(error, prefix);
    return { failed: true, error };
  }
}

/** To a channel, with no reply. */
export function oneWay(
  context: BuildContext,
  channel: Pick<MessageChannel, 'send'>,
  errorChannel: MessageChannel | undefined,
  sendTimeout: number,
): Route {
  const stamp = historyStamp(context);
  const site = siteOf('pushed source', context);
  const pass = (message: Message): Pending => channel.send(stamp?.(message) ?? message, sendTimeout);
  return {
    send: (message) => observed(site, message, pass, undefined) as MaybePromise<undefined>,
    recover(error, message, delivery) {
      if (errorChannel === undefined || onlyLogs(errorChannel)) throw error;
      const failure =
        delivery.errorMessage?.(error, message) ??
        new ErrorMessage(error, delivery.errorHeaders?.() ?? NO_HEADERS, message);
      const sending = after(failure, (made) => errorChannel.send(made, sendTimeout));
      return after(sending, () => ifHandled(context, error, undefined));
    },
  };
}

/** To a request channel, giving the reply of the flow or of its error flow. */
export function twoWay(context: BuildContext, settings: GatewaySettings): Route {
  const { errorChannel } = settings;
  // Apart, so that the error is at hand when the error flow has ended.
  const asking = new InboundGateway(context, { ...settings, errorChannel: undefined });
  const recovering = new InboundGateway(context, settings);
  const unasked = oneWay(context, settings.requestChannel, errorChannel, settings.requestTimeout ?? -1);
  return {
    send: (message) => asking.request(message),
    recover(error, message, delivery) {
      // As in Spring, no reply is awaited for what never became a request.
      if (message === undefined) return unasked.recover(error, message, delivery);
      if (errorChannel === undefined || onlyLogs(errorChannel)) throw error;
      const failing = after(delivery.errorMessage?.(error, message), (made) => recovering.fail(error, message, made));
      return after(failing, (reply) => ifHandled(context, error, reply));
    },
  };
}

function ifHandled<T>({ runtime }: BuildContext, error: Error, result: T): T {
  if (runtime.wasUnhandled(error)) throw error;
  return result;
}
