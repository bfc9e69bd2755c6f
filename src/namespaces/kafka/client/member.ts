// One consumer. It lends records to flows, and gives up its partitions only when they are back and committed.
import type { Link } from '../../../messaging/link.js';
import type { Log } from '../../../messaging/log.js';
import { Cluster, type ClusterSettings, LATEST, nameOf, type TopicPartition } from './cluster.js';
import { isPassing, typeOf } from './driver.js';
import type { WireRecord } from './fetched.js';
import { type FetchSettings, resetOffset, supply } from './fetcher.js';
import { Group, type GroupSettings } from './group.js';
import { Partition } from './partition.js';
import { Signal } from './signal.js';

export interface MemberSettings extends ClusterSettings, FetchSettings, GroupSettings {
  readonly heartbeatInterval: number;
  readonly topics: readonly string[] | RegExp;
  /** Read these, and join no group. */
  readonly fixed: readonly TopicPartition[] | 'all' | undefined;
}

export interface Hooks {
  /** Runs before anything is fetched, so it may seek. */
  assigned?(partitions: readonly Partition[]): Promise<void>;
  revoked?(partitions: readonly Partition[]): Promise<void>;
}

export interface Loan {
  readonly from: Partition;
  /** The borrower may cut it short, which leaves the rest for the next loan. */
  readonly records: WireRecord[];
  /** False after a seek. */
  isCurrent(): boolean;
  /** @param isDone False leaves the records to be given again. */
  end(isDone: boolean): void;
}

const COMMIT_DELAY = 50;
/** How long a stop waits for a broker to take the last offsets. */
const FAREWELL = 5000;
/** A broker that answers for this long that it is not ready counts as away. */
const PATIENCE = 5000;

const mustRejoin = (error: unknown): boolean =>
  ['REBALANCE_IN_PROGRESS', 'UNKNOWN_MEMBER_ID', 'ILLEGAL_GENERATION'].includes(typeOf(error) ?? '');

export class Member {
  readonly cluster: Cluster;
  readonly changed = new Signal();
  partitions: readonly Partition[] = [];
  hooks: Hooks = {};
  /** Whether it has its partitions, and is not about to give them up. */
  isSettled = false;
  readonly #group: Group;
  readonly #problems = new Set<string>();
  #unreadySince: number | undefined;
  #isClosed = false;
  /** After this time the group may have given its partitions to another. */
  #ownsUntil = Infinity;
  #turn = 0;
  #committing: Promise<void> = Promise.resolve();
  #commitTimer: NodeJS.Timeout | undefined;
  #hasMissingTopic = false;

  constructor(
    readonly settings: MemberSettings,
    readonly link: Link,
    private readonly log: Log,
  ) {
    this.cluster = new Cluster(settings);
    this.#group = new Group(this.cluster, settings);
    void this.#run();
  }

  /** Up to this many records of the next partition that has some, and that no other flow is busy with. */
  take(most: number): Loan | undefined {
    const { partitions } = this;
    if (!this.isSettled || Date.now() > this.#ownsUntil) return undefined;
    for (let left = partitions.length; left > 0; left--) {
      const from = partitions[this.#turn++ % partitions.length] as Partition;
      if (!from.isReady) continue;
      const [records, { seeks }] = [from.peek(most), from];
      from.isOut = true;
      const end = (isDone: boolean): void => {
        if (isDone && from.seeks === seeks) from.skip(records.length);
        from.isOut = false;
        this.changed.raise();
      };
      return { from, records, end, isCurrent: () => from.seeks === seeks };
    }
  }

  /** Whether what was taken from this partition may go on being worked at. */
  keeps(partition: Partition): boolean {
    return this.isSettled && this.partitions.includes(partition);
  }

  rest(partition: Partition, milliseconds: number): void {
    partition.restsUntil = Date.now() + milliseconds;
    setTimeout(() => ((partition.restsUntil = 0), this.changed.raise()), milliseconds).unref();
  }

  commitSoon(): void {
    if (!this.#isClosed) this.#commitTimer ??= setTimeout(() => void this.commit(), COMMIT_DELAY);
  }

  /** Never fails: what could not be committed is tried again after the next heartbeat. */
  commit(): Promise<void> {
    const commit = async (): Promise<void> => {
      clearTimeout(this.#commitTimer);
      this.#commitTimer = undefined;
      const due = this.#uncommitted().map((from) => ({
        from,
        topic: from.topic,
        partition: from.partition,
        offset: from.safe,
      }));
      if (due.length === 0) return;
      await this.#group.commit(due);
      for (const { from, offset } of due) from.committed = offset;
      this.#report('commit');
    };
    return (this.#committing = this.#committing.then(commit).catch((error: unknown) => {
      if (!mustRejoin(error)) this.#report('commit', error);
    }));
  }

  /** Whether the broker has nothing more for it. Throws if the broker is away. */
  async isDrained(isStuck: (partition: Partition) => boolean = () => false): Promise<boolean> {
    if (this.link.problem !== undefined) throw new Error(this.link.problem);
    const { partitions, settings } = this;
    if (!this.isSettled) return false;
    const open = partitions.filter((each) => !isStuck(each));
    if (open.some(({ waiting }) => waiting > 0)) return false;
    const ends = open.map((each) => this.cluster.offsetAt(each, LATEST, settings.isolationLevel).catch(() => Infinity));
    return (await Promise.all(ends)).every((end, at) => open[at]?.waiting === 0 && open[at].position >= end);
  }

  async close(): Promise<void> {
    const wasSettled = this.isSettled;
    this.#isClosed = true;
    this.#unsettle();
    const timer = setTimeout(() => this.cluster.close(), FAREWELL);
    await this.#giveUp(wasSettled);
    await this.#group.leave().catch(() => undefined);
    clearTimeout(timer);
    this.cluster.close();
    this.link.problem = undefined;
  }

  #uncommitted(): Partition[] {
    if (this.settings.groupId === undefined) return [];
    return this.partitions.filter(({ safe, committed }) => safe !== committed);
  }

  #unsettle(): void {
    this.isSettled = false;
    this.changed.raise();
  }

  #pause(milliseconds: number): Promise<boolean> {
    return this.changed.until(() => this.#isClosed, milliseconds);
  }

  #report(part: string, failure?: unknown): number {
    if (this.#isClosed) return 0;
    if (failure === undefined) {
      this.#unreadySince = undefined;
      if (this.#problems.delete(part) && this.#problems.size === 0) this.link.up();
      return 0;
    }
    // A topic or a coordinator that is just being made is no outage.
    const isUnready = typeOf(failure) !== undefined && isPassing(failure);
    if (isUnready && Date.now() - (this.#unreadySince ??= Date.now()) < PATIENCE) return 100;
    this.#problems.add(part);
    this.link.down(failure);
    this.changed.raise();
    return this.link.delay;
  }

  async #run(): Promise<void> {
    while (!this.#isClosed) {
      try {
        await this.#serve(await this.#join());
      } catch (error) {
        if (!mustRejoin(error)) await this.#pause(this.#report('group', error));
      }
    }
  }

  /** Gives a test of whether the topics are still as they were. */
  async #join(): Promise<() => Promise<boolean>> {
    const { cluster, settings } = this;
    const { topics, fixed } = settings;
    const mine = await cluster.sizes(topics);
    const all = [...mine].flatMap(([topic, length]) =>
      Array.from({ length }, (_, partition) => ({ topic, partition })),
    );
    const { own, sizes } = fixed
      ? { own: fixed === 'all' ? all : fixed, sizes: undefined }
      : await this.#group.join([...mine.keys()]);
    this.#hasMissingTopic = [...(sizes ?? mine).values()].includes(0);
    const partitions = own.map(({ topic, partition }) => new Partition(topic, partition));
    const known = new Map((await this.#group.committed(own)).map((each) => [nameOf(each), each.offset]));
    await Promise.all(
      partitions.map(async (each) => {
        each.committed = known.get(nameOf(each)) ?? -1;
        each.seek(each.committed >= 0 ? each.committed : await resetOffset(cluster, each, settings));
      }),
    );
    await this.hooks.assigned?.(partitions);
    if (!this.#isClosed) this.partitions = partitions;
    const same = (a: Map<string, number>, b: Map<string, number>): boolean => String([...a]) === String([...b]);
    return async () =>
      same(mine, await cluster.sizes(topics)) && (!sizes || same(sizes, await cluster.sizes([...sizes.keys()])));
  }

  /** Holds the partitions until the group wants them back. The heartbeat goes on while the last flows end. */
  async #serve(isAsItWas: () => Promise<boolean>): Promise<void> {
    const { cluster, changed, partitions, settings } = this;
    const { fixed, sessionTimeout, heartbeatInterval, metadataAge } = settings;
    // Where "latest" began must be on record before anything else, or a crash would skip what came in between.
    await this.commit();
    if (this.#isClosed) return;
    this.#ownsUntil = fixed ? Infinity : Date.now() + sessionTimeout;
    this.isSettled = true;
    for (const part of this.#problems) this.#report(part);
    changed.raise();
    const isCurrent = (): boolean => this.isSettled && this.partitions === partitions;
    const warn = (text: string): void => this.log.warn({}, `${this.link.label}: ${text}`);
    void supply({ cluster, changed, partitions, isCurrent, warn, report: (e) => this.#report('fetch', e) }, settings);
    const isOver = (): boolean => this.#isClosed || (!this.isSettled && !partitions.some(({ isOut }) => isOut));
    let looked = Date.now();
    // A topic that was made as it was first asked for is there within moments.
    let delay = this.#hasMissingTopic ? 25 : heartbeatInterval;
    while (!(await changed.until(isOver, (delay = Math.min(delay * 2, heartbeatInterval))))) {
      const asked = Date.now();
      try {
        if (!fixed) await this.#group.heartbeat();
        this.#ownsUntil = fixed ? Infinity : asked + sessionTimeout;
        this.#report('group');
        changed.raise();
        this.commitSoon();
        if (!this.#hasMissingTopic && asked - looked < metadataAge) continue;
        looked = asked;
        if (!(await isAsItWas())) this.#unsettle();
      } catch (error) {
        if (mustRejoin(error)) this.#unsettle();
        else this.#report('group', error);
      }
    }
    if (!this.#isClosed) await this.#giveUp(true);
  }

  async #giveUp(tells: boolean): Promise<void> {
    const { partitions } = this;
    await this.commit();
    const left = this.#uncommitted().map(nameOf).join(', ');
    if (left) this.log.warn({}, `${this.link.label} could not commit ${left}, so some records will come again`);
    this.partitions = [];
    if (tells) await this.hooks.revoked?.(partitions);
  }
}
