// How an endpoint holds its factory open, and in client mode keeps it connected.
import { noEffect, type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { beanOf, flag, integer } from '../../../config/kinds.js';
import { runsUnsharedSources } from '../../../config/options.js';
import { linkTo } from '../../../container/build/link.js';
import type { Cancel } from '../../../messaging/clock.js';
import type { Link } from '../../../messaging/link.js';
import { inTurn, type Pending } from '../../../messaging/pending.js';
import { checkSuits } from './checks.js';
import { type Client, isClient } from './client.js';
import type { Connection } from './connection.js';
import type { Factory } from './factory.js';
import { TcpServer } from './server.js';

export const factoryAttributes = {
  'connection-factory': beanOf(
    'a TCP connection factory',
    (value): value is TcpServer | Client => value instanceof TcpServer || isClient(value),
    'Gives the connections.',
  ),
  'client-mode': flag(false, 'Has a client factory connect at the start, and again whenever the connection is lost.'),
  'retry-interval': withDefault(
    60_000,
    integer('Milliseconds between two tries to connect, in client mode.', { min: 1 }),
  ),
  scheduler: noEffect('Tries to connect need no thread.'),
};

/** An endpoint's use of its factory. */
export class Attachment {
  readonly factory: TcpServer | Client;
  readonly members: readonly Factory[];
  /** Set in client mode. */
  readonly #link: Link | undefined;
  readonly #interval: number;
  readonly #context: BuildContext;
  #isWanted = false;
  #connection: Connection | undefined;
  #cancel: Cancel | undefined;

  constructor(
    values: Partial<Values<typeof factoryAttributes>> & { 'close-stream-after-send'?: boolean },
    context: BuildContext,
  ) {
    const factory = (this.factory = values['connection-factory'] as TcpServer | Client);
    const isServer = factory instanceof TcpServer;
    const clientMode = values['client-mode'];
    checkSuits(context.definition, {
      isServer,
      singleUse: factory.singleUse,
      clientMode,
      closesStream: values['close-stream-after-send'],
    });
    this.members = isServer ? [factory] : factory.members;
    this.#context = context;
    this.#interval = values['retry-interval'] ?? 0;
    // Each worker would be sent everything that the server pushes.
    if (isServer || !clientMode || !runsUnsharedSources(context.options)) return;
    const link = (this.#link = linkTo(factory.members.map(({ host, port }) => `${host}:${port}`).join(', '), context));
    for (const member of this.members) {
      member.onClose = (reason) => {
        if (this.#isWanted && !this.#connection?.isOpen) link.down(reason ?? 'it was closed');
      };
    }
  }

  /** For the control bus. */
  readonly operations = {
    isClientMode: (): boolean => this.#link !== undefined,
    isClientModeConnected: (): boolean => this.#connection?.isOpen === true,
    retryConnection: (): Pending => this.#connect(),
  };

  /** Whether it is to stay connected. */
  get isKeeping(): boolean {
    return this.#isWanted;
  }

  start(): Pending {
    if (this.#link !== undefined) {
      this.#isWanted = true;
      void this.#context.runtime.started.then(() => this.#keep());
    }
    return inTurn(this.members, (member) => member.use(this));
  }

  /** Connects no more, but leaves what is open. */
  readonly drain = (): void => {
    this.#isWanted = false;
    this.#cancel?.();
  };

  readonly handOver = this.drain;

  stop(): void {
    // What was stopped on purpose does not keep the context from being ready.
    if (this.#isWanted && this.#link !== undefined) this.#link.problem = undefined;
    this.drain();
    for (const member of this.members) member.unuse(this);
  }

  #keep(): void {
    this.#cancel?.();
    if (!this.#isWanted) return;
    this.#cancel = this.#context.runtime.clock.schedule(this.#interval, () => this.#keep());
    void this.#connect();
  }

  async #connect(): Promise<void> {
    if (!this.#isWanted) return;
    try {
      this.#connection = await (this.factory as Client).obtain();
      this.#link?.up();
    } catch (error) {
      if (this.#isWanted) this.#link?.down(error);
    }
  }
}
