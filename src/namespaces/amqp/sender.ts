// What becomes of a message that is sent: who waits for its confirm, and who hears if it is refused or returned.
import type { BuildContext } from '../../config/build-context.js';
import { MessageTimeoutException, MessagingException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import { after, attempt, type Pending } from '../../messaging/pending.js';
import type { Runtime } from '../../messaging/runtime.js';
import { type Address, type AmqpMessage, type Returned, toWire } from './amqp-message.js';
import { AmqpException, ReturnedAmqpMessageException } from './errors.js';
import { type Ledger, ledger } from './ledger.js';
import type { Publisher } from './publisher.js';

export interface Sending {
  /** The message that it was made from, for errors. */
  readonly original?: Message | undefined;
  readonly mandatory?: boolean | undefined;
  /** Whether the sender waits for the confirm, and fails unless the message has reached its queues. */
  readonly waits?: boolean | undefined;
  /** Milliseconds after which no confirm counts as a refusal. */
  readonly timeout?: number | undefined;
  /** Set for a reply: if the address that a request gave is bad, to deliver that request again would not help. */
  readonly isReply?: boolean | undefined;
  readonly onAck?: (() => Pending) | undefined;
  readonly onNack?: ((reason: string) => Pending) | undefined;
  readonly onReturn?: ((returned: Returned) => Pending) | undefined;
}

const TIMED_OUT = 'Confirm timed out';

/** Counts each message as in flight until its confirm has been dealt with. */
export class Sender {
  readonly #runtime: Runtime;
  readonly #ledger: Ledger;

  constructor(
    readonly publisher: Publisher,
    context: BuildContext,
  ) {
    this.#runtime = context.runtime;
    this.#ledger = context.service(ledger);
    context.onDestroy(() => publisher.close());
  }

  send(address: Address, { body, messageProperties }: AmqpMessage, sending: Sending): Pending {
    const { activity } = this.#runtime;
    const { waits, timeout } = sending;
    let number = -1;
    let isSettled = false;
    let timer: NodeJS.Timeout | undefined;
    let tell: ((failure: Error | undefined) => void) | undefined;
    const settle = (refusal: string | undefined, returned?: Returned): void => {
      if (isSettled) return;
      isSettled = true;
      clearTimeout(timer);
      const failure =
        refusal === undefined && returned === undefined ? undefined : failureOf(address, sending, refusal, returned);
      const isLost =
        failure !== undefined && !waits && (refusal === undefined ? sending.onReturn : sending.onNack) === undefined;
      if (isLost) this.#runtime.reportFailure(new MessagingException(failure.message, sending.original, failure));
      void after(this.#announce(sending, refusal, returned), () => {
        if (waits) tell?.(failure);
        else this.#ledger.close(number, isLost && !sending.isReply);
        activity.end();
      });
    };
    const fields = toWire(address, messageProperties, sending.mandatory === true);
    const again = !waits && sending.onNack === undefined;
    return after(this.publisher.publish({ fields, body, again, settle }), () => {
      activity.begin();
      if (timeout !== undefined) timer = setTimeout(settle, timeout, TIMED_OUT);
      if (waits)
        return new Promise<void>((resolve, reject) => (tell = (failure) => (failure ? reject(failure) : resolve())));
      number = this.#ledger.open();
    });
  }

  #announce(
    { onAck, onNack, onReturn, original }: Sending,
    refusal: string | undefined,
    returned: Returned | undefined,
  ): Pending {
    if ((onAck ?? onNack ?? onReturn) === undefined) return;
    const runtime = this.#runtime;
    const run = (flow: () => Pending): Pending =>
      attempt(
        () => runtime.asNewFlow(flow),
        (error) => runtime.publishFailure(error, original),
      );
    const confirm = (): Pending => run(() => (refusal === undefined ? onAck?.() : onNack?.(refusal)));
    return returned === undefined
      ? confirm()
      : after(
          run(() => onReturn?.(returned)),
          confirm,
        );
  }
}

function failureOf(
  to: Address,
  { original }: Sending,
  refusal: string | undefined,
  returned: Returned | undefined,
): Error {
  const what = `a message for exchange "${to.exchange}" with key "${to.routingKey}"`;
  if (refusal === TIMED_OUT) return new MessageTimeoutException(`the broker did not confirm ${what} in time`, original);
  if (refusal !== undefined) return new AmqpException(`the broker did not take ${what}: ${refusal}`);
  const cause = new ReturnedAmqpMessageException(original, returned as Returned);
  return new AmqpException(cause.message, cause);
}
