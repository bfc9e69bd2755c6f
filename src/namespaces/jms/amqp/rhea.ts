// The parts of rhea that are used here. It has no transactions, sets no limit on what it reads, and loses the types of
// numbers, so some of its inner methods are replaced, on our own sessions only. Its own typings leave those out.
import type { Socket } from 'node:net';
import rhea from 'rhea';

/** A value with its AMQP type. */
export interface Typed {
  readonly type: { readonly name: string };
  readonly value: unknown;
  readonly descriptor?: Typed;
}

export interface Reader {
  read(): Typed;
  remaining(): number;
  read_size_count(width: number): { size: number; count: number };
}

type Wrap = (value: unknown) => Typed;

export const types = rhea.types as unknown as Readonly<
  Record<`wrap_${'byte' | 'int' | 'long' | 'double' | 'binary' | 'symbol' | 'map_as_map'}` | 'wrap', Wrap>
> & {
  wrap_described(value: unknown, descriptor: number): Typed;
  readonly Reader: new (bytes: Buffer) => Reader;
  readonly Writer: new () => { write(value: Typed): void; toBuffer(): Buffer };
};

export const messages = rhea.message as unknown as {
  encode(message: object): Buffer;
  data_section(bytes: Buffer): object;
};

export interface RemoteError {
  readonly condition?: string;
  readonly description?: string;
}

interface Endpoint {
  readonly error?: RemoteError | null;
  on(event: string, listener: (context: never) => void): void;
  close(): void;
}

export interface Frame {
  payload?: Buffer | undefined;
  readonly performative: {
    readonly role?: boolean;
    readonly first?: number;
    readonly last?: number | null;
    readonly settled?: boolean;
    readonly more?: boolean;
    readonly drain?: boolean;
    readonly delivery_id?: number;
    readonly delivery_count?: number;
    message_format?: number;
    readonly state?: Typed;
    target?: Typed;
    readonly value: Typed[];
  };
}

export interface Delivery {
  readonly id: number;
  update(settled: boolean, state: Typed): void;
}

interface Terminus {
  readonly address?: string;
  /** Absent from the null that a broker answers with when it refuses. */
  readonly described?: unknown;
}

export interface AmqpLink extends Endpoint {
  readonly source?: Terminus;
  readonly target?: Terminus;
  readonly local: { readonly attach: { target: Typed } };
  credit: number;
  delivery_count: number;
  drain: boolean;
  send(bytes: Buffer, tag: undefined, format: 0): Delivery;
  add_credit(count: number): void;
  drain_credit(): void;
  detach(): void;
  on_flow(frame: Frame): void;
}

export interface Session extends Endpoint {
  readonly connection: AmqpPeer;
  readonly outgoing: {
    compute_max_payload(): number;
    on_disposition(range: { first: number; last: number; settled: true }): void;
  };
  begin(): void;
  open_sender(options: object): AmqpLink;
  open_receiver(options: object): AmqpLink;
  output(performative: Frame['performative'], payload?: Buffer): void;
  on_attach(frame: Frame): void;
  on_transfer(frame: Frame): void;
  on_disposition(frame: Frame): void;
}

export interface AmqpPeer extends Endpoint {
  readonly properties?: Readonly<Record<string, unknown>> | null;
  readonly offered_capabilities?: string | string[] | null;
  readonly max_frame_size?: number;
  /** Of the frame that is being read. */
  readonly frame_size?: number;
  socket_ready: boolean;
  connect(): void;
  create_session(): Session;
  eof(): void;
  _register(): void;
  _process(): void;
}

export function createPeer(options: object, open: (connected: () => void) => Socket): AmqpPeer {
  const connect = (_port: unknown, _host: unknown, _options: unknown, connected: () => void): Socket => open(connected);
  const container = rhea.create_container();
  // What nothing else listens for lands here, and would be thrown. The links and the connection report their own ends.
  container.on('error', () => undefined);
  return container.create_connection({ ...options, connect, reconnect: false } as never) as unknown as AmqpPeer;
}

/** The numbers of the described types of AMQP 1.0. */
export const CODES = {
  accepted: 0x24,
  rejected: 0x25,
  released: 0x26,
  modified: 0x27,
  target: 0x29,
  coordinator: 0x30,
  declare: 0x31,
  discharge: 0x32,
  declared: 0x33,
  transactional: 0x34,
} as const;

export const described = (name: keyof typeof CODES, ...fields: unknown[]): Typed =>
  types.wrap_described(fields, CODES[name]);

export const isDescribed = (value: Typed | undefined, name: keyof typeof CODES): value is Typed =>
  value?.descriptor?.value === CODES[name] || value?.descriptor?.value === `amqp:${name}:list`;

export const fieldsOf = (list: Typed | undefined): (Typed | undefined)[] =>
  Array.isArray(list?.value) ? (list.value as Typed[]) : [];
