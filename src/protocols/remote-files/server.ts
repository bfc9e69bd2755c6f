import { createHash } from 'node:crypto';
import type { BuildContext } from '../../config/build-context.js';
import { linkTo } from '../../container/build/link.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import type { Link } from '../../messaging/link.js';
import { type Connection, Refusal } from './connection.js';
import { Session, type SessionFactory } from './session.js';

export interface ServerSettings {
  readonly host: string;
  readonly port: number;
  /** All that decides what a login gives. A reload that changes none of it keeps the connections. */
  readonly login: unknown;
  /** Whether every session uses the one connection. */
  readonly shared?: boolean;
  /** Throws a `Refusal` if the server and this client do not accept each other. */
  connect(): Promise<Connection>;
}

/** What the session factories of both protocols are: each session is a login of its own, unless they share one. */
export class ServerSessionFactory implements SessionFactory {
  readonly hostPort: string;
  readonly digest: string;
  readonly #settings: ServerSettings;
  readonly #link: Link;
  readonly #ended = new AbortController();
  readonly #state: { readonly open: Set<Connection>; shared?: Promise<Connection> | undefined };
  #probing = false;

  constructor(settings: ServerSettings, context: BuildContext) {
    const { host, port, login } = settings;
    this.#settings = settings;
    this.hostPort = `${host}:${port}`;
    this.digest = createHash('sha256')
      .update(JSON.stringify([host, port, login]))
      .digest('hex');
    this.#link = linkTo(this.hostPort, context);
    const carried = context.carry(`connections ${this.digest}`, () => ({ open: new Set<Connection>() }));
    this.#state = carried.state;
    context.onDestroy(() => {
      this.#ended.abort();
      if (carried.inCharge) for (const connection of this.#state.open) connection.close();
    });
  }

  async getSession(): Promise<Session> {
    if (this.#settings.shared) return new Session(await this.#sharedConnection(), this.hostPort, () => {});
    const connection = await this.#connect();
    return new Session(connection, this.hostPort, () => this.#close(connection));
  }

  async #sharedConnection(): Promise<Connection> {
    const known = this.#state.shared;
    const connection = await known?.catch(() => undefined);
    if (connection?.isOpen) return connection;
    if (connection !== undefined) this.#close(connection);
    if (this.#state.shared === known) this.#state.shared = this.#connect();
    return this.#state.shared as Promise<Connection>;
  }

  #close(connection: Connection): void {
    this.#state.open.delete(connection);
    connection.close();
  }

  async #connect(): Promise<Connection> {
    try {
      const connection = await this.#settings.connect();
      this.#link.up();
      this.#state.open.add(connection);
      return connection;
    } catch (error) {
      this.#link.down(error);
      if (!(error instanceof Refusal)) void this.#probe();
      throw new IllegalStateException(`cannot open a session with ${this.hostPort}: ${toError(error).message}`, error);
    }
  }

  /** With no poller, nothing else would notice that the server is back. A refusal ends it, lest the account be locked. */
  async #probe(): Promise<void> {
    if (this.#probing) return;
    this.#probing = true;
    const refused = new AbortController();
    const look = async (): Promise<void> => {
      if (this.#link.problem === undefined) return;
      try {
        (await this.#settings.connect()).close();
      } catch (error) {
        if (error instanceof Refusal) refused.abort();
        throw error;
      }
    };
    await this.#link.retry(look, AbortSignal.any([this.#ended.signal, refused.signal]));
    this.#probing = false;
  }
}
