// The brokers of one cluster: connections to them, and which of them leads a partition or coordinates a group.
import { connect, isIP, type Socket } from 'node:net';
import type { SecureContextOptions } from 'node:tls';
import { type Address, askMetadata, type Broker, errorFor, type Login, type Metadata, newBroker } from './driver.js';

export interface ClusterSettings {
  readonly servers: readonly Address[];
  readonly clientId: string;
  readonly tls: SecureContextOptions | undefined;
  readonly checksHostName: boolean;
  readonly login: Login | undefined;
  readonly connectionTimeout: number;
  readonly requestTimeout: number;
  readonly metadataAge: number;
  readonly createsTopics: boolean;
}

export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

/** A broker answers the requests of a connection in turn, so those that wait there have connections of their own. */
type Lane = 'quick' | 'fetch' | 'group';

export const EARLIEST = -2;
export const LATEST = -1;

const UNKNOWN_TOPIC = 3;
const NO_LEADER = 5;

export const nameOf = ({ topic, partition }: TopicPartition): string => `${topic}-${partition}`;

export const serverNames = ({ servers }: ClusterSettings): string =>
  servers.map(({ host, port }) => `${host}:${port}`).join(',');

export class Cluster {
  readonly #connections = new Map<string, Promise<Broker>>();
  readonly #drops = new WeakMap<Promise<Broker>, () => void>();
  readonly #sockets = new Set<Socket>();
  /** For each topic, the leader of each partition. */
  readonly #topics = new Map<string, { leaders: Promise<number[]>; until: number }>();
  #brokers = new Map<number, Address>();
  #lastAsked: Address | undefined;
  #isClosed = false;

  constructor(private readonly settings: ClusterSettings) {}

  /** Asks whichever broker answers. */
  async any<T>(ask: (broker: Broker) => Promise<T>): Promise<T> {
    let failure;
    const known = [this.#lastAsked ?? [], ...this.#brokers.values(), ...this.settings.servers].flat();
    for (const address of new Map(known.map((each) => [`${each.host}:${each.port}`, each])).values()) {
      try {
        const answer = await this.ask(address, 'quick', ask);
        this.#lastAsked = address;
        return answer;
      } catch (error) {
        failure ??= error;
      }
    }
    throw failure;
  }

  async ask<T>(address: Address, lane: Lane, ask: (broker: Broker) => Promise<T>): Promise<T> {
    const key = `${lane} ${address.host}:${address.port}`;
    const opening = this.#connections.get(key) ?? this.#open(key, address);
    try {
      return await ask(await opening);
    } catch (error) {
      // A peer that has gone without a word would keep the socket open, and every later request waiting.
      if ((error as Error).name === 'KafkaJSRequestTimeoutError') this.#drops.get(opening)?.();
      throw error;
    }
  }

  /** The leader of each partition, or -1 where there is none now. Throws if there is no such topic. */
  leaders(topic: string): Promise<number[]> {
    const known = this.#topics.get(topic);
    if (known !== undefined && known.until > Date.now()) return known.leaders;
    const leaders = this.#describe([topic]).then(([found]) => {
      if (found?.topicErrorCode !== 0) throw errorFor(found?.topicErrorCode ?? UNKNOWN_TOPIC);
      return found.partitionMetadata.sort((a, b) => a.partitionId - b.partitionId).map(({ leader }) => leader);
    });
    this.#topics.set(topic, { leaders, until: Date.now() + this.settings.metadataAge });
    leaders.catch(() => this.forget(topic));
    return leaders;
  }

  async leader({ topic, partition }: TopicPartition): Promise<Address> {
    const address = this.#brokers.get((await this.leaders(topic))[partition] ?? -1);
    if (address !== undefined) return address;
    this.forget(topic);
    throw errorFor(NO_LEADER);
  }

  forget(topic: string): void {
    this.#topics.delete(topic);
  }

  /** How many partitions each has now; none if it does not exist. With a pattern, those of every topic that fits. */
  async sizes(topics: readonly string[] | RegExp): Promise<Map<string, number>> {
    const isPattern = topics instanceof RegExp;
    if (!isPattern && topics.length === 0) return new Map();
    const all = await this.#describe(isPattern ? [] : [...topics]);
    const found = isPattern ? all.filter(({ topic, isInternal }) => !isInternal && topics.test(topic)) : all;
    const refused = found.find(({ topicErrorCode }) => ![0, UNKNOWN_TOPIC, NO_LEADER].includes(topicErrorCode));
    if (refused !== undefined) throw new Error(`${refused.topic}: ${errorFor(refused.topicErrorCode).message}`);
    found.sort((a, b) => (a.topic < b.topic ? -1 : 1));
    return new Map(found.map(({ topic, partitionMetadata }) => [topic, partitionMetadata.length]));
  }

  /** The first offset at or after a time, which may be `EARLIEST` or `LATEST`. */
  async offsetAt(place: TopicPartition, timestamp: number, isolationLevel: number): Promise<number> {
    const topics = [{ topic: place.topic, partitions: [{ partition: place.partition, timestamp }] }];
    try {
      const answer = await this.ask(await this.leader(place), 'quick', (broker) =>
        broker.listOffsets({ isolationLevel, topics }),
      );
      const offset = Number(answer.responses[0]?.partitions[0]?.offset);
      return offset < 0 && timestamp >= 0 ? await this.offsetAt(place, LATEST, isolationLevel) : offset;
    } catch (error) {
      this.forget(place.topic);
      throw error;
    }
  }

  /** Fails the requests that are under way. */
  close(): void {
    this.#isClosed = true;
    for (const socket of this.#sockets) socket.destroy(new Error('the client has closed'));
  }

  async #describe(topics: string[]): Promise<Metadata['topicMetadata']> {
    const creates = this.settings.createsTopics && topics.length > 0;
    const { brokers, topicMetadata } = await this.any((broker) => askMetadata(broker, topics, creates));
    if (brokers.length > 0) this.#brokers = new Map(brokers.map((broker) => [broker.nodeId, broker]));
    return topicMetadata;
  }

  /** A connection serves once: kafkajs would reopen it for each of several requests at the same time. */
  #open(key: string, { host, port }: Address): Promise<Broker> {
    const { login, clientId, connectionTimeout, requestTimeout } = this.settings;
    let socket: Socket | undefined;
    const drop = (): void => {
      if (this.#connections.get(key) === opening) this.#connections.delete(key);
      socket?.destroy(new Error('the connection was closed'));
    };
    const socketFactory = ({ onConnect }: { onConnect: () => void }): Socket => {
      if (socket !== undefined || this.#isClosed) throw new Error('the connection was closed');
      const opened = (socket = this.#dial(host, port, onConnect).setNoDelay(true).setKeepAlive(true, 60_000));
      this.#sockets.add(opened);
      return opened
        .on('end', drop)
        .on('error', drop)
        .on('close', () => (drop(), this.#sockets.delete(opened)));
    };
    const onStranger = (): void =>
      void socket?.destroy(new Error(`${host}:${port} is not a Kafka broker, or needs another security.protocol`));
    const broker = newBroker({
      host,
      port,
      sasl: login,
      clientId,
      connectionTimeout,
      requestTimeout,
      socketFactory,
      onStranger,
    });
    const opening: Promise<Broker> = broker.connect().then(() => broker);
    opening.catch(drop);
    this.#connections.set(key, opening);
    this.#drops.set(opening, drop);
    return opening;
  }

  #dial(host: string, port: number, onConnect: () => void): Socket {
    const { tls, checksHostName } = this.settings;
    if (tls === undefined) return connect({ host, port }, onConnect);
    const naming = {
      ...(!isIP(host) && { servername: host }),
      ...(!checksHostName && { checkServerIdentity: () => undefined }),
    };
    return process.getBuiltinModule('node:tls').connect({ ...tls, ...naming, host, port }, onConnect);
  }
}
