import { createHash, randomUUID } from 'node:crypto';
import type { Link } from '../../messaging/link.js';
import { OnDemand } from '../../protocols/on-demand.js';
import { Permits } from '../../protocols/permits.js';
import {
  type Address,
  type Argument,
  Connection,
  RedisConnectionFailureException,
  RedisSystemException,
  type Reply,
} from './connection.js';

const MOST_BORROWED = 64;

/** Lua, which the server runs as one step. */
export class Script {
  readonly digest: string;

  constructor(readonly source: string) {
    this.digest = createHash('sha1').update(source).digest('hex');
  }
}

/** For a script: `now`, in milliseconds by the server's clock, which is the only one that all its clients share. */
export const SERVER_TIME = `local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)`;

/** What a connection factory is: one connection that all commands share, and more for those that block. */
export class RedisServer {
  /** For the key of what is carried across a reload, and is of use only with these connections. */
  readonly identity = randomUUID();
  /** For an operator. */
  readonly name: string;
  /** Private, since it has the password. */
  readonly #address: Address;
  readonly #shared: OnDemand<Connection>;
  readonly #all = new Set<Connection>();
  readonly #idle: Connection[] = [];
  readonly #loans = new Permits(MOST_BORROWED);
  readonly #life = new AbortController();

  constructor(address: Address, link: Link) {
    this.name = address.name;
    this.#address = address;
    this.#shared = new OnDemand(() => this.open(false), link, this.#life.signal);
  }

  /** Commands reach the server in the order of the calls. If it is down, the call tries to connect once, and fails. */
  call(command: string, ...args: readonly Argument[]): Promise<Reply> {
    return this.send(command, args);
  }

  /** `call`, for any number of arguments. */
  send(command: string, args: readonly Argument[]): Promise<Reply> {
    const shared = this.#shared;
    return shared.now?.call(command, args) ?? shared.get().then((connection) => connection.call(command, args));
  }

  async run(script: Script, keys: readonly Argument[], args: readonly Argument[] = []): Promise<Reply> {
    const rest = [keys.length, ...keys, ...args];
    try {
      return await this.send('EVALSHA', [script.digest, ...rest]);
    } catch (error) {
      if (!(error instanceof RedisSystemException && error.message.startsWith('NOSCRIPT'))) throw error;
      return this.send('EVAL', [script.source, ...rest]);
    }
  }

  /** A connection of the caller's own, which ends with this server at the latest. */
  async open(waits = true): Promise<Connection> {
    const stopped = (): Error => new RedisConnectionFailureException('the context has stopped');
    if (this.#life.signal.aborted) throw stopped();
    const connection = await Connection.open(this.#address, waits);
    if (this.#life.signal.aborted) throw (connection.close(), stopped());
    this.#all.add(connection);
    void connection.closed.then(() => this.#all.delete(connection));
    return connection;
  }

  /** Lends a connection for a command that blocks. When all are out, callers wait their turn. */
  async borrow<T>(work: (connection: Connection) => Promise<T>): Promise<T> {
    await this.#loans.take();
    let connection = this.#idle.pop();
    try {
      while (connection?.isOpen === false) connection = this.#idle.pop();
      return await work((connection ??= await this.open()));
    } finally {
      if (connection?.isOpen) this.#idle.push(connection);
      this.#loans.give();
    }
  }

  close(): void {
    this.#life.abort();
    for (const connection of this.#all) connection.close();
  }
}
