import { Attachment, refusal, type Wire } from './attachment.js';
import { type AmqpLink, described, fieldsOf, isDescribed, type Session, type Typed, types } from './rhea.js';

/** Half of what rhea can hold for a session. Further senders wait. */
const MOST_UNCONFIRMED = 1024;
/** Room in a frame for all but the payload. rhea's own figure has none for a transaction. */
const FRAME_OVERHEAD = 128;
/** The place of the state among a transfer's fields, for which rhea's setter throws. */
const TRANSFER_STATE = 7;
const LARGEST_FRAME = 1 << 17;

interface Unconfirmed {
  readonly state: Typed | undefined;
  resolve(outcome: Typed): void;
  reject(error: Error): void;
}

/** Sends to one address, and waits for the broker's word on each message. */
export class Sender {
  failure: Error | undefined;
  readonly #attachment: Attachment;
  readonly #unconfirmed = new Map<number, Unconfirmed>();
  readonly #waiting: (() => void)[] = [];
  #users = 0;

  /** @param target A terminus; undefined for the broker's transaction coordinator. */
  constructor(
    wire: Wire,
    private readonly what: string,
    target: object | undefined,
  ) {
    const attach = (session: Session): AmqpLink => {
      this.#adapt(session);
      const link = session.open_sender({ target: target ?? {}, snd_settle_mode: 0 });
      if (target === undefined) coordinate(session, link);
      return link;
    };
    this.#attachment = new Attachment(wire, what, attach, (failure) => {
      this.failure = failure;
      for (const each of this.#unconfirmed.values()) each.reject(failure);
      for (const wake of this.#waiting.splice(0)) wake();
    });
  }

  get isIdle(): boolean {
    return this.#users === 0;
  }

  /** Gives the outcome, unless that is a refusal. */
  async send(bytes: Buffer, transaction?: Buffer): Promise<Typed> {
    const mustWait = ++this.#users > MOST_UNCONFIRMED && this.failure === undefined;
    try {
      if (mustWait) await new Promise<void>((wake) => this.#waiting.push(wake));
      await this.#attachment.opened;
      if (this.failure !== undefined) throw this.failure;
      const { id } = this.#attachment.link.send(bytes, undefined, 0);
      const state = transaction && described('transactional', transaction);
      return await new Promise((resolve, reject) => this.#unconfirmed.set(id, { state, resolve, reject }));
    } finally {
      this.#users--;
      // Once rhea has freed the delivery's place.
      if (this.#waiting.length > 0) setImmediate(this.#waiting.shift() as () => void);
    }
  }

  close(): Promise<void> {
    return this.#attachment.close();
  }

  #adapt(session: Session): void {
    const { connection, outgoing } = session;
    const output = session.output.bind(session);
    outgoing.compute_max_payload = () =>
      Math.min(connection.max_frame_size ?? Infinity, LARGEST_FRAME) - FRAME_OVERHEAD;
    session.output = (performative, payload) => {
      const state = payload && this.#unconfirmed.get(performative.delivery_id as number)?.state;
      if (state !== undefined) performative.value[TRANSFER_STATE] = state;
      output(performative, payload);
    };
    session.on_disposition = ({ performative: { first = 0, last, settled, state } }) => {
      if (!settled && state?.descriptor === undefined) return;
      const outcome = isDescribed(state, 'transactional') ? fieldsOf(state)[1] : state;
      for (const [id, unconfirmed] of this.#unconfirmed) {
        if (id > (last ?? first)) break;
        if (id < first) continue;
        this.#unconfirmed.delete(id);
        outgoing.on_disposition({ first: id, last: id, settled: true });
        this.#answer(unconfirmed, outcome);
      }
      connection._register();
    };
  }

  #answer({ resolve, reject }: Unconfirmed, outcome: Typed | undefined): void {
    const [condition, description] = fieldsOf(fieldsOf(outcome)[0]).map((each) => each?.value as string | undefined);
    if (isDescribed(outcome, 'accepted') || isDescribed(outcome, 'declared')) resolve(outcome);
    else reject(refusal(this.what, { condition, description }));
  }
}

/** rhea knows no such terminus, so the broker's answer is shown to it as a plain target. */
function coordinate(session: Session, link: AmqpLink): void {
  const attach = session.on_attach.bind(session);
  link.local.attach.target = described('coordinator', types.wrap_symbol('amqp:local-transactions'));
  session.on_attach = (frame) => {
    if (isDescribed(frame.performative.target, 'coordinator')) frame.performative.target = described('target');
    attach(frame);
  };
}
