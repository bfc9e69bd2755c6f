import type { MessageChannel } from './channel.js';
import { DestinationResolutionException } from './exceptions.js';
import { type HeaderValues, mergeHeaders, Message, NO_HEADERS } from './message.js';
import { after, inTurn, type Pending } from './pending.js';
import { nextLeg } from './routing-slip.js';
import type { Runtime } from './runtime.js';

/** Where an endpoint's replies go: its output channel, else the next stop of the routing slip, else the `replyChannel` header. */
export class Output {
  constructor(
    private readonly runtime: Runtime,
    readonly channel: MessageChannel | undefined,
    readonly timeout: number,
  ) {}

  /**
   * Sends a message exactly as it is, but for moving its routing slip on.
   * @param result What the handler returned, which a slip's expressions see as `reply`.
   */
  send(reply: Message, request: Message, result: unknown = reply): Pending {
    if (this.channel !== undefined) return this.channel.send(reply, this.timeout);
    const slip = request.shared.routingSlip ?? reply.shared.routingSlip;
    if (slip === undefined) return this.#sendBack(reply, request);
    return after(nextLeg(slip, request, result), (leg) =>
      leg === undefined
        ? this.#sendBack(reply, request)
        : this.runtime.channel(leg.target).send(reply.withHeaders({ routingSlip: leg.slip }), this.timeout),
    );
  }

  #sendBack(reply: Message, request: Message): Pending {
    const target = request.header('replyChannel') ?? reply.header('replyChannel');
    if (target === undefined) {
      throw new DestinationResolutionException('there is a reply, but no output-channel and no replyChannel header');
    }
    // A name is that of a channel where the flow goes on.
    if (typeof target !== 'string') this.runtime.observation.replied(reply);
    return this.runtime.channel(target).send(reply, this.timeout);
  }

  /**
   * Sends what a handler returned: a payload, a message, or a list with messages in it, which go one by one.
   * @param inherited The request's headers that the reply keeps. A returned message's own headers win over them.
   */
  reply(result: unknown, request: Message, inherited = request.shared): Pending {
    if (typeof result === 'object' && Array.isArray(result) && result.some((item) => item instanceof Message)) {
      return inTurn(result, (item) => this.send(toReply(item, inherited), request, item));
    }
    return this.send(toReply(result, inherited), request, result);
  }
}

export function toReply(result: unknown, inherited: HeaderValues): Message {
  if (!(result instanceof Message)) return new Message(result, inherited);
  if (inherited === NO_HEADERS || inherited === result.shared) return result;
  return new Message(result.payload, mergeHeaders(inherited, result.shared));
}
