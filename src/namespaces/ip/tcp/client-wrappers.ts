// Client factories that stand in front of others.
import { randomUUID } from 'node:crypto';
import { type Attribute, refused, required, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { type Builtin, builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { beanOf, flag, integer, listOf, timeout } from '../../../config/kinds.js';
import type { Clock } from '../../../messaging/clock.js';
import { MessageTimeoutException, MessagingException } from '../../../messaging/exceptions.js';
import { exposeOperations } from '../../../messaging/operations.js';
import { Permits } from '../../../protocols/permits.js';
import { type Client, isClient, type TcpClient, type Turn } from './client.js';
import type { Connection } from './connection.js';

/** Keeps up to `poolSize` connections, and lends each to one caller at a time. */
class Caching implements Client {
  readonly singleUse = true;
  readonly members: readonly TcpClient[];
  readonly #pool: { readonly permits: Permits; readonly idle: Connection[] };
  readonly #clock: Clock;

  constructor(
    private readonly target: Client,
    readonly poolSize: number,
    private readonly wait: number,
    context: BuildContext,
  ) {
    const limit = poolSize > 0 ? poolSize : Infinity;
    const carried = context.carry('pool', () => ({ permits: new Permits(limit), idle: [] }));
    carried.onTakeOver(() => carried.state.permits.resize(limit));
    this.members = target.members;
    this.#pool = carried.state;
    this.#clock = context.runtime.clock;
    exposeOperations(this, ['getIdleCount', 'getActiveCount']);
  }

  getIdleCount(): number {
    return this.#pool.idle.filter(({ isOpen }) => isOpen).length;
  }

  getActiveCount(): number {
    return this.#pool.permits.taken;
  }

  open(): Promise<Connection> {
    return this.target.open();
  }

  async obtain(): Promise<Connection> {
    const { permits, idle } = this.#pool;
    if (!(await permits.take(this.wait, this.#clock))) {
      throw new MessagingException(`None of the pool’s ${this.poolSize} connections came free within ${this.wait} ms`);
    }
    try {
      const connection = this.#reusable() ?? (await this.open());
      connection.rename(`Cached:${connection.connectionId}`);
      connection.onRelease = () => {
        if (connection.isOpen) idle.push(connection);
        permits.give();
      };
      return connection;
    } catch (error) {
      permits.give();
      throw error;
    }
  }

  #reusable(): Connection | undefined {
    for (let found; (found = this.#pool.idle.shift());) {
      // After a reload, the pool may hold connections to a server that is no longer the target.
      const { connectionId } = found;
      if (found.isOpen && this.members.some((member) => member.connection(connectionId))) return found;
    }
    return undefined;
  }
}

/** Uses the first of its factories that connects. */
class Failover implements Client {
  readonly singleUse: boolean;
  readonly members: readonly TcpClient[];
  readonly #id = randomUUID();
  #epoch = 0;
  /** The connection that callers share, the factory that it is from, and when that was chosen. */
  #chosen: { readonly connection: Connection; readonly factory: Client; readonly at: number } | undefined;

  constructor(
    private readonly factories: readonly Client[],
    private readonly refreshInterval: number,
    private readonly closeOnRefresh: boolean,
    private readonly clock: Clock,
  ) {
    this.singleUse = factories.some(({ singleUse }) => singleUse);
    this.members = factories.flatMap(({ members }) => members);
  }

  async open(): Promise<Connection> {
    return (await firstOf(this.factories, (factory) => factory.open())).connection;
  }

  async obtain(turn?: Turn): Promise<Connection> {
    const before = this.#chosen;
    const now = this.clock.now();
    const stays = before?.connection.isOpen === true && now <= before.at + this.refreshInterval;
    const order = stays ? new Set([before.factory, ...this.factories]) : this.factories;
    const { connection, factory } = await firstOf(order, async (each) => each.obtain(turn));
    if (!this.singleUse) this.#chosen = { connection, factory, at: stays ? before.at : now };
    if (before?.connection !== connection && this.closeOnRefresh) before?.connection.leave();
    connection.rename(`${this.#id}:${++this.#epoch}`);
    return connection;
  }
}

async function firstOf(
  factories: Iterable<Client>,
  ask: (factory: Client) => Promise<Connection>,
): Promise<{ connection: Connection; factory: Client }> {
  let failure: unknown;
  for (const factory of factories) {
    try {
      return { connection: await ask(factory), factory };
    } catch (error) {
      // A server that is only busy has not failed.
      if (error instanceof MessageTimeoutException) throw error;
      failure = error;
    }
  }
  throw failure;
}

export const clientFactory = (summary: string): Attribute<Client | undefined> =>
  beanOf('a client connection factory', isClient, summary);

export const wrapperClasses: readonly Builtin[] = [
  builtin('CachingClientConnectionFactory', {
    summary: 'A pool of connections, each lent to one request at a time.',
    arguments: {
      target: required(clientFactory('Makes the connections.')),
      poolSize: required(integer('The most connections; 0 is no limit.')),
    },
    properties: {
      connectionWaitTimeout: timeout('How long to wait for a free connection; by default, until there is one.', -1),
    },
    create: (values, context) => new Caching(values.target, values.poolSize, values.connectionWaitTimeout, context),
  }),
  builtin('FailoverClientConnectionFactory', {
    summary: 'Connects through the first of several factories whose server answers.',
    arguments: { factories: required(listOf(clientFactory('The factories, the preferred one first.'))) },
    properties: {
      singleUse: flag(undefined, 'Must agree with the factories.'),
      refreshSharedInterval: withDefault(
        -1,
        integer(
          'Milliseconds until the earlier factories are tried again; by default, only once the connection fails.',
        ),
      ),
      closeOnRefresh: flag(true, 'Whether the connection that this replaces is closed.'),
    },
    create({ factories, singleUse = factories[0]?.singleUse, refreshSharedInterval, closeOnRefresh }, { runtime }) {
      if (factories.length === 0)
        throw new Problem('SI2005', 'there is no factory to connect through', 'List at least one.');
      if (factories.some((factory) => factory.singleUse !== singleUse)) {
        throw new Problem(
          'SI2560',
          'these factories differ in single-use',
          'Give them all the same; a caching factory is single-use.',
        );
      }
      const interval = refreshSharedInterval < 0 ? Infinity : refreshSharedInterval;
      return new Failover(factories, interval, closeOnRefresh, runtime.clock);
    },
  }),
  builtin('ThreadAffinityClientConnectionFactory', {
    summary: 'Keeps a connection for each thread, and there are no threads here.',
    arguments: {
      connectionFactory: required(refused('Use CachingClientConnectionFactory, or one shared connection.')),
    },
    create: () => undefined,
  }),
];
