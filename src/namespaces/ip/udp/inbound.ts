import type { RemoteInfo, Socket } from 'node:dgram';
import { isIPv6 } from 'node:net';
import { required, type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { element } from '../../../config/element.js';
import { flag, integer, list, outputChannel, text } from '../../../config/kinds.js';
import { runsUnsharedSources } from '../../../config/options.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from '../../../container/build/endpoint.js';
import { Inlet, oneWay, type Outcome } from '../../../container/build/inlet.js';
import { executor } from '../../../container/build/scheduling.js';
import type { Carried } from '../../../messaging/carried.js';
import { IOException } from '../../../messaging/exceptions.js';
import { Fifo } from '../../../messaging/fifo.js';
import { type Component, Managed } from '../../../messaging/managed.js';
import { Message } from '../../../messaging/message.js';
import { after, type MaybePromise } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { hostNameOf, InetSocketAddress, plainAddress, portNumber } from '../addresses.js';
import { UdpServerListeningEvent } from '../events.js';
import { ackTarget, unpack } from './packet.js';
import { bind, sendTo, socketAttributes, tune } from './socket.js';

/** A sender of datagrams cannot be made to wait, so past this many bytes of waiting packets, new ones are dropped. */
const BACKLOG = 16 * 2 ** 20;
/** What a waiting packet costs beyond its bytes. */
const OVERHEAD = 256;
const COMPLAIN_EVERY = 1000;

const attributes = {
  ...lifecycle,
  ...socketAttributes,
  channel: outputChannel('Where its messages go; by default, a channel named by its id.'),
  'error-channel': outputChannel('Receives the failures of the flow, which are otherwise logged.'),
  port: required(portNumber('The port to listen on; 0 takes a free one.')),
  'local-address': text(
    'The address to listen on; by default that of --host, else all of IPv4. For multicast, the interface.',
  ),
  multicast: flag(false, 'Whether it joins a multicast group.'),
  'multicast-address': text('The group to join.'),
  'receive-buffer-size': withDefault(2048, integer('The most bytes of a packet. A longer one is dropped.', { min: 1 })),
  'lookup-host': flag(false, 'Whether ip_hostname has the sender’s name, rather than its address.'),
  'pool-size': withDefault(
    5,
    integer('One more than the packets handled at once, as Spring keeps a thread for receiving.', { min: 1 }),
  ),
  'task-executor': executor('Its pool size takes the place of pool-size.'),
  'trusted-ack-addresses': list(
    'Patterns for the host:port that a packet may ask to be acknowledged at. Without them, none is.',
  ),
};

type Given = Values<typeof attributes>;

/** What the versions of one adapter share. */
class Port {
  owner!: Receiver;
  socket: Socket | undefined;
  number: number | undefined;
  readonly waiting = new Fifo<[Buffer, RemoteInfo]>();
  waitingBytes = 0;
  busy = 0;
}

class Receiver implements Component {
  readonly runtime: Runtime;
  readonly #carried: Carried<Port>;
  readonly #port: Port;
  readonly #label: string;
  readonly #address: string | undefined;
  readonly #limit: number;
  #isRunning = false;
  #isDraining = false;
  #hasStarted = false;
  #complainedAt = -Infinity;
  #untold = 0;

  constructor(
    private readonly values: Given,
    private readonly inlet: Inlet,
    context: BuildContext,
  ) {
    const { runtime, definition, options } = context;
    this.runtime = runtime;
    this.#label = definition.label;
    this.#address = values.multicast ? undefined : (values['local-address'] ?? options.host);
    this.#limit = Math.max(1, (values['task-executor']?.pool.core ?? values['pool-size']) - 1);
    const where = values.multicast ? `${values['multicast-address']} at ${values['local-address']}` : this.#address;
    const name = values.port === 0 ? undefined : `UDP port ${values.port}`;
    const carried = (this.#carried = context.carry(`socket on ${where}`, () => new Port(), name));
    const port = (this.#port = carried.state);
    carried.onTakeOver(() => {
      port.owner = this;
      if (port.socket !== undefined) runtime.detach(() => after(tune(port.socket as Socket, values), () => undefined));
    });
    const held = (): Message[] => Array.from(port.waiting, ([packet]) => new Message(packet, {}));
    runtime.activity.holders.add({
      label: this.#label,
      held: () => (carried.inCharge ? held() : []),
      movesBy: () => carried.inCharge && this.#hasStarted && port.waiting.size > 0,
    });
    runtime.activity.feeds.add({ emptySince: () => port.socket === undefined });
    void runtime.started.then(() => {
      this.#hasStarted = true;
      this.#settle();
    });
  }

  get socket(): Socket | undefined {
    return this.#port.socket;
  }

  get port(): number {
    return this.#port.number ?? this.values.port;
  }

  async start(): Promise<void> {
    this.#isRunning = true;
    if (this.#port.socket !== undefined) return;
    const { values, runtime } = this;
    const group = values.multicast ? values['multicast-address'] : undefined;
    const binding = {
      address: this.#address,
      port: this.port,
      ipv6: isIPv6(group ?? this.#address ?? ''),
      shared: values.multicast,
    };
    this.#port.socket = await bind(binding, (socket) => {
      feed(socket, this.#port);
      if (group !== undefined) socket.addMembership(group, values['local-address']);
      return tune(socket, values);
    });
    const port = (this.#port.number = this.#port.socket.address().port);
    runtime.log.info({ port }, `${this.#label} is listening`);
    runtime.events.announce(new UdpServerListeningEvent(this.#label, port));
  }

  /** The socket stays open, for the acknowledgements and replies of the flows under way. */
  drain(): void {
    this.#isDraining = true;
  }

  handOver(): void {
    this.drain();
  }

  stop(): void {
    this.#isRunning = false;
    this.#port.owner.#settle();
  }

  arrive(packet: Buffer, from: RemoteInfo): void {
    const port = this.#port;
    if (this.#isDraining) return this.#drop(from, 'the adapter is stopping');
    if (port.waitingBytes >= BACKLOG) return this.#drop(from, `${port.waiting.size} are already waiting for the flow`);
    port.waiting.push([packet, from]);
    port.waitingBytes += packet.length + OVERHEAD;
    this.#work();
  }

  #settle(): void {
    if (!this.#carried.inCharge) return;
    if (!this.#isRunning) {
      this.#port.socket?.close();
      this.#port.socket = undefined;
    }
    this.#work();
  }

  #work(): void {
    const { runtime } = this;
    const port = this.#port;
    while (this.#hasStarted && port.busy < this.#limit && port.waiting.size > 0) {
      const [packet, from] = port.waiting.shift() as [Buffer, RemoteInfo];
      port.waitingBytes -= packet.length + OVERHEAD;
      const flow = this.#handle(packet, from);
      if (!(flow instanceof Promise)) continue;
      port.busy++;
      void runtime.activity.track(flow.then(() => (port.busy--, port.owner.#work())));
    }
  }

  #handle(packet: Buffer, from: RemoteInfo): MaybePromise<Outcome | void> {
    const { 'trusted-ack-addresses': trusted, 'receive-buffer-size': size, 'check-length': checkLength } = this.values;
    let read, target;
    try {
      if (packet.length > size)
        throw new IOException(`it has ${packet.length} bytes, and receive-buffer-size is ${size}`);
      read = unpack(packet, checkLength, trusted !== undefined);
      target = read.ack && ackTarget(read.ack.to, trusted ?? [], from.address);
    } catch (error) {
      return this.#drop(from, (error as Error).message);
    }
    const { payload, ack } = read;
    if (payload.length === 0 && ack === undefined) return;
    const address = plainAddress(from.address);
    const settle = async ({ failed }: Outcome): Promise<void> => {
      if (failed || ack === undefined || target === undefined) return;
      if (this.socket === undefined) throw new IOException('the adapter has stopped');
      await sendTo(this.socket, ack.id, target.host, target.port);
    };
    return after(this.values['lookup-host'] ? hostNameOf(address) : address, (name) => {
      const headers = {
        ip_hostname: name,
        ip_address: address,
        ip_port: from.port,
        ip_packetAddress: new InetSocketAddress(from.address, from.port),
        ...(ack && { ip_ackId: ack.id, ip_ackTo: ack.to }),
      };
      return this.inlet.deliver(new Message(payload, headers), ack && { settle });
    });
  }

  /** A flood of packets must not become a flood of log lines. */
  #drop({ address, port }: RemoteInfo, reason: string): void {
    const { activity, clock, log } = this.runtime;
    if (!this.#isDraining) activity.failed++;
    if (clock.now() - this.#complainedAt < COMPLAIN_EVERY) return void this.#untold++;
    log.error(
      { droppedSinceLastReport: this.#untold },
      `${this.#label} dropped a packet from ${address}:${port}: ${reason}`,
    );
    this.#complainedAt = clock.now();
    this.#untold = 0;
  }
}

/** Outside the class, so that the socket does not keep the version that opened it in memory. */
function feed(socket: Socket, port: Port): void {
  socket.on('message', (packet, from) => port.owner.arrive(packet, from));
  socket.on('error', (error) => port.owner.runtime.logError(error, 'A UDP socket failed to receive'));
}

/** The bean, as expressions see it: `@adapter.socket` lets an outbound adapter answer from the same port. */
class UdpEndpoint extends Managed {
  readonly #receiver: Receiver;

  constructor(values: Given, receiver: Receiver, { definition, options }: BuildContext) {
    super(
      definition.label,
      timing('socket', values),
      runsUnsharedSources(options) ? receiver : { start() {}, stop() {} },
    );
    this.#receiver = receiver;
  }

  get socket(): Socket | undefined {
    return this.#receiver.socket;
  }

  get port(): number {
    return this.#receiver.port;
  }

  isListening(): boolean {
    return this.socket !== undefined;
  }
}

export const udpInboundChannelAdapter = element('udp-inbound-channel-adapter', {
  summary: 'Sends a message for each datagram that arrives.',
  flow: { pattern: 'inbound adapter' },
  attributes,
  check(definition, diagnostics) {
    diagnostics.guard(definition.position, () => nameAdapter(definition, 'output'));
    definition.flow.acknowledges = definition.has('trusted-ack-addresses');
    if (definition.parsed('multicast') === true && !definition.has('multicast-address')) {
      diagnostics.error(
        'SI2005',
        definition.at('multicast'),
        'there is no group to join',
        'Add multicast-address="…".',
      );
    }
    if (!definition.has('multicast') && definition.has('multicast-address')) {
      diagnostics.warning(
        'SI5561',
        definition.at('multicast-address'),
        'the group is not joined',
        'Add multicast="true".',
      );
    }
  },
  async build(values, context) {
    const inlet = new Inlet(
      context,
      oneWay(context, await adapterChannel(values, context), values['error-channel'], -1),
    );
    return context.manage(new UdpEndpoint(values, new Receiver(values, inlet, context), context));
  },
});
