// Takes records from a member as flows come free, and sees each to its end: done, tried again, or given up.
import type { BuildContext } from '../../config/build-context.js';
import type { Inlet } from '../../container/build/inlet.js';
import type { Listener } from '../../container/build/listening.js';
import { toError } from '../../messaging/failures.js';
import type { HeaderValues, Message } from '../../messaging/message.js';
import { breathe, type MaybePromise } from '../../messaging/pending.js';
import type { WireRecord } from './client/fetched.js';
import type { Loan, Member } from './client/member.js';
import type { Partition } from './client/partition.js';
import type { Container } from './containers.js';
import { buildErrorMessage, rawRecordStrategy, type Strategy } from './error-messages.js';
import { KafkaException } from './errors.js';
import { Unreadable } from './factories.js';
import { ErrorHandler } from './failures.js';
import { HEADERS } from './headers.js';
import type { Reader } from './reader.js';
import { type ConsumerRecord, placeOf } from './records.js';

/** One attempt at the records of a loan. */
export interface Attempt {
  readonly records: ConsumerRecord[];
  /** What every message made of them has. */
  readonly headers: HeaderValues;
  /** Runs the flow, and the error flow if that fails, or if there is no message to be had. Gives the reply. */
  flow(message: () => Promise<Message>): MaybePromise<Message | undefined>;
  acknowledge(): void;
}

export interface Work {
  /** How many records a flow takes. */
  readonly most: number;
  readonly isBatch?: boolean;
  readonly strategy?: Strategy;
  attempt(attempt: Attempt): Promise<unknown>;
}

/** The wait before a record that may not be passed over is tried again. */
export const STUCK_MILLISECONDS = 10_000;

export function stuckAt(wire: WireRecord, error: Error): KafkaException {
  const mend = 'An ErrorHandlingDeserializer would let it go on';
  const text = `${wire.topic}-${wire.partition} stays at offset ${wire.offset}: ${error.message}`;
  return new KafkaException(error instanceof Unreadable ? `${text}. ${mend}` : text, error);
}

export function givenUp(records: readonly WireRecord[], attempts: number, error?: Error): KafkaException {
  const more = records.length > 1 ? ` and the ${records.length - 1} after it` : '';
  const tries = `${attempts} ${attempts === 1 ? 'attempt' : 'attempts'}`;
  const text = `Passing over ${placeOf(records[0] as WireRecord)}${more}, after ${tries}`;
  return new KafkaException(error === undefined ? text : `${text}: ${error.message}`, error);
}

export class ContainerListener implements Listener {
  readonly #handler: ErrorHandler;
  readonly #stuck = new WeakSet<Partition>();

  constructor(
    private readonly container: Container,
    private readonly reader: Reader,
    private readonly work: Work,
    private readonly inlet: Inlet,
    private readonly context: BuildContext,
  ) {
    this.#handler = container.errorHandler ?? new ErrorHandler();
  }

  listen(stopped: AbortSignal): ReturnType<Listener['listen']> {
    const member = this.reader.acquire();
    const take = async (): Promise<void> => {
      while (!stopped.aborted) {
        const loan = member.take(this.work.most);
        await (loan === undefined ? member.changed.next() : this.#deliver(loan, member, stopped));
        await breathe();
      }
    };
    for (let count = this.container.concurrency; count > 0; count--) void take();
    return {
      cancel: () => member.changed.raise(),
      close: () => this.reader.release(),
      isEmpty: () => member.isDrained((partition) => this.#stuck.has(partition)),
    };
  }

  async #deliver(loan: Loan, member: Member, stopped: AbortSignal): Promise<void> {
    const { from, records: wires } = loan;
    const { ackMode = 'BATCH', deliveryAttemptHeader } = this.reader.properties;
    const { groupId } = this.reader.settings;
    const isManual = ackMode.startsWith('MANUAL');
    const first = wires[0] as WireRecord;
    const state = { isDone: true, isAcknowledged: !isManual, hasEnded: false };
    let records: ConsumerRecord[] = [];
    let message: () => Promise<Message>;

    const acknowledge = (): void => {
      state.isAcknowledged = true;
      if (!state.hasEnded || !state.isDone) return;
      from.finish((wires.at(-1) as WireRecord).offset + 1);
      member.commitSoon();
    };
    const nack = (sleep: unknown = 0): void => {
      if (state.hasEnded) throw new KafkaException('nack() can only be called while the record’s flow runs');
      state.isDone = false;
      member.rest(from, typeof sleep === 'number' ? sleep : (sleep as { toMillis(): number }).toMillis());
    };
    const once = async (run: () => MaybePromise<Message | undefined>, count: number): Promise<unknown> => {
      const flow: Attempt['flow'] = (given) => ((message = given), run());
      state.isAcknowledged = !isManual;
      records = [];
      try {
        for (const wire of wires) records.push(await this.reader.consuming.read(wire));
      } catch (error) {
        // A record that cannot be read fails alone: a batch ends before it.
        wires.length = Math.max(1, records.length);
        if (records.length === 0) throw error;
      }
      const headers = {
        [HEADERS.GROUP_ID]: groupId,
        [HEADERS.ACKNOWLEDGMENT]: isManual ? new Acknowledgment(acknowledge, nack) : undefined,
        ...(deliveryAttemptHeader && { deliveryAttempt: count }),
      };
      return this.work.attempt({ records, headers, flow, acknowledge });
    };
    const around = async (run: () => MaybePromise<Message | undefined>): Promise<undefined> => {
      for (let count = 1, waited = 0; ; count++) {
        const error = await once(run, count).then(() => undefined, toError);
        if (error === undefined) return void this.#stuck.delete(from);
        const delay = this.#handler.delay(error, count - 1, waited);
        if (delay === undefined) return this.#giveUp(loan, records, error, count, state, member);
        if (count === 1) {
          const { runtime, definition } = this.context;
          runtime.log.warn({}, `${definition.label} will try ${placeOf(first)} again: ${error.message}`);
        }
        waited += delay;
        // A stop or a rebalance does not wait for the attempts that are left: the record stays for whoever comes next.
        await member.changed.until(() => stopped.aborted || !member.keeps(from), Math.max(delay, 1));
        if (stopped.aborted || !member.keeps(from)) return void (state.isDone = false);
      }
    };
    const settle = (): Promise<void> | undefined => {
      state.hasEnded = true;
      if (state.isAcknowledged) acknowledge();
      const end = (): undefined => void loan.end(state.isDone);
      return ackMode === 'RECORD' || ackMode === 'MANUAL_IMMEDIATE' ? member.commit().then(end) : end();
    };
    const { isBatch, strategy = rawRecordStrategy } = this.work;
    const errorMessage = (error: Error, inputMessage: Message | undefined): Promise<Message> =>
      buildErrorMessage(strategy, error, { inputMessage, [HEADERS.RAW_DATA]: isBatch ? records : records[0] });
    await this.inlet.deliverLater(() => message(), { around, settle, errorMessage });
  }

  /** Throws, unless a recoverer has taken the records. */
  async #giveUp(
    { from, records: wires }: Loan,
    records: readonly ConsumerRecord[],
    error: Error,
    attempts: number,
    state: { isDone: boolean; isAcknowledged: boolean },
    member: Member,
  ): Promise<undefined> {
    const { recover } = this.#handler;
    const stay = (reason: Error): Error => {
      state.isDone = false;
      this.#stuck.add(from);
      member.rest(from, STUCK_MILLISECONDS);
      return stuckAt(wires[0] as WireRecord, reason);
    };
    if (error instanceof Unreadable && !error.maySkip && recover === undefined) throw stay(error);
    state.isAcknowledged = true;
    if (recover === undefined) throw givenUp(wires, attempts, error);
    try {
      for (const [index, wire] of wires.entries()) {
        await recover({ wire, record: records[index], error, groupId: this.reader.settings.groupId });
      }
    } catch (failure) {
      throw stay(new KafkaException(`its recoverer failed: ${toError(failure).message}`, error));
    }
    const { runtime, definition } = this.context;
    runtime.log.warn(
      {},
      `${definition.label} gave ${placeOf(wires[0] as WireRecord)} to its recoverer: ${error.message}`,
    );
  }
}

/** The header `kafka_acknowledgment`. */
class Acknowledgment {
  constructor(
    readonly acknowledge: () => void,
    readonly nack: (sleep?: unknown) => void,
  ) {}
}
