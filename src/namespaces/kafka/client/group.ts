// The requests by which a consumer belongs to a group, in the classic protocol, which Java's consumers share.
import type { Cluster, TopicPartition } from './cluster.js';
import { type Address, askToJoin, assignments, type Broker, errorFor, typeOf } from './driver.js';
import { share } from './partitioning.js';

export interface GroupSettings {
  readonly groupId: string | undefined;
  readonly strategies: readonly string[];
  readonly sessionTimeout: number;
  readonly rebalanceTimeout: number;
}

export interface Offset extends TopicPartition {
  readonly offset: number;
}

const MEMBER_ID_REQUIRED = 79;

export class Group {
  /** A consumer that names its partitions commits with these, and never joins. */
  #memberId = '';
  #generation = -1;
  #coordinator: Address | undefined;

  constructor(
    private readonly cluster: Cluster,
    private readonly settings: GroupSettings,
  ) {}

  /** Gives this member's partitions and, if it has shared them out, the sizes of the topics that it went by. */
  async join(topics: readonly string[]): Promise<{ own: TopicPartition[]; sizes?: Map<string, number> | undefined }> {
    const { MemberMetadata, MemberAssignment } = assignments();
    const { groupId, strategies, sessionTimeout, rebalanceTimeout } = this.settings;
    const groupProtocols = strategies.map((name) => ({
      name,
      metadata: MemberMetadata.encode({ version: 0, topics }),
    }));
    const joined = await this.#ask(async (broker) => {
      const request = { groupId, sessionTimeout, rebalanceTimeout, groupProtocols, memberId: this.#memberId };
      let answer = await askToJoin(broker, request);
      // The id is kept at once, so that a stop during the first join can still leave the group.
      if (answer.errorCode === MEMBER_ID_REQUIRED) {
        request.memberId = this.#memberId = answer.memberId;
        answer = await askToJoin(broker, request);
      }
      if (answer.errorCode !== 0) throw errorFor(answer.errorCode);
      return answer;
    });
    const { memberId, generationId } = joined;
    [this.#memberId, this.#generation] = [memberId, generationId];
    const members = joined.members.map((each) => ({
      id: each.memberId,
      topics: MemberMetadata.decode(each.memberMetadata).topics,
    }));
    const all = [...new Set(members.flatMap((member) => member.topics))];
    const sizes = joined.leaderId === memberId ? await this.cluster.sizes(all) : undefined;
    const groupAssignment = Array.from(sizes ? share(joined.groupProtocol, members, sizes) : [], ([id, own]) => ({
      memberId: id,
      memberAssignment: MemberAssignment.encode({ version: 0, assignment: Object.fromEntries(own) }),
    }));
    const synced = await this.#ask((broker) => broker.syncGroup({ groupId, generationId, memberId, groupAssignment }));
    const own = Object.entries(MemberAssignment.decode(synced.memberAssignment)?.assignment ?? {});
    return { own: own.flatMap(([topic, numbers]) => numbers.map((partition) => ({ topic, partition }))), sizes };
  }

  heartbeat(): Promise<unknown> {
    return this.#ask((broker) => broker.heartbeat(this.#self));
  }

  async leave(): Promise<void> {
    // On a connection of its own, since a join may be waiting on the usual one.
    if (this.#memberId !== '') await this.#ask((broker) => broker.leaveGroup(this.#self), 'quick');
  }

  commit(offsets: readonly Offset[]): Promise<unknown> {
    const topics = offsets.map(({ topic, partition, offset }) => ({ topic, partitions: [{ partition, offset }] }));
    return this.#ask((broker) => broker.offsetCommit({ ...this.#self, topics }));
  }

  /** Leaves out those that have none. */
  async committed(places: readonly TopicPartition[]): Promise<Offset[]> {
    const { groupId } = this.settings;
    if (groupId === undefined || places.length === 0) return [];
    const topics = places.map(({ topic, partition }) => ({ topic, partitions: [{ partition }] }));
    const { responses } = await this.#ask((broker) => broker.offsetFetch({ groupId, topics }));
    return responses
      .flatMap(({ topic, partitions }) => partitions.map((each) => ({ ...each, topic, offset: Number(each.offset) })))
      .filter(({ offset }) => offset >= 0);
  }

  get #self(): object {
    return { groupId: this.settings.groupId, groupGenerationId: this.#generation, memberId: this.#memberId };
  }

  async #ask<T>(ask: (broker: Broker) => Promise<T>, lane: 'group' | 'quick' = 'group'): Promise<T> {
    const wanted = { groupId: this.settings.groupId, coordinatorType: 0 };
    try {
      this.#coordinator ??= (await this.cluster.any((broker) => broker.findGroupCoordinator(wanted))).coordinator;
      return await this.cluster.ask(this.#coordinator, lane, ask);
    } catch (error) {
      const type = typeOf(error);
      if (type === 'UNKNOWN_MEMBER_ID') this.#memberId = '';
      if (type === undefined || type.includes('COORDINATOR')) this.#coordinator = undefined;
      throw error;
    }
  }
}
