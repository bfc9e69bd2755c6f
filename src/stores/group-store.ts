import type { Clock } from '../messaging/clock.js';
import type { Message } from '../messaging/message.js';
import { exposeOperations } from '../messaging/operations.js';
import { after, inTurn, type MaybePromise, type Pending } from '../messaging/pending.js';
import { DefaultLockRegistry, type LockRegistry } from './lock-registry.js';
import { groupKey, MessageGroup } from './message-group.js';

/** Expires a group, if it is still stale once it is locked. */
export type Expire = (key: string, isStale: (group: MessageGroup) => boolean) => Pending;

/**
 * Where aggregators, resequencers and delayers keep what waits. A kind of store supplies the abstract methods. Callers
 * hold a group's lock from `find` to their last change of it.
 */
export abstract class MessageGroupStore {
  /** Whether it outlives the process. A flow that fails then leaves a group as it found it. */
  readonly isPersistent: boolean = false;
  /** Whether each of its queues goes by the priority header. */
  priorityEnabled = false;
  /** Whether a group's age counts from its last change, not from its first message. */
  timeoutOnIdle = false;
  /** Whatever now goes over it by the clock, so that what it holds will move on with no further input. */
  readonly reapers = new Set<object>();
  /** Told of each group that is about to be expired. */
  readonly expiryCallbacks: ((group: MessageGroup) => MaybePromise<unknown>)[] = [];
  readonly #owners = new Map<string, Expire | undefined>();

  constructor(
    readonly name: string,
    private readonly clock: Clock,
    /** For endpoints that name no lock registry. Whoever shares the groups, a version or a process, must share these. */
    readonly locks: LockRegistry = new DefaultLockRegistry(),
  ) {
    exposeOperations(this, [
      'expireMessageGroups',
      'getMessageCount',
      'getMessageCountForAllMessageGroups',
      'getMessageGroupCount',
      'messageGroupSize',
    ]);
  }

  abstract find(key: string): MaybePromise<MessageGroup | undefined>;
  abstract list(): MaybePromise<readonly MessageGroup[]>;
  /** Appends the message, and stores the group's other fields as they are now. The group may be a new one. */
  abstract add(group: MessageGroup, message: Message): Pending;
  /** Drops these of its messages, if any, and stores the group's other fields as they are now. */
  abstract update(group: MessageGroup, dropped?: readonly Message[]): Pending;
  abstract remove(group: MessageGroup): Pending;
  /** The groups that would be lost if the process ended now. */
  abstract volatileGroups(): Iterable<MessageGroup>;

  /** Whether the group has this very message already, which a store that outlives a crash may be given twice. */
  has?(group: MessageGroup, message: Message): boolean;

  /** The locks for an endpoint that names a registry, which other stores may use too. */
  lockedBy(registry: LockRegistry): LockRegistry {
    return { executeLocked: (key, work) => registry.executeLocked(`${this.name}:${key}`, work) };
  }

  /** Makes an endpoint known to the store. One that gives no `expire` is left alone by reapers. */
  register(owner: string, expire?: Expire): void {
    this.#owners.set(owner, expire);
  }

  /** A group whose endpoint has been renamed falls to the first that can expire it. */
  ownerOf(group: MessageGroup): string | undefined {
    if (this.#owners.has(group.owner)) return group.owner;
    return [...this.#owners].find(([, expire]) => expire !== undefined)?.[0];
  }

  *heldBy(owner: string): Generator<Message> {
    for (const group of this.volatileGroups()) {
      if (group.size() > 0 && this.ownerOf(group) === owner) yield* group.messages;
    }
  }

  /** Expires the groups that are at least `timeout` milliseconds old, and gives their number. */
  expireMessageGroups(timeout: number): MaybePromise<number> {
    const threshold = this.clock.now() - timeout;
    return after(this.list(), (groups) => this.expireAmong(groups, threshold));
  }

  protected expireAmong(groups: readonly MessageGroup[], threshold: number): MaybePromise<number> {
    const isStale = (group: MessageGroup): boolean =>
      (this.timeoutOnIdle ? group.lastModified : group.timestamp) <= threshold;
    const expirer = (group: MessageGroup): Expire | undefined => this.#owners.get(this.ownerOf(group) ?? '');
    const isExempt = (group: MessageGroup): boolean => this.#owners.has(group.owner) && expirer(group) === undefined;
    const expire = (group: MessageGroup): Pending =>
      after(
        inTurn(this.expiryCallbacks, (callback) => callback(group)),
        () => expirer(group)?.(group.key, isStale),
      );
    const stale = groups.filter((group) => isStale(group) && !isExempt(group));
    return after(inTurn(stale, expire), () => stale.length);
  }

  // The rest is what expressions and handlers call in Spring.

  getMessageGroup(groupId: unknown): MaybePromise<MessageGroup> {
    const key = groupKey(groupId);
    return after(this.find(key), (group) => group ?? new MessageGroup(key, groupId, '', this.clock.now()));
  }

  messageGroupSize(groupId: unknown): MaybePromise<number> {
    return after(this.getMessageGroup(groupId), (group) => group.size());
  }

  removeMessageGroup(groupId: unknown): Pending {
    return after(this.find(groupKey(groupId)), (group) => group && this.remove(group));
  }

  getMessageGroupCount(): MaybePromise<number> {
    return after(this.list(), (groups) => groups.length);
  }

  getMessageCountForAllMessageGroups(): MaybePromise<number> {
    return after(this.list(), (groups) => groups.reduce((sum, group) => sum + group.size(), 0));
  }
}
