// Channels whose messages pass through a broker, and so between processes.
import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { type MessageHandler, SubscribableChannel } from '../../messaging/channel.js';
import { toError } from '../../messaging/failures.js';
import { Managed } from '../../messaging/managed.js';
import type { Message } from '../../messaging/message.js';
import { exposeOperations } from '../../messaging/operations.js';
import { attempt, inTurn, type Pending } from '../../messaging/pending.js';
import type { Runtime } from '../../messaging/runtime.js';
import { type lifecycle, timing } from './endpoint.js';
import type { Inlet } from './inlet.js';
import { type Listener, Listening } from './listening.js';
import { type MessageSource, SourceChannel } from './source.js';

export interface BrokerSide {
  readonly send: MessageHandler;
  readonly listener: Listener;
  /** Leads to the local channel. */
  readonly inlet: Inlet;
  /** Whether this worker listens; by default, as the element's flow says. */
  readonly isHere?: boolean;
  /** Whether it listens with no subscriber too, since that takes nothing from anyone. */
  readonly listensAlways?: boolean;
}

/**
 * Sends to the broker, and passes what comes from it to the subscribers of a channel of its own. While there are none it
 * takes nothing, so that a process may only send to it, and one whose endpoints stop leaves the messages to the others.
 */
export class BrokerChannel extends SubscribableChannel {
  protected readonly deliver: MessageHandler;
  readonly #side: BrokerSide;
  readonly #runtime: Runtime;
  readonly #listening: Listening;
  readonly #managed: Managed;
  #isOn = false;
  #isListening = false;

  constructor(
    private readonly local: SubscribableChannel,
    side: BrokerSide,
    values: Values<typeof lifecycle>,
    context: BuildContext,
  ) {
    super(local.name, context.definition.origin);
    this.deliver = side.send;
    this.#side = side;
    this.#runtime = context.runtime;
    this.#listening = new Listening(context, side.inlet, side.listener, side.isHere);
    const turn = (isOn: boolean) => (): Pending => ((this.#isOn = isOn), this.#follow());
    const component = { bean: this, start: turn(true), stop: turn(false), handOver: turn(false) };
    const when = timing(side.listener.drains ? 'service' : 'source', values);
    this.#managed = context.manage(new Managed(context.definition.label, when, component));
    exposeOperations(this, ['start', 'stop', 'isRunning']);
  }

  override get subscriberCount(): number {
    return this.local.subscriberCount;
  }

  override subscribe(handler: MessageHandler, order?: number): () => void {
    const follow = (): void => void (this.#isOn && this.#runtime.detach(() => this.#follow()));
    const unsubscribe = this.local.subscribe(handler, order);
    follow();
    return () => (unsubscribe(), follow());
  }

  start(): Pending {
    return this.#managed.start();
  }

  stop(): Pending {
    return this.#managed.stop();
  }

  isRunning(): boolean {
    return this.#managed.isRunning();
  }

  #follow(): Pending {
    const isWanted = this.#isOn && (this.#side.listensAlways === true || this.subscriberCount > 0);
    if (isWanted === this.#isListening) return;
    this.#isListening = isWanted;
    if (!isWanted) return this.#listening.stop();
    return attempt(
      () => this.#listening.start(),
      (error) => {
        this.#isListening = false;
        throw error;
      },
    );
  }
}

/** Each consumer polls the broker for itself, through the channel's interceptors. */
export class PolledBrokerChannel extends SourceChannel {
  constructor(
    name: string,
    origin: string,
    protected readonly deliver: MessageHandler,
    private readonly open: SourceChannel['sourceFor'],
  ) {
    super(name, origin);
  }

  sourceFor(consumer: BuildContext, receiveTimeout: number): MessageSource {
    const source = this.open(consumer, receiveTimeout);
    const originals = new WeakMap<Message, Message>();
    const complete = (message?: Message, error?: Error): Pending =>
      inTurn(this.interceptors.toReversed(), (each) => each.afterReceiveCompletion?.(message, this, error));
    const receive = async (): Promise<Message | undefined> => {
      for (const each of this.interceptors) if ((await each.preReceive?.(this)) === false) return undefined;
      let original: Message | undefined;
      let message;
      try {
        try {
          message = original = await source.receive();
          for (const each of this.interceptors)
            if (message && each.postReceive) message = (await each.postReceive(message, this)) ?? undefined;
        } catch (error) {
          await complete(undefined, toError(error));
          throw error;
        }
        await complete(message);
      } catch (error) {
        if (original !== undefined) await source.settle?.(original, true, true);
        throw error;
      }
      if (message !== undefined) originals.set(message, original as Message);
      else if (original !== undefined) await source.settle?.(original, false);
      return message;
    };
    return {
      receive,
      settle: (message, ...outcome) => source.settle?.(originals.get(message) as Message, ...outcome),
      isExhausted: () => source.isExhausted?.() ?? true,
      emptySince: (epoch) => source.emptySince?.(epoch) ?? false,
      start: () => source.start?.(),
      stop: () => source.stop?.(),
    };
  }
}
