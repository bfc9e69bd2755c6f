// One socket to Redis. It never reconnects or sends a command twice: whoever owns it opens another.
import type { Redis, RedisOptions } from 'ioredis';
import { RuntimeException } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';

export type Argument = string | number | Buffer;
export type Reply = Buffer | number | bigint | null | Reply[];

export class RedisConnectionFailureException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.data.redis.RedisConnectionFailureException';
}

/** The server was reached, and refused the command. */
export class RedisSystemException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.data.redis.RedisSystemException';
}

export interface Address {
  /** For an operator; it holds no secret. */
  readonly name: string;
  /** Milliseconds that the server may keep silent while an answer is due. */
  readonly timeout: number;
  readonly options: RedisOptions;
}

const OWN_RECOVERY = {
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: () => null,
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  autoResubscribe: false,
  disconnectTimeout: 0,
  protocol: 2,
  // It would need INFO, which an ACL often withholds; a server that is loading refuses the PING below.
  enableReadyCheck: false,
  // As numbers, integers past 2^53 would be rounded.
  stringNumbers: true,
} as const;

export class Connection {
  /** Resolves, with the reason, once it is of no more use. */
  readonly closed: Promise<Error>;
  #end!: (reason: Error) => void;
  #failure: Error | undefined;

  private constructor(
    readonly client: Redis,
    private readonly address: Address,
  ) {
    this.closed = new Promise((resolve) => (this.#end = resolve));
    client.on('error', (error) => this.close(error));
    client.on('end', () => this.close(new Error('the server closed the connection')));
  }

  /** @param waits Whether it is for commands that block, and so may be silent for any length of time. */
  static async open(address: Address, waits = false): Promise<Connection> {
    const { Redis } = await import('ioredis');
    const socketTimeout = waits || address.timeout <= 0 ? undefined : address.timeout;
    const client = new Redis({ ...address.options, ...OWN_RECOVERY, socketTimeout }) as Redis;
    const connection = new Connection(client, address);
    const greeting = client.connect().then(() => client.ping());
    try {
      await connection.#within(address.options.connectTimeout ?? 0, greeting);
      return connection;
    } catch (error) {
      connection.close(toError(error));
      throw await connection.closed;
    }
  }

  get isOpen(): boolean {
    return this.#failure === undefined;
  }

  call(command: string, args: readonly Argument[] = []): Promise<Reply> {
    return this.client.callBuffer(command, args as Argument[]).then(toReply, (error) => this.#fail(error));
  }

  /** For a command that blocks for up to `wait` milliseconds, or with 0 for ever. A server that overstays is dropped. */
  callWaiting(wait: number, command: string, args: readonly Argument[]): Promise<Reply> {
    const { timeout } = this.address;
    return this.#within(wait > 0 && timeout > 0 ? wait + timeout : 0, this.call(command, args));
  }

  close(reason: Error = new Error('it was closed')): void {
    if (this.#failure !== undefined) return;
    // The driver's error is left out as a cause, since it holds the arguments of its command.
    this.#failure = new RedisConnectionFailureException(`Redis at ${this.address.name}: ${reasonOf(reason)}`);
    this.client.disconnect();
    this.#end(this.#failure);
  }

  #within<T>(limit: number, work: Promise<T>): Promise<T> {
    if (limit <= 0) return work;
    const late = (): void => this.close(new Error(`no answer within ${limit} ms`));
    const timer = setTimeout(late, Math.min(limit, 2 ** 31 - 1));
    return work.finally(() => clearTimeout(timer));
  }

  #fail(thrown: unknown): never {
    const error = toError(thrown);
    // After a failover, the server that was the master takes no writes; a new connection finds the one that does.
    if (error.name === 'ReplyError' && !error.message.startsWith('READONLY')) {
      throw new RedisSystemException(error.message);
    }
    this.close(error);
    throw new RedisConnectionFailureException((this.#failure as Error).message);
  }
}

/** A host with several addresses fails with an error that has no text of its own. */
const reasonOf = (error: Error): string =>
  error instanceof AggregateError ? error.errors.map((each) => toError(each).message).join(', ') : error.message;

function toReply(raw: unknown): Reply {
  if (Array.isArray(raw)) return raw.map(toReply);
  if (typeof raw !== 'string') return raw as Reply;
  return Number.isSafeInteger(Number(raw)) ? Number(raw) : BigInt(raw);
}

/** What comes as key, value, key, value. */
export function pairs<T>(flat: readonly T[]): [T, T][] {
  return Array.from({ length: flat.length / 2 }, (_, at) => [flat[2 * at] as T, flat[2 * at + 1] as T]);
}

export const toScore = (reply: Reply): number => Number(String(reply).replace('inf', 'Infinity'));
