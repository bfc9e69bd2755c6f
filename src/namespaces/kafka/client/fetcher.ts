// Keeps a member's partitions supplied, with one fetch at a time from each broker that leads any of them.
import { type Cluster, EARLIEST, LATEST, nameOf } from './cluster.js';
import { type Address, errorFor, typeOf } from './driver.js';
import { type Fetched, fetchFrom, recordsOf } from './fetched.js';
import type { Partition } from './partition.js';
import type { Signal } from './signal.js';

export interface FetchSettings {
  readonly reset: 'earliest' | 'latest' | 'none';
  /** 1 reads only what has been committed. */
  readonly isolationLevel: number;
  readonly maxWaitTime: number;
  readonly minBytes: number;
  readonly maxBytes: number;
  readonly partitionBytes: number;
}

export interface Supplied {
  readonly cluster: Cluster;
  readonly changed: Signal;
  readonly partitions: readonly Partition[];
  isCurrent(): boolean;
  warn(text: string): void;
  /** Hears of each fetch. After a failure, gives the time to wait. */
  report(failure?: unknown): number;
}

/** While some partitions still have records, a fetch for the others must not keep them from their next one. */
const SHORT_WAIT = 25;

export function resetOffset(cluster: Cluster, partition: Partition, settings: FetchSettings): Promise<number> {
  if (settings.reset === 'none') {
    throw new Error(`${nameOf(partition)} has no offset to go on from, and auto.offset.reset is none`);
  }
  return cluster.offsetAt(partition, settings.reset === 'earliest' ? EARLIEST : LATEST, settings.isolationLevel);
}

/** Runs for as long as the assignment is current. */
export async function supply(member: Supplied, settings: FetchSettings): Promise<void> {
  const { cluster, changed, partitions } = member;
  const busy = new Set<string>();
  let rounds = 0;

  async function rest(failed: readonly Partition[], error: unknown): Promise<void> {
    for (const { topic } of failed) cluster.forget(topic);
    if (member.isCurrent()) await changed.until(() => !member.isCurrent(), member.report(error));
  }

  function claim(claimed: readonly Partition[], work: Promise<unknown>): void {
    for (const each of claimed) each.isFetching = true;
    void work.then(() => {
      for (const each of claimed) each.isFetching = false;
      rounds++;
      changed.raise();
    });
  }

  async function accept(partition: Partition, fetched: Fetched): Promise<void> {
    const { position } = partition;
    if (fetched.errorCode === 0) {
      const { records, next } = recordsOf(fetched, position);
      return partition.fill(records, next);
    }
    const error = errorFor(fetched.errorCode);
    if (typeOf(error) !== 'OFFSET_OUT_OF_RANGE') throw error;
    partition.seek(await resetOffset(cluster, partition, settings));
    member.warn(`${nameOf(partition)} no longer has offset ${position}, so reading goes on at ${partition.position}`);
  }

  async function fetch(leader: Address, wanted: readonly Partition[]): Promise<void> {
    const { isolationLevel, minBytes, maxBytes, partitionBytes } = settings;
    const asked = new Map(wanted.map((each) => [nameOf(each), { each, seeks: each.seeks }]));
    // Only the first partition is sure to get a batch that is over the limits, so each has its turn in front.
    const first = Math.floor(Math.random() * wanted.length);
    const topics = [...wanted.slice(first), ...wanted.slice(0, first)].map(({ topic, partition, position }) => ({
      topic,
      partitions: [{ partition, fetchOffset: position, maxBytes: partitionBytes }],
    }));
    const isAll = partitions.every(({ waiting }) => waiting === 0);
    const maxWaitTime = isAll ? settings.maxWaitTime : Math.min(settings.maxWaitTime, SHORT_WAIT);
    const request = { isolationLevel, minBytes, maxBytes, maxWaitTime, topics };
    const answers = await cluster.ask(leader, 'fetch', (broker) => fetchFrom(broker, request));
    let failure;
    for (const answer of answers) {
      const { each, seeks } = asked.get(nameOf(answer)) ?? {};
      if (each === undefined || each.seeks !== seeks) continue;
      await accept(each, answer).catch((error: unknown) => void (failure = error));
    }
    if (failure !== undefined) return (changed.raise(), rest(wanted, failure));
    member.report();
  }

  const needy = (): Partition[] => partitions.filter(({ waiting, isFetching }) => waiting === 0 && !isFetching);
  while (member.isCurrent()) {
    const [began, wanted] = [rounds, needy()];
    const byLeader = new Map<string, [Address, Partition[]]>();
    const leaders = await Promise.allSettled(wanted.map((partition) => cluster.leader(partition)));
    for (const [index, leader] of leaders.entries()) {
      const partition = wanted[index] as Partition;
      if (leader.status === 'rejected') claim([partition], rest([partition], leader.reason));
      else {
        const name = `${leader.value.host}:${leader.value.port}`;
        byLeader.set(name, [leader.value, [...(byLeader.get(name)?.[1] ?? []), partition]]);
      }
    }
    for (const [name, [leader, led]] of byLeader) {
      if (busy.has(name) || !member.isCurrent()) continue;
      busy.add(name);
      const fetching = fetch(leader, led).catch((error: unknown) => rest(led, error));
      claim(
        led,
        fetching.then(() => busy.delete(name)),
      );
    }
    const passedOver = wanted.filter(({ isFetching }) => !isFetching).length;
    await changed.until(() => rounds !== began || needy().length > passedOver || !member.isCurrent());
  }
}
