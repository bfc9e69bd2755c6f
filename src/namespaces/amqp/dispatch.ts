// From a delivery to its flow, and from how that ends to what the broker is told.
import type { BuildContext } from '../../config/build-context.js';
import type { Delivery, Inlet, Outcome } from '../../container/build/inlet.js';
import type { Processor } from '../../container/build/invocation.js';
import { transactions } from '../../container/build/transactional.js';
import { toError } from '../../messaging/failures.js';
import { Message, NO_HEADERS } from '../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { DEFAULT_DEFINITION } from '../../stores/transactions.js';
import { type AmqpMessage, fromWire, isBatch, unbatch } from './amqp-message.js';
import type { ContainerSettings } from './container-settings.js';
import { ListenerExecutionFailedException } from './errors.js';
import { rejecting, verdictIn } from './failures.js';
import type { Table } from './field-table.js';
import { type Ledger, ledger } from './ledger.js';
import type { QueueConsumer, Received } from './queue-consumer.js';

/** What is an endpoint's own. */
export interface Reader {
  /** @param manual Headers with which the flow acknowledges, if it is to. */
  read(sources: AmqpMessage[], manual: Table | undefined): Message;
  reply?(reply: Message, request: AmqpMessage): Pending;
}

type Flow = () => MaybePromise<Message | undefined>;

const USUAL_HANDLER = rejecting({ discardFatalsWithXDeath: true });

export class Dispatch {
  readonly #ledger: Ledger;
  readonly #inTransaction: ((flow: Flow) => ReturnType<Flow>) | undefined;

  constructor(
    private readonly settings: ContainerSettings,
    private readonly reader: Reader,
    private readonly inlet: Inlet,
    private readonly context: BuildContext,
  ) {
    const { transactionManager: manager } = settings;
    const running = manager && context.service(transactions);
    this.#ledger = context.service(ledger);
    this.#inTransaction = running && ((flow) => running.run(manager, DEFAULT_DEFINITION, flow));
  }

  handle(batch: Received[], consumer: QueueConsumer, done: () => void): void {
    const { mode, batchSize } = this.settings;
    const { acks, raw } = batch.at(-1) as Received;
    const manual =
      mode === 'MANUAL' ? { amqp_deliveryTag: raw.fields.deliveryTag, amqp_channel: acks.manual } : undefined;
    if (mode === 'NONE') for (const each of batch) acks.accept(each.raw.fields.deliveryTag);
    const from = this.#ledger.next;
    const settle = (outcome: Outcome): Pending => {
      const settling = this.#settle(outcome, batch, from, consumer);
      done();
      return settling;
    };
    const sources = batch.map((each) => fromWire(each.raw, each.queue));
    if (!sources.some(isBatch)) return void this.#deliver(sources, manual, settle);
    let parts;
    try {
      parts = sources.flatMap((each) => (isBatch(each) ? unbatch(each) : [each]));
    } catch (error) {
      return void this.#fail(error, sources, this.#delivery(sources, settle));
    }
    void this.#deliverInTurn(batchSize === undefined ? parts.map((part) => [part]) : [parts], manual, settle);
  }

  /** The parts of one delivery stand or fall together. */
  async #deliverInTurn(
    parts: AmqpMessage[][],
    manual: Table | undefined,
    settle: (outcome: Outcome) => Pending,
  ): Promise<void> {
    if (parts.length === 0) return settle({ failed: false });
    for (const part of parts) {
      const outcome = await this.#deliver(part, manual, (each) =>
        each.failed || part === parts.at(-1) ? settle(each) : undefined,
      );
      if (outcome.failed) return;
    }
  }

  #deliver(
    sources: AmqpMessage[],
    manual: Table | undefined,
    settle: (outcome: Outcome) => Pending,
  ): MaybePromise<Outcome> {
    const delivery = this.#delivery(sources, settle);
    let message;
    try {
      message = this.reader.read(sources, manual);
    } catch (error) {
      return this.#fail(error, sources, delivery);
    }
    return this.inlet.deliver(message, delivery);
  }

  #fail(error: unknown, sources: AmqpMessage[], delivery: Delivery): MaybePromise<Outcome> {
    const text = `${this.context.definition.label} cannot read a message: ${toError(error).message}`;
    return this.inlet.fail(new ListenerExecutionFailedException(text, error, sources[0]), delivery);
  }

  #delivery(sources: AmqpMessage[], settle: (outcome: Outcome) => Pending): Delivery {
    const given = this.settings.batchSize === undefined ? sources[0] : sources;
    return {
      settle,
      around: (flow) =>
        attempt(
          () => this.#wrapped(flow, sources, given),
          (error) => this.#judge(error, sources),
        ),
      errorHeaders: () => ({ amqp_raw_message: given, sourceData: given }),
    };
  }

  #wrapped(flow: Flow, sources: AmqpMessage[], given: unknown): ReturnType<Flow> {
    const {
      reader,
      settings: { advice },
      context,
    } = this;
    const inTransaction = this.#inTransaction;
    if (reader.reply === undefined && advice.length === 0 && inTransaction === undefined) return flow();
    const answered: Flow = () =>
      after(flow(), (reply) => after(reply && reader.reply?.(reply, sources[0] as AmqpMessage), () => undefined));
    // Each attempt of a retry is a transaction of its own, so what a failed one sent is never committed.
    const attempted: Processor = inTransaction === undefined ? answered : () => inTransaction(answered);
    const advised = advice.reduceRight((next, each) => each.advise(next, context.definition.label), attempted);
    return after(advised(new Message(given, NO_HEADERS)), () => undefined);
  }

  /** Lets the error handler put another failure in this one's place. */
  #judge(thrown: unknown, sources: AmqpMessage[]): MaybePromise<undefined> {
    if (verdictIn(thrown) === 'accept') return undefined;
    const error =
      thrown instanceof ListenerExecutionFailedException
        ? thrown
        : new ListenerExecutionFailedException(toError(thrown).message, thrown, sources[0]);
    return after((this.settings.errorHandler ?? USUAL_HANDLER).handleError(error), () => {
      throw thrown;
    });
  }

  #settle(outcome: Outcome, batch: Received[], from: number, consumer: QueueConsumer): Pending {
    const { mode, requeue } = this.settings;
    const tell = (verdict: ReturnType<typeof verdictIn>): void => {
      if (verdict === 'accept') consumer.succeeded();
      for (const each of batch) {
        if (verdict === 'accept') each.acks.accept(each.raw.fields.deliveryTag);
        else if (verdict === 'requeue') consumer.requeue(each);
        else each.acks.reject(each.raw.fields.deliveryTag, false);
      }
    };
    const asked = outcome.failed ? verdictIn(outcome.error) : undefined;
    if (mode !== 'AUTO') return mode === 'MANUAL' && asked !== undefined ? tell(asked) : undefined;
    const usual = requeue ? 'requeue' : 'reject';
    if (outcome.failed) return tell(asked ?? usual);
    if (this.#ledger.next === from) return tell('accept');
    return new Promise((resolve) =>
      this.#ledger.follow(from, (failed) => (tell(failed ? usual : 'accept'), resolve())),
    );
  }
}
