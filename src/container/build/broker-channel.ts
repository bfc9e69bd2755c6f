import { type MessageHandler, SubscribableChannel } from '../../messaging/channel.js';

/** Sends to the broker, and passes what comes from it to the subscribers of a channel of its own. */
export class BrokerChannel extends SubscribableChannel {
  onSubscribe: (() => void) | undefined;

  constructor(
    readonly local: SubscribableChannel,
    origin: string,
    protected readonly deliver: MessageHandler,
  ) {
    super(local.name, origin);
  }

  override get subscriberCount(): number {
    return this.local.subscriberCount;
  }

  override subscribe(handler: MessageHandler, order?: number): () => void {
    const unsubscribe = this.local.subscribe(handler, order);
    this.onSubscribe?.();
    return unsubscribe;
  }
}
