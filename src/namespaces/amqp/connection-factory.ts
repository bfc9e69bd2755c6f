// One version's way to a broker: the carried connection, with this version's queues and exchanges declared on it.
import type { Attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { beanOf, instanceOf } from '../../config/kinds.js';
import { linkTo } from '../../container/build/link.js';
import { digestOf } from '../../protocols/digest.js';
import { Broker, type BrokerSettings, type Connection } from './broker.js';

export const CONFIRM_TYPES = ['NONE', 'SIMPLE', 'CORRELATED'] as const;

const LONGEST_DELAY = 5000;

export class ConnectionFactory {
  readonly broker: Broker;
  /** The same in each version for as long as the connection is. It shows no secret. */
  readonly key: string;
  /** Hosts and ports, for an operator. */
  readonly where: string;
  /** Each runs on every new connection, before anything else uses it. */
  readonly declarers = new Set<(connection: Connection) => Promise<void>>();
  readonly #declared = new WeakMap<Connection, Promise<void>>();

  constructor(
    readonly settings: BrokerSettings,
    readonly confirmType: (typeof CONFIRM_TYPES)[number],
    context: BuildContext,
  ) {
    const { runtime, identity } = context;
    this.where = settings.servers.map(({ hostname, port }) => `${hostname}:${port}`).join(', ');
    this.key = digestOf([identity, settings]).slice(0, 16);
    const link = linkTo(this.where, context, LONGEST_DELAY);
    const carried = context.carry(`connection ${this.key}`, () => new Broker(settings, link, runtime.log));
    this.broker = carried.state;
    const declare = (): void =>
      void this.connect().catch(
        (error) => this.broker.current && runtime.logError(error, `Declaring on ${this.where} failed`),
      );
    carried.onTakeOver(() => (this.broker.onReconnect = declare));
    context.onDestroy(() => carried.inCharge && this.broker.close());
  }

  /** @param again Declares everything once more, since something has been deleted. */
  async connect(again = false): Promise<Connection> {
    const connection = await this.broker.connect();
    let declared = again ? undefined : this.#declared.get(connection);
    if (declared === undefined) {
      this.#declared.set(connection, (declared = this.#declare(connection)));
      declared.catch(() => this.#declared.delete(connection));
    }
    await declared;
    return connection;
  }

  async #declare(connection: Connection): Promise<void> {
    for (const declare of this.declarers) await declare(connection);
  }
}

export const factoryBean = (summary = 'The connection to the broker.'): Attribute<ConnectionFactory | undefined> =>
  beanOf('a RabbitMQ connection factory', instanceOf(ConnectionFactory), summary);
