// The stream of bytes to a broker, and the packets in it.
import { connect, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import type { ConnectionOptions } from 'node:tls';

export const DEFAULT_PORTS: Readonly<Record<string, number>> = { 'tcp:': 1883, 'ssl:': 8883, 'ws:': 80, 'wss:': 443 };

export const isSecure = ({ protocol }: URL): boolean => protocol === 'ssl:' || protocol === 'wss:';

export interface Transport {
  readonly tls: ConnectionOptions;
  readonly checksName: boolean;
  readonly webSocketHeaders: Record<string, string> | undefined;
}

/** What is written before the stream has connected, and its certificate has passed, is held back. */
export async function openStream(url: URL, { tls, checksName, webSocketHeaders }: Transport): Promise<Duplex> {
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const port = Number(url.port || DEFAULT_PORTS[url.protocol]);
  const trust = { ...tls, ...(!checksName && { checkServerIdentity: () => undefined }) };
  if (url.protocol === 'tcp:') return connect({ host, port, noDelay: true });
  if (url.protocol === 'ssl:') {
    const servername = isIP(host) === 0 ? host : undefined;
    return process
      .getBuiltinModule('node:tls')
      .connect({ ...trust, host, port, servername })
      .setNoDelay();
  }
  const { WebSocket, createWebSocketStream } = await import('ws');
  const address = new URL(url.pathname === '/' ? `/mqtt${url.search}` : url, url);
  return createWebSocketStream(new WebSocket(address, 'mqtt', { ...(trust as object), headers: webSocketHeaders }));
}

/** A topic of the greatest length, with its size and the id of the packet. */
const LONGEST_HEADER = 65_539;

export interface Frame {
  /** The whole packet; of one that is too large, only the start. */
  readonly bytes: Buffer;
  /** Where its fixed header ends. */
  readonly start: number;
  /** Its size, if that is over the limit. */
  readonly oversize: number | undefined;
}

/** Cuts a stream into packets. One that is too large is passed over as it comes, and never held. */
export class Framer {
  #head: number[] = [];
  #parts: Buffer[] = [];
  #size: number | undefined;
  #seen = 0;

  constructor(private readonly limit: number) {}

  *read(chunk: Buffer): Generator<Frame> {
    for (let at = 0; at < chunk.length;) {
      if (this.#size === undefined) this.#readHead(chunk[at++] as number);
      if (this.#size === undefined) continue;
      const isOver = this.#size > this.limit;
      const part = chunk.subarray(at, at + this.#size - this.#seen);
      if (!isOver || this.#seen < LONGEST_HEADER) this.#parts.push(part);
      at += part.length;
      if ((this.#seen += part.length) < this.#size) break;
      const bytes = Buffer.concat([Buffer.from(this.#head), ...this.#parts]);
      const frame = { bytes, start: this.#head.length, oversize: isOver ? this.#size : undefined };
      [this.#head, this.#parts, this.#size, this.#seen] = [[], [], undefined, 0];
      yield frame;
    }
  }

  #readHead(byte: number): void {
    const head = this.#head;
    if (head.push(byte) === 1) return;
    if (byte < 0x80) this.#size = head.slice(1).reduceRight((size, each) => size * 128 + (each & 0x7f), 0);
    else if (head.length === 5) throw new Error('it sent what is not MQTT');
  }
}
