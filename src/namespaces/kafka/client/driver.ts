// What is used of kafkajs: its connections, SASL and requests. They lie below its public API, so its version is pinned.
import { createRequire } from 'node:module';
import type { Socket } from 'node:net';

/** Loads on first use. */
export const load = <T>(name: string): T => createRequire(import.meta.url)(name) as T;

const part = <T>(name: string): T => load<T>(`kafkajs/src/${name}`);

export interface Login {
  readonly mechanism: string;
  readonly username: string;
  readonly password: string;
}

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Metadata {
  brokers: (Address & { nodeId: number })[];
  topicMetadata: {
    topic: string;
    topicErrorCode: number;
    isInternal: boolean;
    partitionMetadata: { partitionId: number; leader: number }[];
  }[];
}

export interface Joined {
  errorCode: number;
  generationId: number;
  groupProtocol: string;
  leaderId: string;
  memberId: string;
  members: { memberId: string; memberMetadata: Buffer }[];
}

interface Offsets {
  responses: { topic: string; partitions: { partition: number; offset: string }[] }[];
}

type Request<T = unknown> = (fields: object) => Promise<T>;

/** One connection to one broker. */
export interface Broker {
  connect(): Promise<void>;
  findGroupCoordinator: Request<{ coordinator: Address }>;
  syncGroup: Request<{ memberAssignment: Buffer }>;
  heartbeat: Request;
  leaveGroup: Request;
  offsetCommit: Request;
  offsetFetch: Request<Offsets>;
  listOffsets: Request<Offsets>;
  initProducerId: Request<{ producerId: string; producerEpoch: number }>;
  produce: Request<{ topics: { partitions: { baseOffset: string; logAppendTime: string }[] }[] } | undefined>;
  readonly connectionPool: { pool: [{ send: Request }] };
}

interface Assignments {
  MemberMetadata: { encode(fields: object): Buffer; decode(bytes: Buffer): { topics: string[] } };
  MemberAssignment: {
    encode(fields: object): Buffer;
    decode(bytes: Buffer): { assignment: Record<string, number[]> } | null;
  };
}

interface RequestQueue {
  pending: unknown[];
  scheduleCheckPendingRequests: (this: RequestQueue) => void;
}

interface Connection {
  requestQueue: RequestQueue;
  processData: (bytes: Buffer) => void;
}

const nothing = (): void => undefined;
const logger = { debug: nothing, info: nothing, warn: nothing, error: nothing, namespace: (): unknown => logger };

export interface BrokerOptions extends Address {
  readonly sasl: Login | undefined;
  readonly clientId: string;
  readonly connectionTimeout: number;
  readonly requestTimeout: number;
  socketFactory(given: { onConnect: () => void }): Socket;
  /** Called if what answers is not a broker. */
  onStranger(): void;
}

export function newBroker(options: BrokerOptions): Broker {
  const Pool = part<new (options: object) => { pool: [Connection] }>('network/connectionPool');
  const connectionPool = new Pool({ ...options, logger });
  const [connection] = connectionPool.pool;
  const { requestQueue: queue } = connection;
  // Left alone, it looks at its empty queue every millisecond for as long as it is connected.
  const schedule = queue.scheduleCheckPendingRequests.bind(queue);
  queue.scheduleCheckPendingRequests = () => (queue.pending.length > 0 ? schedule() : undefined);
  // It takes any four bytes for a length. A broker's first answer is short, so it starts with a zero.
  const read = connection.processData.bind(connection);
  let hasAnswered = false;
  connection.processData = (bytes) => {
    if (!hasAnswered && bytes[0] !== 0) return options.onStranger();
    hasAnswered = true;
    try {
      read(bytes);
    } catch {
      // It is called by the socket, where this would end the process.
      options.onStranger();
    }
  };
  return new (part<new (options: object) => Broker>('broker'))({ connectionPool, logger });
}

export const assignments = (): Assignments => part('consumer/assignerProtocol');

export const errorFor = (code: number): Error =>
  part<{ createErrorFromCode(code: number): Error }>('protocol/error').createErrorFromCode(code);

/** The protocol's name for an error that a broker answered with. */
export const typeOf = (error: unknown): string | undefined => (error as { type?: string }).type;

export const isPassing = (error: unknown): boolean => (error as { retriable?: boolean }).retriable === true;

/** Sends a request, and gives its answer whole: kafkajs would throw it away for an error in any part. */
function ask<T>(
  broker: Broker,
  name: string,
  fields: object,
  decode?: (bytes: Buffer) => unknown,
  requestTimeout?: number,
): Promise<T> {
  const request = part<(fields: object) => unknown>(`protocol/requests/${name}/request`)(fields);
  decode ??= part<{ decode: (bytes: Buffer) => unknown }>(`protocol/requests/${name}/response`).decode;
  const response = { decode, parse: (decoded: unknown) => decoded };
  return broker.connectionPool.pool[0].send({ request, response, requestTimeout }) as Promise<T>;
}

/** @param topics None asks for all. */
export function askMetadata(broker: Broker, topics: string[], allowAutoTopicCreation: boolean): Promise<Metadata> {
  return ask(broker, 'metadata/v6', { topics, allowAutoTopicCreation });
}

export const askFetch = <T>(broker: Broker, fields: object, decode: (bytes: Buffer) => T): Promise<T> =>
  ask(broker, 'fetch/v11', { replicaId: -1, ...fields }, decode);

/** The answer comes once every member has joined, which they have `rebalanceTimeout` to do. */
export const askToJoin = (broker: Broker, fields: { rebalanceTimeout: number }): Promise<Joined> =>
  ask(broker, 'joinGroup/v5', { protocolType: 'consumer', ...fields }, undefined, fields.rebalanceTimeout + 5000);
