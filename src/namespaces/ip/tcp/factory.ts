// What a server and a client factory share.
import type { Socket } from 'node:net';
import type { BuildContext } from '../../../config/build-context.js';
import { Problem } from '../../../config/diagnostics.js';
import type { Carried } from '../../../messaging/carried.js';
import { MessagingException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { exposeOperations } from '../../../messaging/operations.js';
import { attempt, type Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { TcpConnectionFailedCorrelationEvent } from '../events.js';
import { Connection } from './connection.js';
import type { Serializer } from './framings.js';
import type { Deserializer } from './inbox.js';
import type { InterceptorChain } from './interceptors.js';
import type { Mapper } from './mapper.js';
import type { Security } from './security.js';

export interface Settings {
  readonly serializer: Serializer;
  readonly deserializer: Deserializer;
  readonly mapper: Mapper;
  readonly interceptors: InterceptorChain | undefined;
  readonly security: Security | undefined;
  readonly adjustSocket: ((socket: Socket) => unknown) | undefined;
  readonly singleUse: boolean;
  readonly applySequence: boolean;
  readonly lookupHost: boolean;
  readonly noDelay: boolean;
  readonly keepAlive: boolean;
  /** Milliseconds; 0 is none. */
  readonly timeout: number;
  /** Seconds; negative if not set. */
  readonly linger: number;
}

/** What the versions of one factory share. */
export class Hub<F extends Factory = Factory> {
  /** The version in charge. */
  owner!: F;
  readonly connections = new Map<string, Connection>();
  /** The endpoints that are running, in any version. */
  readonly users = new Set<object>();
}

export type Listener = (message: Message, connection: Connection) => Pending;

export abstract class Factory {
  abstract readonly isServer: boolean;
  readonly runtime: Runtime;
  readonly name: string;
  readonly label: string;
  /** The inbound endpoint, while that runs. */
  listener: Listener | undefined;
  /** Whether an outbound adapter writes to its connections. */
  hasSender = false;
  /** Set at shutdown: frames that have arrived are still delivered, but no more are read. */
  isDraining = false;
  onClose: ((reason: Error | undefined) => void) | undefined;
  readonly #carried: Carried<Hub>;
  readonly #users = new Set<object>();
  #reader: string | undefined;
  #hasStarted = false;

  constructor(
    readonly settings: Settings,
    context: BuildContext,
    carried: Carried<Hub>,
  ) {
    const { runtime, definition } = context;
    this.runtime = runtime;
    this.name = definition.names[0] ?? 'unknown';
    this.label = definition.label;
    this.#carried = carried;
    carried.onTakeOver(() => {
      carried.state.owner = this;
      for (const connection of this.#connections()) connection.adjust();
    });
    void runtime.started.then(() => {
      this.#hasStarted = true;
      this.settle();
    });
    context.onDestroy(() => carried.inCharge && this.shut());
    exposeOperations(this, ['closeConnection', 'getOpenConnectionIds']);
  }

  get singleUse(): boolean {
    return this.settings.singleUse;
  }

  /** Whether frames must wait, since the flow that they are for is not wired yet, or is gone. */
  get isHolding(): boolean {
    return !this.#hasStarted || this.#users.size === 0;
  }

  /** Whether a connection is lent to someone who has yet to get a reply. */
  get awaitsReply(): boolean {
    return this.#connections().some(({ onRelease }) => onRelease !== undefined);
  }

  getOpenConnectionIds(): string[] {
    return [...this.#carried.state.connections.keys()];
  }

  connection(id: unknown): Connection | undefined {
    return this.#carried.state.connections.get(String(id).replace(/^Cached:/, ''));
  }

  closeConnection(id: string): boolean {
    const connection = this.connection(id);
    connection?.close();
    return connection !== undefined;
  }

  /** For the one endpoint that takes what arrives. */
  claim(reader: string): void {
    if (this.#reader !== undefined) throw twoReaders(this.name, this.#reader);
    this.#reader = reader;
  }

  /** An endpoint has started. The factory stays open until all that did have called `unuse`. */
  use(user: object): Pending {
    this.#users.add(user);
    this.#carried.state.users.add(user);
  }

  unuse(user: object): void {
    this.#users.delete(user);
    this.#carried.state.users.delete(user);
    this.#carried.state.owner.settle();
  }

  /** Lets go of what this version has no use for, and has the rest go on. Only the version in charge does. */
  settle(): void {
    if (!this.#carried.inCharge) return;
    // An earlier version may have requests under way.
    if (this.#carried.state.users.size === 0) this.shut();
    else if (this.#users.size === 0) this.stopAccepting();
    for (const connection of this.#connections()) connection.pump();
  }

  /** The context is shutting down. */
  drain(): void {
    this.isDraining = true;
    this.settle();
  }

  /** Gives a message to the inbound endpoint. This never fails. */
  receive(message: Message, connection: Connection): Pending {
    const { listener, runtime } = this;
    if (listener === undefined) return this.#stray(message, connection);
    return attempt(
      () => runtime.asNewFlow(() => listener(message, connection)),
      (error) => runtime.reportFailure(error),
    );
  }

  toString(): string {
    return this.name;
  }

  toJSON(): string {
    return this.name;
  }

  protected stopAccepting(): void {}

  protected shut(): void {
    this.stopAccepting();
    for (const connection of this.#connections()) connection.close();
  }

  /** Makes a connection of a socket that is ready for frames. */
  protected adopt(socket: Socket, hostName: string): Connection {
    return new Connection(socket, this.#carried.state, hostName);
  }

  #connections(): Connection[] {
    return [...this.#carried.state.connections.values()];
  }

  #stray(message: Message, { connectionId }: Connection): void {
    const error = new MessagingException(`${this.label} got a message that no request was waiting for`, message);
    this.runtime.activity.lateReplies++;
    this.runtime.log.warn({ connectionId, payload: message.payload }, error.message);
    this.runtime.events.announce(new TcpConnectionFailedCorrelationEvent(this, connectionId, error));
  }
}

export function twoReaders(factory: string, first: string): Problem {
  const fix = 'Give each gateway and each inbound adapter a factory of its own.';
  return new Problem('SI2560', `what arrives at "${factory}" is already taken by ${first}`, fix);
}
