// One connection to a broker. It is opened on first use, opened again whenever it is lost, and outlives a reload.
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ConnectionOptions } from 'node:tls';
import type { Channel, ChannelModel, ConfirmChannel } from 'amqplib';
import { toError, untoldCauses } from '../../messaging/failures.js';
import type { Link } from '../../messaging/link.js';
import type { Log } from '../../messaging/log.js';
import { AmqpAuthenticationException, AmqpConnectException } from './errors.js';

export interface Server {
  readonly hostname: string;
  readonly port: number;
}

export interface BrokerSettings {
  readonly servers: readonly Server[];
  readonly shuffle: boolean;
  readonly vhost: string;
  readonly username: string;
  readonly password: string;
  /** Whether the client's certificate says who it is, in place of the password. */
  readonly external: boolean;
  /** In seconds; undefined for the broker's choice. */
  readonly heartbeat: number | undefined;
  readonly timeout: number;
  readonly tls: ConnectionOptions | undefined;
  readonly name: string;
}

const CLOSING_MILLISECONDS = 1000;

export const ignore = (): undefined => undefined;

export const pause = (time: number, signal: AbortSignal): Promise<void> =>
  sleep(time, undefined, { signal }).catch(ignore);

/** A broker that has stopped reading never answers a close. */
export const briefly = (closing: Promise<unknown>): Promise<unknown> =>
  Promise.race([closing.catch(ignore), sleep(CLOSING_MILLISECONDS, undefined, { ref: false })]);

/** An open connection, and its channels. */
export class Connection {
  readonly #channels = new Set<Channel>();
  readonly socket: Socket;

  constructor(private readonly model: ChannelModel) {
    this.socket = (model.connection as unknown as { stream: Socket }).stream;
    gatherWrites(this.socket);
  }

  async channel(): Promise<Channel> {
    return this.#keep(await this.model.createChannel());
  }

  async confirmChannel(): Promise<ConfirmChannel> {
    return this.#keep(await this.model.createConfirmChannel());
  }

  /** Lends a channel for something that the broker may refuse, which it does by closing the channel. */
  async using<T>(work: (channel: Channel) => Promise<T>): Promise<T> {
    const channel = await this.channel();
    try {
      return await work(channel);
    } finally {
      if (this.#channels.has(channel)) await channel.close().catch(ignore);
    }
  }

  /** How many messages and consumers a queue has; undefined if there is no such queue. */
  async inspect(queue: string): Promise<{ messageCount: number; consumerCount: number } | undefined> {
    try {
      return await this.using((channel) => channel.checkQueue(queue));
    } catch (error) {
      if ((error as { code?: unknown }).code !== 404) throw error;
    }
  }

  /** Channels first: the connection's own close would overtake what they have yet to write. */
  async close(): Promise<void> {
    await briefly(Promise.allSettled([...this.#channels].map((channel) => channel.close())));
    await briefly(this.model.close());
    this.socket.destroy();
  }

  #keep<T extends Channel>(channel: T): T {
    this.#channels.add(channel);
    channel.on('error', ignore).once('close', () => this.#channels.delete(channel));
    return channel;
  }
}

/** amqplib writes each frame by itself. One system call for all of a turn's costs both ends far less. */
function gatherWrites(socket: Socket): void {
  const write = socket.write.bind(socket);
  const release = (): void => socket.uncork();
  socket.write = (bytes: Uint8Array): boolean => {
    if (socket.writableCorked === 0) {
      socket.cork();
      process.nextTick(release);
    }
    return write(bytes);
  };
}

export class Broker {
  /** Undefined while there is none. */
  current: Connection | undefined;
  hasConnected = false;
  /** Called with each connection that it makes of its own accord. */
  onReconnect: () => void = ignore;
  #opening: Promise<Connection> | undefined;
  #isRetrying = false;
  readonly #closed = new AbortController();

  constructor(
    private readonly settings: BrokerSettings,
    readonly link: Link,
    private readonly log: Log,
  ) {}

  /** Tries each server once. After a failure it goes on trying by itself, so that readiness comes back unasked. */
  connect(): Promise<Connection> {
    if (this.current !== undefined) return Promise.resolve(this.current);
    return (this.#opening ??= this.#open().finally(() => (this.#opening = undefined)));
  }

  async close(): Promise<void> {
    this.#closed.abort();
    await this.current?.close();
  }

  async #open(): Promise<Connection> {
    const { servers, shuffle } = this.settings;
    const first = shuffle ? Math.floor(Math.random() * servers.length) : 0;
    let failure;
    for (const server of [...servers.slice(first), ...servers.slice(0, first)]) {
      try {
        return this.#adopt(await this.#dial(server));
      } catch (thrown) {
        const error = toError(thrown);
        const Failure = /ACCESS.REFUSED/.test(error.message) ? AmqpAuthenticationException : AmqpConnectException;
        const reason = error.message || untoldCauses(error);
        failure = new Failure(`cannot connect to ${server.hostname}:${server.port}: ${reason}`, error);
      }
    }
    void this.#recover(failure);
    throw failure as Error;
  }

  async #dial(server: Server): Promise<ChannelModel> {
    const { connect, credentials } = await import('amqplib');
    const { vhost, username, password, external, heartbeat, timeout, tls, name } = this.settings;
    this.#closed.signal.throwIfAborted();
    // The signal would end the socket for all its life, so it is tied to this attempt only.
    const attempt = new AbortController();
    const giveUp = (): void => attempt.abort();
    this.#closed.signal.addEventListener('abort', giveUp);
    const protocol = tls === undefined ? 'amqp' : 'amqps';
    const options = {
      ...tls,
      timeout,
      noDelay: true,
      signal: attempt.signal,
      clientProperties: { connection_name: name },
    };
    try {
      return await connect(
        { ...server, protocol, vhost: encodeURIComponent(vhost), username, password, heartbeat },
        external ? { ...options, credentials: credentials.external() } : options,
      );
    } finally {
      this.#closed.signal.removeEventListener('abort', giveUp);
    }
  }

  #adopt(model: ChannelModel): Connection {
    const connection = (this.current = new Connection(model));
    model.on('error', ignore);
    model.on('blocked', (reason) => this.log.warn({}, `${this.link.label} may not publish for now: ${reason}`));
    model.on('unblocked', () => this.log.info({}, `${this.link.label} may publish again`));
    model.once('close', (error?: Error) => {
      if (this.current === connection) this.current = undefined;
      connection.socket.destroySoon();
      void this.#recover(error ?? new Error('the connection was closed'));
    });
    this.hasConnected = true;
    this.link.up();
    return connection;
  }

  async #recover(cause: unknown): Promise<void> {
    const { signal } = this.#closed;
    if (signal.aborted) return;
    this.link.down(cause);
    if (this.#isRetrying) return;
    this.#isRetrying = true;
    do await pause(this.link.delay, signal);
    while (!signal.aborted && (await this.connect().catch(ignore)) === undefined);
    this.#isRetrying = false;
    if (!signal.aborted) this.onReconnect();
  }
}
