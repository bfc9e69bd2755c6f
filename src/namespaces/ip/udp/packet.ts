// Spring's two additions to a datagram: its length in front, and a request for an acknowledgement.
import { isIP } from 'node:net';
import { IOException } from '../../../messaging/exceptions.js';
import { matchesPattern } from '../../../messaging/patterns.js';

export interface AckRequest {
  /** `host:port` */
  readonly to: string;
  readonly id: string;
}

const LENGTH_SIZE = 4;
const LONGEST_REQUEST = 400;
const ACK_REQUEST = /^ip_ackTo=([^;]*);id=([^;]*);/;
const UUID = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i;

export function pack(payload: Uint8Array, checkLength: boolean, ack?: AckRequest): Uint8Array {
  const body = ack === undefined ? payload : Buffer.concat([Buffer.from(`ip_ackTo=${ack.to};id=${ack.id};`), payload]);
  if (!checkLength) return body;
  const packet = Buffer.concat([Buffer.alloc(LENGTH_SIZE), body]);
  packet.writeUInt32BE(body.length);
  return packet;
}

/** @throws IOException */
export function unpack(
  packet: Buffer,
  checkLength: boolean,
  readsAcks: boolean,
): { payload: Buffer; ack?: AckRequest } {
  const body = checkLength ? packet.subarray(LENGTH_SIZE) : packet;
  if (checkLength && (packet.length < LENGTH_SIZE || packet.readUInt32BE() !== body.length)) {
    throw new IOException(`its ${packet.length} bytes do not start with the length of the rest`);
  }
  const [header, to = '', id = ''] = (readsAcks && ACK_REQUEST.exec(body.toString('latin1', 0, LONGEST_REQUEST))) || [];
  if (header === undefined) return { payload: body };
  if (!UUID.test(id)) throw new IOException('it asks to acknowledge an id that is not a UUID');
  return { payload: body.subarray(header.length), ack: { to, id: id.toLowerCase() } };
}

/**
 * Where an acknowledgement may go. The address is the peer's word, so it must not aim this machine at others.
 * @param sender The address that the packet came from.
 * @throws IOException
 */
export function ackTarget(to: string, trusted: readonly string[], sender: string): { host: string; port: number } {
  const [, host = '', digits] = /^([\w.-]+):(\d{1,5})$/.exec(to) ?? [];
  const port = Number(digits);
  if (!(port > 0 && port <= 65535)) throw new IOException('its acknowledgement address is not host:port');
  const hosts = trusted
    .filter((pattern) => matchesPattern(pattern, to))
    .map((pattern) => pattern.split(':')[0] as string);
  // A pattern for numbers, as 10.0.*, would also fit a name such as 10.0.example.org.
  const vouches = (pattern: string): boolean => /[^*]/.test(pattern) && (isIP(host) !== 0 || /[^\d.*]/.test(pattern));
  if (hosts.some(vouches)) return { host, port };
  if (hosts.some((pattern) => /^\*+$/.test(pattern))) return { host: sender, port };
  throw new IOException(`its acknowledgement address ${to} is not among trusted-ack-addresses`);
}
