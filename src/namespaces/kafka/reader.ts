// An endpoint's place in its group, which it keeps across a reload so that the group need not rebalance.
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { linkTo } from '../../container/build/link.js';
import { chooseMethod, hasMethod } from '../../container/build/methods.js';
import type { Carried } from '../../messaging/carried.js';
import type { Link } from '../../messaging/link.js';
import { digestOf } from '../../protocols/digest.js';
import { EARLIEST, LATEST, serverNames, type TopicPartition } from './client/cluster.js';
import { type Hooks, Member, type MemberSettings } from './client/member.js';
import type { Partition } from './client/partition.js';
import { clusterSettings } from './config.js';
import { type Properties, TopicPartitionOffset } from './containers.js';
import type { ConsumerFactory, Consuming } from './factories.js';

interface Place {
  member?: Member | undefined;
  users: number;
  hasBegun: boolean;
  leaving?: NodeJS.Timeout;
}

/** How long a place is kept for the next version, which may turn out not to start this endpoint. */
const HAND_OVER = 2000;

export interface ReaderOptions {
  /** Gets the offsets of newly assigned partitions, and the means to seek. */
  readonly onAssigned?: unknown;
  /** Reads what is written from now on, with no group. */
  readonly listensIn?: boolean;
}

function settingsOf(
  { config }: Consuming,
  properties: Properties,
  listensIn: boolean,
  context: BuildContext,
): MemberSettings {
  const { topics } = properties;
  const fixed = topics instanceof RegExp ? [] : topics.filter((each) => each instanceof TopicPartitionOffset);
  const groupId = listensIn ? undefined : (properties.groupId ?? config['group.id']);
  if (groupId === undefined && !listensIn && fixed.length === 0) {
    const fix = 'Set group.id in the consumer factory, or groupId in the properties.';
    throw new Problem('SI2005', 'this consumer has no group', fix);
  }
  const cluster = clusterSettings(config, context);
  return {
    ...cluster,
    clientId: properties.clientId ?? cluster.clientId,
    groupId,
    topics: fixed.length > 0 ? [...new Set(fixed.map(({ topic }) => topic))] : (topics as string[] | RegExp),
    fixed: fixed.length > 0 ? fixed : listensIn ? 'all' : undefined,
    reset: listensIn ? 'latest' : config['auto.offset.reset'],
    isolationLevel: config['isolation.level'] === 'read_committed' ? 1 : 0,
    strategies: config['partition.assignment.strategy'],
    sessionTimeout: config['session.timeout.ms'],
    heartbeatInterval: config['heartbeat.interval.ms'],
    rebalanceTimeout: config['max.poll.interval.ms'],
    maxWaitTime: config['fetch.max.wait.ms'],
    minBytes: config['fetch.min.bytes'],
    maxBytes: config['fetch.max.bytes'],
    partitionBytes: config['max.partition.fetch.bytes'],
  };
}

export class Reader {
  readonly settings: MemberSettings;
  readonly #carried: Carried<Place>;
  readonly #link: Link;

  static async of(
    factory: ConsumerFactory,
    properties: Properties,
    options: ReaderOptions,
    context: BuildContext,
  ): Promise<Reader> {
    const consuming = await factory.configure(properties.kafkaConsumerProperties ?? {}, context);
    return new Reader(consuming, properties, options, context);
  }

  constructor(
    readonly consuming: Consuming,
    readonly properties: Properties,
    private readonly options: ReaderOptions,
    private readonly context: BuildContext,
  ) {
    this.settings = settingsOf(consuming, properties, options.listensIn ?? false, context);
    this.#link = linkTo(serverNames(this.settings), context, consuming.config['reconnect.backoff.max.ms']);
    this.#carried = context.carry(`consumer ${digestOf(this.settings)}`, (): Place => ({
      users: 0,
      hasBegun: false,
    }));
  }

  acquire(): Member {
    const place = this.#carried.state;
    clearTimeout(place.leaving);
    place.users++;
    const member = (place.member ??= new Member(this.settings, this.#link, this.context.runtime.log));
    member.hooks = this.#hooks(member);
    return member;
  }

  async release(): Promise<void> {
    const place = this.#carried.state;
    const leave = (): Promise<void> | undefined => {
      const { member } = place;
      place.member = undefined;
      return member?.close();
    };
    if (--place.users > 0) return;
    if (this.#carried.inCharge) return leave();
    place.leaving = setTimeout(() => void leave(), HAND_OVER);
    await place.member?.commit();
  }

  #hooks({ cluster }: Member): Hooks {
    const { runtime, definition } = this.context;
    const { onAssigned } = this.options;
    const place = this.#carried.state;
    const names = (partitions: readonly Partition[]): TopicPartition[] =>
      partitions.map(({ topic, partition }) => ({ topic, partition }));
    const tell = async (method: string, partitions: readonly Partition[]): Promise<void> => {
      const listener = this.properties.consumerRebalanceListener;
      try {
        if (hasMethod(listener, method)) await listener[method]?.(names(partitions));
      } catch (error) {
        runtime.logError(error, `The rebalance listener of ${definition.label} failed`);
      }
    };
    const assigned = async (partitions: readonly Partition[]): Promise<void> => {
      const moves: [string, number, (at: (time: number) => Promise<number>) => Promise<number> | number][] = [];
      const seeker = {
        seek: (topic: string, partition: number, offset: number) => void moves.push([topic, partition, () => offset]),
        seekToTimestamp: (topic: string, partition: number, time: number) =>
          void moves.push([topic, partition, (at) => at(time)]),
        seekToBeginning: (topic: string, partition: number) => seeker.seekToTimestamp(topic, partition, EARLIEST),
        seekToEnd: (topic: string, partition: number) => seeker.seekToTimestamp(topic, partition, LATEST),
      };
      const { fixed } = this.settings;
      for (const { topic, partition, start } of Array.isArray(fixed) && !place.hasBegun
        ? (fixed as TopicPartitionOffset[])
        : []) {
        if (start === undefined) continue;
        if (typeof start === 'string') seeker.seekToTimestamp(topic, partition, start === 'END' ? LATEST : EARLIEST);
        else
          moves.push([topic, partition, async (at) => (start >= 0 ? start : Math.max(0, (await at(LATEST)) + start))]);
      }
      if (onAssigned !== undefined) {
        const offsets = new Map(names(partitions).map((name, index) => [name, partitions[index]?.position]));
        await chooseMethod(onAssigned, undefined, undefined, ['accept'])(offsets, seeker);
      }
      for (const [topic, number, offset] of moves) {
        const found = partitions.find((each) => each.topic === topic && each.partition === number);
        found?.seek(await offset((time) => cluster.offsetAt(found, time, this.settings.isolationLevel)));
      }
      place.hasBegun = true;
      await tell('onPartitionsAssigned', partitions);
    };
    return { assigned, revoked: (partitions) => tell('onPartitionsRevoked', partitions) };
  }
}
