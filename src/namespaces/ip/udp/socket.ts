import { createSocket, type Socket } from 'node:dgram';
import { once } from 'node:events';
import { noEffect, type Values } from '../../../config/attribute.js';
import { flag, integer } from '../../../config/kinds.js';
import { beanWith } from '../../../container/build/methods.js';
import { toIOException } from '../../../protocols/network-errors.js';
import { cannotOpen } from '../addresses.js';

export const socketAttributes = {
  'check-length': flag(false, 'Whether each packet starts with its length, in four bytes. Both sides must agree.'),
  'so-receive-buffer-size': integer('The bytes that the system keeps for packets not yet read.'),
  'so-send-buffer-size': integer('The bytes that the system keeps for packets not yet sent.'),
  'so-timeout': noEffect('It only wakes a Java thread that waits for a packet.'),
  'socket-customizer': beanWith(
    'configure',
    'A bean whose configure(socket) is given Node’s socket, once it is bound.',
  ),
};

export interface Binding {
  readonly address: string | undefined;
  readonly port: number;
  readonly ipv6: boolean;
  /** Whether other sockets may have the same port, as the members of a multicast group do. */
  readonly shared?: boolean;
}

/** @throws Problem */
export async function bind(
  { address, port, ipv6, shared }: Binding,
  prepare: (socket: Socket) => unknown,
): Promise<Socket> {
  const socket = createSocket({ type: ipv6 ? 'udp6' : 'udp4', reuseAddr: shared });
  try {
    const bound = once(socket, 'listening');
    socket.bind({ address, port, exclusive: true });
    await bound;
    await prepare(socket);
    return socket;
  } catch (error) {
    socket.close();
    throw cannotOpen(`UDP port ${port}`, error);
  }
}

export function tune(socket: Socket, values: Values<typeof socketAttributes>): unknown {
  const { 'so-receive-buffer-size': receive = 0, 'so-send-buffer-size': send = 0 } = values;
  if (receive > 0) socket.setRecvBufferSize(receive);
  if (send > 0) socket.setSendBufferSize(send);
  return values['socket-customizer']?.configure(socket);
}

export function sendTo(socket: Socket, bytes: Uint8Array | string, host: string, port: number): Promise<void> {
  return new Promise((resolve, reject) =>
    socket.send(bytes, port, host, (error) => (error ? reject(toIOException(error)) : resolve())),
  );
}
