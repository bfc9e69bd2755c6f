import { Socket } from 'node:dgram';
import { isIPv6 } from 'node:net';
import { noEffect, type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import { Problem } from '../../../config/diagnostics.js';
import { expression, flag, integer, text, timeout } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import { describe, toText } from '../../../expression/index.js';
import { IllegalStateException, MessagingException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { InetSocketAddress, portNumber } from '../addresses.js';
import { wireBytes } from '../bytes.js';
import { pack } from './packet.js';
import { bind, sendTo, socketAttributes, tune } from './socket.js';

const attributes = {
  ...socketAttributes,
  host: text('The host, or the multicast group, to send to.'),
  port: portNumber('The port to send to.'),
  'destination-expression': expression(
    'Gives where each message goes: udp://host:port, or an ip_packetAddress header.',
  ),
  'socket-expression': expression('Gives the socket to send from, as @inboundAdapter.socket does.'),
  'local-address': text('The address to send from, and to take acknowledgements at. For multicast, the interface.'),
  multicast: flag(false, 'Whether the host is a multicast group.'),
  'time-to-live': integer('How many routers a multicast packet may pass.', { min: 0, max: 255 }),
  acknowledge: flag(false, 'Whether a send waits for the receiver’s acknowledgement, and fails without it.'),
  'ack-host': text('The name or address of this machine, for the receiver to acknowledge at.'),
  'ack-port': withDefault(0, portNumber('The port to take acknowledgements at; 0 takes a free one.')),
  'ack-timeout': timeout('How long to wait for them.', 5000),
  'min-acks-for-success': withDefault(
    1,
    integer('How many members of a multicast group must acknowledge.', { min: 1 }),
  ),
  'task-executor': noEffect('Waiting for acknowledgements needs no thread.'),
};

type Given = Values<typeof attributes>;

/** What the versions of one adapter share, so that an acknowledgement finds its sender across a reload. */
class Outlet {
  /** By whether it is for IPv6. */
  readonly sockets = new Map<boolean, Promise<Socket>>();
  /** By the id of the message. One that is sent again while it waits has several. */
  readonly waiting = new Map<string, Set<() => void>>();

  readonly hear = (packet: Buffer): void => this.waiting.get(packet.toString('latin1'))?.forEach((count) => count());
}

export const udpOutboundChannelAdapter = consumer('udp-outbound-channel-adapter', {
  summary: 'Sends each message as a datagram.',
  shape: 'adapter',
  advised: true,
  flow: { caption: 'host' },
  attributes,
  oneOf: [['host', 'destination-expression']],
  exclusive: [['port', 'destination-expression']],
  check: (definition, diagnostics) => diagnostics.guard(definition.position, () => checkSettings(definition)),
  handler(values, handling, context) {
    const { outlet, socketFor } = outletOf(values, context);
    // A port that cannot be had should stop the start, not the first message.
    if (values.acknowledge) handling.companions.push({ start: () => socketFor(values.host ?? ''), stop() {} });
    const wanted = values.multicast ? values['min-acks-for-success'] : 1;
    const wait = values['ack-timeout'] > 0 ? values['ack-timeout'] : 5000;
    return handling.consuming(async (message) => {
      const payload = wireBytes(message.payload);
      const { hostString: host, port } = await destinationOf(message, values);
      const socket = await (values['socket-expression'] ? values['socket-expression'](message) : socketFor(host));
      if (!(socket instanceof Socket))
        throw new IllegalStateException(`socket-expression gave ${describe(socket)}, not a socket`);
      if (!values.acknowledge) return sendTo(socket, pack(payload, values['check-length']), host, port);
      const { id } = message;
      const packet = pack(payload, values['check-length'], {
        to: `${values['ack-host']}:${socket.address().port}`,
        id,
      });
      const counters = outlet.waiting.get(id) ?? new Set();
      let heard = 0;
      let finish = (): void => {};
      const count = (): void => void (++heard === wanted && finish());
      const over = new Promise<void>((resolve) => (finish = resolve));
      const cancel = context.runtime.clock.schedule(wait, finish);
      outlet.waiting.set(id, counters.add(count));
      try {
        await sendTo(socket, packet, host, port);
        await over;
      } finally {
        cancel();
        counters.delete(count);
        if (counters.size === 0) outlet.waiting.delete(id);
      }
      if (heard >= wanted) return;
      throw new MessagingException(
        `${host}:${port} gave ${heard} of ${wanted} acknowledgements within ${wait} ms`,
        message,
      );
    });
  },
});

function checkSettings(definition: Definition): void {
  if (definition.has('host') && !definition.has('port'))
    throw new Problem('SI2005', '"host" needs "port"', 'Add port="…".');
  if (definition.parsed('acknowledge') !== true) return;
  const at = definition.at('acknowledge');
  if (!definition.has('ack-host')) {
    throw new Problem(
      'SI2005',
      '"acknowledge" needs "ack-host"',
      'Add the address at which the receiver can reach this machine.',
      at,
    );
  }
  if (definition.has('socket-expression')) {
    throw new Problem(
      'SI2006',
      'acknowledgements cannot come by another adapter’s socket',
      'Remove socket-expression, or acknowledge.',
      at,
    );
  }
}

function outletOf(
  values: Given,
  context: BuildContext,
): { outlet: Outlet; socketFor: (host: string) => Promise<Socket> } {
  const { runtime, options } = context;
  const { 'local-address': address, 'time-to-live': hops, multicast } = values;
  // Each packet says which port to answer at, so further workers can have their own.
  const port = values.acknowledge && (options.worker ?? 1) === 1 ? values['ack-port'] : 0;
  const carried = context.carry(
    `socket on ${address}`,
    () => new Outlet(),
    port === 0 ? undefined : `UDP port ${port}`,
  );
  const outlet = carried.state;
  const prepare = (socket: Socket): unknown => {
    if (multicast && hops !== undefined) socket.setMulticastTTL(hops);
    if (multicast && address !== undefined) socket.setMulticastInterface(address);
    return tune(socket, values);
  };
  const eachSocket = (step: (socket: Socket) => unknown): Promise<unknown> =>
    Promise.all([...outlet.sockets.values()].map((opening) => opening.then(step, () => undefined)));
  carried.onTakeOver(() => outlet.sockets.size > 0 && runtime.detach(async () => void (await eachSocket(prepare))));
  context.onDestroy(() => carried.inCharge && eachSocket((socket) => socket.close()));
  const open = (ipv6: boolean): Promise<Socket> => {
    const opening = bind({ address, port, ipv6 }, (socket) =>
      prepare(socket.on('message', outlet.hear).on('error', ignore)),
    );
    outlet.sockets.set(ipv6, opening);
    opening.catch(() => outlet.sockets.delete(ipv6));
    return opening;
  };
  return { outlet, socketFor: (host) => outlet.sockets.get(isIPv6(address ?? host)) ?? open(isIPv6(address ?? host)) };
}

/** A send hears of its own failure; one in receiving shows as a missing acknowledgement. */
function ignore(): void {}

async function destinationOf(message: Message, values: Given): Promise<InetSocketAddress> {
  const choose = values['destination-expression'];
  if (choose === undefined) return new InetSocketAddress(values.host as string, values.port as number);
  const given = await choose(message);
  if (given instanceof InetSocketAddress) return given;
  const url = URL.parse(toText(given));
  if (url?.port) return new InetSocketAddress(url.hostname.replace(/^\[|\]$/g, ''), Number(url.port));
  throw new IllegalStateException(`destination-expression gave ${describe(given)} that is not like udp://host:port`);
}
