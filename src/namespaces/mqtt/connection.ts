// One connection to a broker, by MQTT 3.1.1 or 3.1. The mqtt package is not used: it confirms a QoS 2 message before
// handing it over, which a crash would turn into a loss, and hears no ping's answer while a handler runs.
import type { Duplex } from 'node:stream';
import type * as Codec from 'mqtt-packet';
import { Exception } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import { type Frame, Framer, openStream, type Transport } from './transport.js';

export class MqttException extends Exception {
  static override readonly javaName: string = 'org.eclipse.paho.client.mqttv3.MqttException';
}

export type Qos = 0 | 1 | 2;

export interface Publication {
  readonly topic: string;
  readonly payload: Buffer;
  readonly qos: Qos;
  readonly retain: boolean;
}

export interface Arrival extends Publication {
  /** 0 for QoS 0. */
  readonly messageId: number;
  readonly dup: boolean;
  /** Its size, if it was too large to be read. */
  readonly oversize?: number;
}

export interface Settings extends Transport {
  /** Tried in turn. */
  readonly urls: readonly URL[];
  readonly clientId: string;
  readonly username: string | undefined;
  readonly password: string | undefined;
  readonly clean: boolean;
  /** In seconds; 0 is none. */
  readonly keepAlive: number;
  readonly connectTimeout: number;
  readonly version: 3 | 4;
  readonly will: Publication | undefined;
  readonly maxInflight: number;
  readonly longestDelay: number;
  readonly maxSize: number;
}

export interface Hearer {
  onPublish(arrival: Arrival, from: Connection): void;
  /** The broker has forgotten a QoS 2 message, and may use its id again. */
  onRelease(messageId: number): void;
}

const COMPLETION_TIMEOUT = 30_000;
const LONGEST_GOODBYE = 1000;
const PUBLISH = 3;
const REFUSALS = [
  'it does not speak this version of MQTT',
  'it refuses this client id',
  'it is unavailable',
  'it refuses the user name or password',
  'this client is not authorized',
];

export class Connection {
  /** Resolves, with the reason, once it is of no more use. */
  readonly closed: Promise<Error>;
  #end!: (reason: Error) => void;
  #failure: Error | undefined;
  /** Who waits for the answer to a packet, by its id; 0 is CONNECT. */
  readonly #awaited = new Map<number, (answer: Codec.Packet | Error) => void>();
  #lastId = 0;
  #pinging: NodeJS.Timeout | undefined;
  #hasHeard = true;

  private constructor(
    private readonly codec: typeof Codec,
    private readonly stream: Duplex,
    private readonly url: URL,
    settings: Settings,
    private readonly hearer: Hearer | undefined,
  ) {
    this.closed = new Promise((resolve) => (this.#end = resolve));
    const framer = new Framer(settings.maxSize);
    const parser = codec.parser({ protocolVersion: settings.version });
    parser.on('packet', (packet) => this.#receive(packet));
    parser.on('error', (error: Error) => this.destroy(new Error(`it sent what is not MQTT: ${error.message}`)));
    stream.on('error', (error) => this.destroy(error));
    for (const event of ['end', 'close']) stream.on(event, () => this.destroy(new Error('it closed the connection')));
    stream.on('data', (chunk: Buffer) => {
      this.#hasHeard = true;
      try {
        for (const frame of framer.read(chunk)) {
          if (!this.isOpen) break;
          if (frame.oversize === undefined) parser.parse(frame.bytes);
          else this.hearer?.onPublish(headOf(frame), this);
        }
      } catch (error) {
        this.destroy(toError(error));
      }
    });
  }

  static async open(settings: Settings, giveUp: AbortSignal, hearer?: Hearer): Promise<Connection> {
    const codec = (await import('mqtt-packet')).default as typeof Codec;
    // Its table of every 16-bit number takes megabytes.
    (codec.writeToStream as { cacheNumbers?: boolean }).cacheNumbers = false;
    let failure: unknown;
    for (const url of settings.urls) {
      const connection = new Connection(codec, await openStream(url, settings), url, settings, hearer);
      const abort = (): void => connection.destroy(new Error('the adapter has stopped'));
      giveUp.addEventListener('abort', abort);
      try {
        if (giveUp.aborted) abort();
        await connection.#greet(settings);
        return connection;
      } catch (error) {
        connection.destroy(toError(error));
        failure = await connection.closed;
        if (giveUp.aborted) break;
      } finally {
        giveUp.removeEventListener('abort', abort);
      }
    }
    throw failure;
  }

  get isOpen(): boolean {
    return this.#failure === undefined;
  }

  /** Stops or goes on reading. Pings still go out, so the broker waits. */
  setPaused(paused: boolean): void {
    if (paused) this.stream.pause();
    else if (this.stream.isPaused()) this.stream.resume();
  }

  nextId(): number {
    do this.#lastId = (this.#lastId % 65_535) + 1;
    while (this.#awaited.has(this.#lastId));
    return this.#lastId;
  }

  /** Resolves once the broker has it; with QoS 0, once it is written. */
  async publish(publication: Publication, messageId: number): Promise<void> {
    const packet = { cmd: 'publish', ...publication, dup: false, messageId } as const;
    if (packet.qos === 0) return void (await this.#ask(packet, messageId, COMPLETION_TIMEOUT, true));
    await this.#ask(packet, messageId);
    if (packet.qos === 2) await this.#ask({ cmd: 'pubrel', messageId }, messageId);
  }

  /** Gives the QoS that each was granted; 128 is a refusal. */
  async subscribe(topics: ReadonlyMap<string, Qos>): Promise<number[]> {
    const [messageId, subscriptions] = [this.nextId(), Array.from(topics, ([topic, qos]) => ({ topic, qos }))];
    const answer = await this.#ask({ cmd: 'subscribe', messageId, subscriptions }, messageId);
    return (answer as Codec.ISubackPacket).granted as number[];
  }

  async unsubscribe(unsubscriptions: string[], limit?: number): Promise<void> {
    const messageId = this.nextId();
    await this.#ask({ cmd: 'unsubscribe', messageId, unsubscriptions }, messageId, limit);
  }

  acknowledge({ qos, messageId }: Arrival): void {
    if (qos > 0) this.#write({ cmd: qos === 1 ? 'puback' : 'pubrec', messageId });
  }

  /** Says goodbye, so that the broker does not publish the will. */
  async close(): Promise<void> {
    if (!this.isOpen) return;
    this.#write({ cmd: 'disconnect' });
    // To close with input unread would reset the connection, and could undo the last acknowledgements.
    this.stream.removeAllListeners('data').resume().end();
    const timer = setTimeout(() => this.destroy(new Error('it was closed')), LONGEST_GOODBYE);
    await this.closed;
    clearTimeout(timer);
  }

  destroy(reason: Error): void {
    if (!this.isOpen) return;
    const text = reason.message || ((reason as NodeJS.ErrnoException).code ?? reason.name);
    const failure = (this.#failure = new MqttException(`the broker at ${this.url.host}: ${text}`));
    clearInterval(this.#pinging);
    this.stream.destroy();
    for (const answer of this.#awaited.values()) answer(failure);
    this.#end(failure);
  }

  async #greet({
    clientId,
    username,
    password,
    clean,
    keepAlive,
    will,
    version,
    connectTimeout,
  }: Settings): Promise<void> {
    const protocol = version === 3 ? ({ protocolId: 'MQIsdp', protocolVersion: 3 } as const) : {};
    const secret = username !== undefined && password !== undefined && { password: Buffer.from(password) };
    const packet = {
      cmd: 'connect',
      ...protocol,
      clientId,
      clean,
      keepalive: keepAlive,
      username,
      will,
      ...secret,
    } as const;
    const { returnCode = -1 } = (await this.#ask(packet, 0, connectTimeout * 1000)) as Codec.IConnackPacket;
    if (returnCode !== 0) throw new Error(REFUSALS[returnCode - 1] ?? 'it refused the connection');
    if (keepAlive === 0 || !this.isOpen) return;
    const ping = (): void => {
      if (!this.#hasHeard && !this.stream.isPaused()) return this.destroy(new Error('it does not answer pings'));
      this.#hasHeard = false;
      this.#write({ cmd: 'pingreq' });
    };
    this.#pinging = setInterval(ping, keepAlive * 1000);
  }

  /** @param isUnanswered Whether to wait only until it is written. */
  #ask(packet: Codec.Packet, id: number, limit = COMPLETION_TIMEOUT, isUnanswered = false): Promise<Codec.Packet> {
    if (this.#failure !== undefined) return Promise.reject(this.#failure);
    return new Promise((resolve, reject) => {
      const bytes = this.codec.generate(packet);
      const late = (): void => {
        // An answer that is behind messages which have yet to be read is not the broker's delay.
        if (this.stream.isPaused()) timer?.refresh();
        else this.destroy(new Error(`no answer within ${limit} ms`));
      };
      const timer = limit > 0 ? setTimeout(late, limit) : undefined;
      const answer = (given: Codec.Packet | Error): void => {
        clearTimeout(timer);
        this.#awaited.delete(id);
        if (given instanceof Error) reject(given);
        else resolve(given);
      };
      this.#awaited.set(id, answer);
      this.stream.write(bytes, (error) => isUnanswered && !error && answer(packet));
    });
  }

  #write(packet: Codec.Packet): void {
    if (this.isOpen && this.stream.writable) this.stream.write(this.codec.generate(packet));
  }

  #receive(packet: Codec.Packet): void {
    const { messageId = 0 } = packet;
    if (packet.cmd === 'publish') {
      const { topic, qos, retain, dup } = packet;
      this.hearer?.onPublish({ topic, payload: packet.payload as Buffer, qos, retain, dup, messageId }, this);
    } else if (packet.cmd === 'pubrel') {
      this.hearer?.onRelease(messageId);
      this.#write({ cmd: 'pubcomp', messageId });
    } else if (packet.cmd !== 'pingresp') this.#awaited.get(messageId)?.(packet);
  }
}

/** Enough of a message that is too large to report it, and to acknowledge it. */
function headOf({ bytes, start, oversize }: Frame): Arrival {
  const flags = bytes[0] as number;
  const qos = ((flags >> 1) & 3) as Qos;
  if (flags >> 4 !== PUBLISH) throw new Error('it sent what is not MQTT');
  const end = start + 2 + bytes.readUInt16BE(start);
  const [topic, messageId] = [bytes.toString('utf8', start + 2, end), qos === 0 ? 0 : bytes.readUInt16BE(end)];
  return { topic, payload: Buffer.alloc(0), qos, retain: (flags & 1) > 0, dup: (flags & 8) > 0, messageId, oversize };
}
