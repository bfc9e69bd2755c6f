import type { BuildContext } from '../../../config/build-context.js';
import type { Processor } from '../../../container/build/invocation.js';
import type { Holder } from '../../../messaging/activity.js';
import { IllegalStateException, MessageDeliveryException } from '../../../messaging/exceptions.js';
import type { Executor } from '../../../messaging/executor.js';
import { withFailedMessage } from '../../../messaging/failures.js';
import type { Message } from '../../../messaging/message.js';
import type { Site } from '../../../messaging/observation.js';
import { after, attempt, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { groupKey, MessageGroup, sequenceNumber } from '../../../stores/message-group.js';
import { redeliveredIn } from '../../../stores/redelivery.js';
import type { Afterwards, GroupLock } from './group-lock.js';
import { type Keeping, Ledger } from './ledger.js';
import { type Outlets, Shipment } from './shipment.js';
import { countsSequence, type ReleaseStrategy } from './strategies.js';
import { startFlow } from './timing.js';

/** What sets an aggregator apart from a resequencer. */
export interface Pattern {
  /** Whether it sends the group's own messages, a run at a time, rather than something made of them all. */
  readonly inRuns: boolean;
  produce(group: MessageGroup, request: Message): MaybePromise<readonly Message[]>;
  /** Whether a group that is released now leaves no marker. */
  forgets(group: MessageGroup): boolean;
}

export interface Correlation extends Keeping, Outlets {
  readonly label: string;
  readonly site: Site;
  readonly lock: GroupLock;
  readonly scheduler: Executor | undefined;
  readonly release: ReleaseStrategy;
  readonly correlate: Processor;
  readonly condition: ((message: Message, condition: unknown) => MaybePromise<unknown>) | undefined;
  readonly sendsPartial: boolean;
  readonly forgetsExpired: boolean;
  readonly unlocksFirst: boolean;
  adviseExpiry(expire: Processor): Processor;
}

const NONE: readonly Message[] = [];
const PAYLOADS_SHOWN = 100;

/** Collects messages into groups, and lets each group go once: when it is ready, or when its time is up. */
export class Correlator implements Holder {
  readonly label: string;
  private readonly runtime: Runtime;
  readonly #ledger: Ledger;

  constructor(
    context: BuildContext,
    private readonly settings: Correlation,
    private readonly pattern: Pattern,
  ) {
    const onDue = (key: string): void => startFlow(this.runtime, settings.scheduler, () => this.#timeOut(key));
    this.label = settings.label;
    this.runtime = context.runtime;
    this.#ledger = new Ledger(context, settings, onDue);
    this.#ledger.carried.hold(this);
    settings.store.register(settings.owner, (key, isStale) => this.#expireIf(key, isStale));
  }

  held(): Iterable<Message> {
    return this.settings.store.heldBy(this.settings.owner);
  }

  movesBy(time: number): boolean {
    if (this.#ledger.timesOutBy(time)) return true;
    const { store, owner } = this.settings;
    return store.reapers.size > 0 && !this.runtime.activity.draining && store.heldBy(owner).next().done !== true;
  }

  /** Has these keep its deadlines. They are then what is started and stopped. */
  useTimers(timers: { arm(group: MessageGroup): void }): void {
    this.#ledger.stored = timers;
  }

  /** For such timers. A marker goes once its own deadline has passed, whatever is configured by now. */
  expireIfDue(key: string): Pending {
    return this.#expireIf(key, this.#isDueNow(), -Infinity);
  }

  start(): Pending {
    return this.#ledger.start();
  }

  stop(): void {
    this.#ledger.stop();
  }

  handle(message: Message): Pending {
    const groupId = this.settings.correlate(message);
    return groupId instanceof Promise ? groupId.then((id) => this.#join(id, message)) : this.#join(groupId, message);
  }

  #join(groupId: unknown, message: Message): Pending {
    if (groupId == null) throw new IllegalStateException('the message has no correlation key, so it fits no group');
    const { lock, store } = this.settings;
    const key = groupKey(groupId);
    const add = (found: MessageGroup | undefined): Afterwards => {
      const now = this.runtime.clock.now();
      return this.#add(found ?? new MessageGroup(key, groupId, this.settings.owner, now), message, now);
    };
    return lock.run(key, () => after(store.find(key), add), message);
  }

  #add(group: MessageGroup, message: Message, now: number): Afterwards {
    const { settings } = this;
    if (group.complete) return () => settings.discard(message, 'its group was already complete');
    if (settings.store.isPersistent && this.#isRepeat(group, message))
      return () => settings.discard(message, 'its group has it already');
    if (settings.release.admits?.(group, message) === false)
      return () => settings.discard(message, 'it does not fit its sequence');
    group.lastModified = now;
    let stored = settings.store.add(group, message);
    if (settings.condition !== undefined) stored = after(stored, () => this.#noteCondition(group, message));
    const ready =
      stored === undefined ? settings.release.canRelease(group) : stored.then(() => settings.release.canRelease(group));
    if (ready === false) return this.#wait(group);
    return after(ready, (yes) => (yes ? this.#release(group, message) : this.#wait(group)));
  }

  /** After a crash, a message may come again, or be split again. Counted twice, it would take the place of another. */
  #isRepeat(group: MessageGroup, message: Message): boolean {
    const { store, release } = this.settings;
    if (store.has?.(group, message)) return true;
    const number = sequenceNumber(message);
    const { correlationId } = message.shared;
    const expectsEachOnce = countsSequence(release);
    if (number <= 0) return false;
    if (number <= group.lastReleasedMessageSequenceNumber) return expectsEachOnce && correlationId === group.groupId;
    if (!group.containsSequence(number)) return false;
    const redelivered = redeliveredIn(this.runtime);
    // If a step before the splitter makes a new message, the parts of the second split have another correlationId.
    if (expectsEachOnce && redelivered.size > 0) return true;
    const isTwin = (each: Message): boolean =>
      sequenceNumber(each) === number && groupKey(each.shared.correlationId) === groupKey(correlationId);
    return (expectsEachOnce || redelivered.has(correlationId)) && group.messages.some(isTwin);
  }

  #noteCondition(group: MessageGroup, message: Message): Pending {
    return after(this.settings.condition?.(message, group.condition), (condition) => {
      group.condition = condition ?? null;
      return this.settings.store.update(group);
    });
  }

  #wait(group: MessageGroup): Afterwards {
    if (this.settings.timeout === undefined && group.deadline === undefined) return;
    return after(this.#ledger.nextDeadline(group), (deadline) => {
      if (deadline !== undefined && deadline <= this.runtime.clock.now()) return this.#expire(group);
      return this.#ledger.update(group, deadline);
    });
  }

  #release(group: MessageGroup, request: Message): Afterwards {
    const { pattern, settings } = this;
    const forget = pattern.forgets(group);
    const goesOn = pattern.inRuns && !forget;
    const end = (): Pending => (forget ? this.#ledger.remove(group) : this.#ledger.complete(group, true));
    const produced = attempt(
      () => pattern.produce(group, request),
      (error) => this.#drop(group, group.messages, end, error),
    );
    return after(produced, (outputs) => {
      this.#announce(group, outputs);
      const shipment = new Shipment(settings, request, outputs, goesOn ? NONE : this.#leftOut(group, outputs));
      const send = (): Pending => shipment.send();
      const commit = goesOn ? (): Pending => this.#ledger.advance(group, outputs) : end;
      if (settings.unlocksFirst) return after(commit(), () => send);
      const sent = attempt(
        () => settings.lock.sending(group.key, send),
        // A sequence that is still open keeps its run, and sends it again with its next message.
        (error) => (goesOn ? this.#keep(group, NONE, error) : this.#drop(group, shipment.untried, end, error)),
      );
      return after(sent, commit);
    });
  }

  #announce(group: MessageGroup, outputs: readonly Message[]): void {
    const { witnesses } = this.runtime.observation;
    if (witnesses === undefined || outputs.length === 0) return;
    for (const each of witnesses)
      each.released(this.settings.site, outputs, this.pattern.inRuns ? NONE : group.messages);
  }

  /** The messages of a group that its outputs do not stand for. */
  #leftOut(group: MessageGroup, outputs: readonly Message[]): readonly Message[] {
    if (outputs.length === 0) return group.messages;
    if (!this.pattern.inRuns) return NONE;
    const released = new Set(outputs);
    return group.messages.filter((each) => !released.has(each));
  }

  #timeOut(key: string): Pending {
    return attempt(
      () => this.#expireIf(key, this.#isDueNow()),
      (error) => {
        if (!(error instanceof MessageDeliveryException) || this.settings.unlocksFirst) throw error;
        this.runtime.log.warn({}, `${this.label} keeps an expired group, to try again: ${error.message}`);
      },
    );
  }

  #isDueNow(): (group: MessageGroup) => boolean {
    const now = this.runtime.clock.now();
    return ({ deadline }) => deadline !== undefined && deadline <= now;
  }

  #expireIf(key: string, isDue: (group: MessageGroup) => boolean, markerLife = this.settings.markerLife): Pending {
    const { lock, store } = this.settings;
    const expire = (group: MessageGroup | undefined): Afterwards => {
      if (group === undefined || !isDue(group)) return;
      if (group.size() > 0) return this.#expire(group);
      if (group.lastModified <= this.runtime.clock.now() - markerLife) return this.#ledger.remove(group);
    };
    return lock.run(key, () => after(store.find(key), expire));
  }

  #expire(group: MessageGroup): Afterwards {
    const { pattern, settings } = this;
    const request = group.one as Message;
    const forget = settings.forgetsExpired || pattern.forgets(group);
    const end = (): Pending => (forget ? this.#ledger.remove(group) : this.#ledger.complete(group, false));
    const recover = (error: unknown, gone: readonly Message[], untried: readonly Message[]): MaybePromise<never> =>
      error instanceof MessageDeliveryException
        ? this.#keep(group, gone, error)
        : this.#drop(group, untried, end, withFailedMessage(error, request, this.label));
    const produce = (ready: boolean): MaybePromise<readonly Message[]> =>
      ready || settings.sendsPartial ? pattern.produce(group, request) : NONE;
    const produced = attempt(
      () => after(settings.release.canRelease(group), produce),
      (error) => recover(error, NONE, group.messages),
    );
    return after(produced, (outputs) => {
      this.#announce(group, outputs);
      const shipment = new Shipment(settings, request, outputs, this.#leftOut(group, outputs));
      const advised = settings.adviseExpiry(() => shipment.send());
      const send = (): Pending => after(advised(request), () => undefined);
      if (settings.unlocksFirst) return after(end(), () => send);
      const sendsItsOwn = pattern.inRuns || outputs.length === 0;
      const sent = attempt(
        () => settings.lock.sending(group.key, send),
        (error) => recover(error, sendsItsOwn ? shipment.gone : NONE, shipment.untried),
      );
      return after(sent, end);
    });
  }

  /** Ends a group whose release failed. The failure carries one message only, so the log gets the others. */
  #drop(group: MessageGroup, lost: readonly Message[], end: () => Pending, error: unknown): MaybePromise<never> {
    // A persistent store keeps the group as it was, for when the message is tried again.
    if (this.settings.store.isPersistent) throw error;
    if (lost.length > 0) {
      const fields = { groupId: group.groupId, payloads: lost.slice(0, PAYLOADS_SHOWN).map(({ payload }) => payload) };
      this.runtime.log.warn(fields, `${this.label} dropped ${lost.length} of a group whose release failed`);
    }
    return after(end(), () => {
      throw error;
    });
  }

  #keep(group: MessageGroup, gone: readonly Message[], error: unknown): MaybePromise<never> {
    return after(this.#ledger.postpone(group, gone), () => {
      throw error;
    });
  }
}
