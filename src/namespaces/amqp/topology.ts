// Queues, exchanges and bindings, and the admin that declares them on each new connection.
import type { Channel } from 'amqplib';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { runsUnsharedSources } from '../../config/options.js';
import type { Position } from '../../config/source.js';
import { toError } from '../../messaging/failures.js';
import type { Connection } from './broker.js';
import type { ConnectionFactory } from './connection-factory.js';
import { type Table, toTable } from './field-table.js';

/** Who declares something, and what a refusal means. */
export interface Control {
  readonly position: Position;
  readonly shouldDeclare: boolean;
  /** Empty for every admin. */
  readonly admins: readonly unknown[];
  readonly ignoreFailure: boolean;
}

/** RabbitMQ takes these only as numbers, and XML gives text unless a type is named. */
const NUMERIC = /^x-(message-ttl|expires|max-length(-bytes)?|max-priority|delivery-limit|quorum-initial-group-size)$/;

function queueArguments(given: Table): Table {
  const pairs = Object.entries(given);
  return Object.fromEntries(
    pairs.map(([key, value]) => [
      key,
      NUMERIC.test(key) && typeof value === 'string' && /^\d+$/.test(value) ? Number(value) : value,
    ]),
  );
}

export class Queue {
  constructor(
    readonly name: string,
    readonly options: { durable: boolean; exclusive: boolean; autoDelete: boolean; arguments: Table },
    readonly control: Control,
  ) {}

  get actualName(): string {
    return this.name;
  }

  declare(channel: Channel): Promise<unknown> {
    return channel.assertQueue(this.name, {
      ...this.options,
      arguments: toTable(queueArguments(this.options.arguments)),
    });
  }

  toString(): string {
    return `queue "${this.name}"`;
  }
}

export class Exchange {
  readonly bindings: Binding[] = [];

  constructor(
    readonly name: string,
    readonly type: string,
    readonly options: { durable: boolean; autoDelete: boolean; internal: boolean; delayed: boolean; arguments: Table },
    readonly control: Control,
  ) {}

  async declare(channel: Channel): Promise<unknown> {
    const { name, type, options } = this;
    // The broker has these already, and refuses to be told of the nameless one.
    if (name === '' || name.startsWith('amq.')) return undefined;
    const table = toTable({ ...options.arguments, ...(options.delayed && { 'x-delayed-type': type }) });
    return channel.assertExchange(name, options.delayed ? 'x-delayed-message' : type, { ...options, arguments: table });
  }

  toString(): string {
    return `exchange "${this.name}"`;
  }
}

export class Binding {
  constructor(
    readonly exchange: string,
    readonly destination: { readonly name: string; readonly isQueue: boolean },
    readonly routingKey: string,
    readonly table: Table,
    readonly control: Control,
  ) {}

  async declare(channel: Channel): Promise<unknown> {
    const { exchange, destination, routingKey } = this;
    if (exchange === '' && routingKey === destination.name) return undefined;
    return channel[destination.isQueue ? 'bindQueue' : 'bindExchange'](
      destination.name,
      exchange,
      routingKey,
      toTable(this.table),
    );
  }

  toString(): string {
    return `binding of "${this.destination.name}" to exchange "${this.exchange}"`;
  }
}

export type Declarable = Queue | Exchange | Binding;

/** @throws Problem if the broker refuses. */
export async function declare(connection: Connection, each: Declarable): Promise<void> {
  try {
    await connection.using((channel) => each.declare(channel));
  } catch (error) {
    const { code } = error as { code?: unknown };
    if (typeof code !== 'number') throw error;
    const reason = /with message "(.*)"/s.exec(toError(error).message)?.[1] ?? toError(error).message;
    const fix =
      code === 406
        ? 'Give it the settings that it has on the broker, or delete it there.'
        : 'Correct it, or set auto-declare="false".';
    throw new Problem('SI2580', `the broker refused the ${String(each)}: ${reason}`, fix, each.control.position);
  }
}

function declarables(context: BuildContext): Declarable[] {
  const beans = [...context.beans()].flatMap(([, bean]): unknown[] => (Array.isArray(bean) ? bean : [bean]));
  const all = new Set(beans.flatMap((bean) => (bean instanceof Exchange ? [bean, ...bean.bindings] : [bean])));
  return [Exchange, Queue, Binding].flatMap((Kind) =>
    [...all].filter((each): each is Declarable => each instanceof Kind),
  );
}

/** The queues that this process leaves to the first worker, since only one connection may have them. */
export function queuesElsewhere(context: BuildContext): string[] {
  if (runsUnsharedSources(context.options)) return [];
  return declarables(context).flatMap((each) => (each instanceof Queue && each.options.exclusive ? [each.name] : []));
}

export interface AdminSettings {
  readonly autoStartup: boolean;
  readonly ignoreFailures: boolean;
  readonly explicitOnly: boolean;
}

export class Admin {
  constructor(
    readonly factory: ConnectionFactory,
    private readonly settings: AdminSettings,
    private readonly context: BuildContext,
  ) {
    if (settings.autoStartup) factory.declarers.add((connection) => this.#declareAll(connection));
  }

  async initialize(): Promise<void> {
    await this.#declareAll(await this.factory.connect());
  }

  async getQueueInfo(name: string): Promise<{ name: string; messageCount: number; consumerCount: number } | null> {
    const found = await (await this.factory.connect()).inspect(name);
    return found ? { name, messageCount: found.messageCount, consumerCount: found.consumerCount } : null;
  }

  async purgeQueue(name: string): Promise<number> {
    return (await this.#using((channel) => channel.purgeQueue(name))).messageCount;
  }

  async deleteQueue(name: string): Promise<boolean> {
    return this.#using((channel) => channel.deleteQueue(name)).then(() => true);
  }

  async deleteExchange(name: string): Promise<boolean> {
    return this.#using((channel) => channel.deleteExchange(name)).then(() => true);
  }

  async #using<T>(work: (channel: Channel) => Promise<T>): Promise<T> {
    return (await this.factory.connect()).using(work);
  }

  async #declareAll(connection: Connection): Promise<void> {
    const elsewhere = queuesElsewhere(this.context);
    const isHere = (each: Declarable): boolean =>
      each instanceof Exchange || !elsewhere.includes((each instanceof Queue ? each : each.destination).name);
    const isMine = ({ control: { shouldDeclare, admins } }: Declarable): boolean =>
      shouldDeclare && (admins.length === 0 ? !this.settings.explicitOnly : admins.includes(this));
    for (const each of declarables(this.context).filter(isMine).filter(isHere)) {
      try {
        await declare(connection, each);
      } catch (error) {
        if (!(error instanceof Problem && (this.settings.ignoreFailures || each.control.ignoreFailure))) throw error;
        this.context.runtime.log.warn({}, `Going on, though ${error.message}`);
      }
    }
  }
}
