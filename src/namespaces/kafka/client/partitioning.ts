// Which partition a key goes to, and which member a partition goes to: both as Java's client has them.

/** Kafka's 32-bit MurmurHash2, with its seed. */
export function partitionOfKey(key: Buffer, partitions: number): number {
  const mix = (value: number): number => Math.imul(value, 0x5bd1e995);
  const whole = key.length & ~3;
  let hash = 0x9747b28c ^ key.length;
  for (let at = 0; at < whole; at += 4) {
    const word = mix(key.readInt32LE(at));
    hash = mix(hash) ^ mix(word ^ (word >>> 24));
  }
  if (whole < key.length) hash = mix(hash ^ key.readUIntLE(whole, key.length - whole));
  hash = mix(hash ^ (hash >>> 13));
  return ((hash ^ (hash >>> 15)) & 0x7fffffff) % partitions;
}

export interface Subscriber {
  readonly id: string;
  readonly topics: readonly string[];
}

/** For each member, its partitions of each topic. @param strategy "range" or "roundrobin". */
export function share(
  strategy: string,
  members: readonly Subscriber[],
  sizes: ReadonlyMap<string, number>,
): Map<string, Map<string, number[]>> {
  const sorted = members.toSorted((a, b) => (a.id < b.id ? -1 : 1));
  const shares = new Map(sorted.map(({ id }) => [id, new Map<string, number[]>()]));
  let turn = 0;
  for (const [topic, size] of sizes) {
    const takers = sorted.filter(({ topics }) => topics.includes(topic));
    const [each, extra] = [Math.floor(size / takers.length), size % takers.length];
    const inRange = (partition: number): Subscriber | undefined =>
      takers.find((_, index) => partition < (index + 1) * each + Math.min(index + 1, extra));
    const inTurn = (): Subscriber => {
      const member = sorted[turn++ % sorted.length] as Subscriber;
      return takers.includes(member) ? member : inTurn();
    };
    for (let partition = 0; partition < size && takers.length > 0; partition++) {
      const own = shares.get((strategy === 'range' ? inRange(partition) : inTurn())?.id ?? '');
      own?.set(topic, [...(own.get(topic) ?? []), partition]);
    }
  }
  return shares;
}
