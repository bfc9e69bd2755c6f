// What one method of a gateway does when it is called.
import type { Reach } from '../../../config/graph/reach.js';
import type { BuildContext } from '../../../config/build-context.js';
import type { GatewayOptions } from '../../../container/build/gateway-decorator.js';
import { type GatewaySettings, InboundGateway, type Timeouts } from '../../../container/build/gateway.js';
import type { MessageChannel } from '../../../messaging/channel.js';
import {
  IllegalArgumentException,
  IllegalStateException,
  MessagingException,
  RuntimeException,
  Throwable,
} from '../../../messaging/exceptions.js';
import { causeChain } from '../../../messaging/failures.js';
import { mergeHeaders, Message, NO_HEADERS } from '../../../messaging/message.js';
import { after, attempt, type MaybePromise } from '../../../messaging/pending.js';
import { QueueChannel } from '../../../messaging/queue-channel.js';
import { DEFAULT_TIMEOUT } from '../../../messaging/runtime.js';
import { Call, type CallValue, type GatewayMethod, type Mapping, toMessage } from './mapping.js';

export type Timeout = number | CallValue;

export interface MethodSettings extends Mapping {
  readonly method: GatewayMethod;
  readonly requestChannel: MessageChannel | undefined;
  readonly replyChannel: MessageChannel | undefined;
  readonly errorChannel: MessageChannel | undefined;
  readonly requestTimeout: Timeout | undefined;
  readonly replyTimeout: Timeout | undefined;
  readonly errorOnTimeout: boolean;
  /** Undefined if nothing says, so that the flow has to. */
  readonly returns: GatewayOptions['returns'];
  /** Whether its caller expects failures as they are, and not their causes. */
  readonly throwsMessagingException: boolean;
}

export type Invoke = (args: readonly unknown[]) => MaybePromise<unknown>;

export function gatewayMethod(
  settings: MethodSettings,
  reachOf: (channel: MessageChannel) => Reach,
  context: BuildContext,
): Invoke {
  const label = `method "${settings.method.name}" of ${context.definition.label}`;
  let send: CallValue | undefined;
  const perform = (call: Call): MaybePromise<unknown> => {
    const receives = call.args.length === 0 && settings.payload === undefined;
    if (receives) return receive(settings, call, label, context);
    return (send ??= sender(settings, label, reachOf, context))(call);
  };
  const rethrow = (error: unknown): never => {
    throw settings.throwsMessagingException ? error : (causeChain(error).find(isUnchecked) ?? error);
  };
  return (args) => attempt(() => perform(new Call(settings.method, args)), rethrow);
}

/** The failure that a caller wants is the handler's own, not the wrappers around it. */
function isUnchecked(error: Error): boolean {
  return !(error instanceof MessagingException) && (error instanceof RuntimeException || !(error instanceof Throwable));
}

function receive(
  settings: MethodSettings,
  call: Call,
  label: string,
  { runtime }: BuildContext,
): MaybePromise<unknown> {
  const { replyChannel, returns } = settings;
  const fix = 'pass an argument, or give it a payload-expression';
  if (returns === 'void') throw new IllegalArgumentException(`${label} has nothing to send: ${fix}`);
  if (!(replyChannel instanceof QueueChannel)) {
    throw new IllegalStateException(`${label} has nothing to send, and no reply queue to receive from: ${fix}`);
  }
  const received = after(milliseconds(settings.replyTimeout, call), (wait) =>
    replyChannel.receive(runtime.activity.draining ? 0 : (wait ?? DEFAULT_TIMEOUT)),
  );
  return after(received, (message) => (returns === 'message' ? message : message?.payload) ?? null);
}

function sender(
  settings: MethodSettings,
  label: string,
  reachOf: (channel: MessageChannel) => Reach,
  context: BuildContext,
): CallValue {
  const { requestChannel, replyChannel, errorChannel, errorOnTimeout, returns } = settings;
  if (requestChannel === undefined) {
    const fix = 'set default-request-channel, add a <method>, or decorate the method with @Gateway';
    throw new MessagingException(`${label} has no request channel: ${fix}`);
  }
  const fixed = (timeout: Timeout | undefined): number | undefined =>
    typeof timeout === 'number' ? timeout : undefined;
  const flow = returns === undefined ? reachOf(requestChannel) : undefined;
  const expectsReply = settings.replyTimeout !== undefined || replyChannel !== undefined || errorOnTimeout;
  const gateway = new InboundGateway(context, {
    label,
    requestChannel,
    replyChannel,
    errorChannel,
    errorOnTimeout,
    requestTimeout: fixed(settings.requestTimeout),
    replyTimeout: fixed(settings.replyTimeout),
    ...(flow && !expectsReply && { ...waitFor(flow), errorFlow: errorChannel && waitFor(reachOf(errorChannel)) }),
  });
  const oneWay = returns === 'void' || (flow?.replies === false && !errorOnTimeout);
  return oneWay ? sendOnly(gateway, settings, label) : sendAndReceive(gateway, settings, label);
}

/** A method that may have been void waits only while a reply can still come. */
function waitFor({ replies, synchronous, linear }: Reach): NonNullable<GatewaySettings['errorFlow']> {
  return { replyTimeout: synchronous || !replies ? 0 : DEFAULT_TIMEOUT, mayEndWithoutReply: linear };
}

function sendOnly(gateway: InboundGateway, settings: MethodSettings, label: string): CallValue {
  // Past a queue, the headers are all that can send a failure to the error channel, and a reply nowhere.
  const fallback = mergeHeaders(NO_HEADERS, { replyChannel: 'nullChannel', errorChannel: settings.errorChannel?.name });
  return (call) =>
    after(toMessage(settings, call, label), (mapped) =>
      withTimeouts(settings, call, mapped, ({ payload, shared }, timeouts) => {
        const headers = shared === NO_HEADERS ? fallback : { ...fallback, ...shared };
        return after(gateway.send(new Message(payload, headers), timeouts?.requestTimeout), () => null);
      }),
    );
}

function sendAndReceive(gateway: InboundGateway, settings: MethodSettings, label: string): CallValue {
  const wantsMessage = settings.returns === 'message';
  const result = (reply: Message | undefined): unknown => (wantsMessage ? reply : reply?.payload) ?? null;
  const request = (message: Message, timeouts: Timeouts | undefined): MaybePromise<unknown> =>
    after(gateway.request(message, timeouts), (reply) =>
      !wantsMessage && reply?.payload instanceof Error
        ? after(gateway.fail(reply.payload, message), result)
        : result(reply),
    );
  return (call) => {
    let recovered = false;
    const mapped = attempt<Message | undefined>(
      () => toMessage(settings, call, label),
      (error) => ((recovered = true), gateway.fail(error)),
    );
    return after(mapped, (message) =>
      recovered ? result(message) : withTimeouts(settings, call, message as Message, request),
    );
  };
}

/** Spring lets the headers `sendTimeout` and `receiveTimeout` set the timeouts of one call, and does not pass them on. */
function withTimeouts(
  { requestTimeout, replyTimeout }: MethodSettings,
  call: Call,
  message: Message,
  next: (message: Message, timeouts?: Timeouts) => MaybePromise<unknown>,
): MaybePromise<unknown> {
  const { sendTimeout, receiveTimeout } = message.shared;
  const computed = typeof requestTimeout === 'function' || typeof replyTimeout === 'function';
  if (!computed && sendTimeout === undefined && receiveTimeout === undefined) return next(message);
  const bare = message.withHeaders({ sendTimeout: undefined, receiveTimeout: undefined });
  return after(toMilliseconds(sendTimeout) ?? milliseconds(requestTimeout, call), (request) =>
    after(toMilliseconds(receiveTimeout) ?? milliseconds(replyTimeout, call), (reply) =>
      next(bare, { requestTimeout: request, replyTimeout: reply }),
    ),
  );
}

function milliseconds(timeout: Timeout | undefined, call: Call): MaybePromise<number | undefined> {
  return typeof timeout === 'function' ? after(timeout(call), toMilliseconds) : timeout;
}

function toMilliseconds(value: unknown): number | undefined {
  if (value == null) return undefined;
  const number = ['number', 'bigint', 'string'].includes(typeof value) && value !== '' ? Number(value) : Number.NaN;
  if (!Number.isFinite(number)) throw new IllegalArgumentException('a timeout must be a number of milliseconds');
  return Math.trunc(number);
}
