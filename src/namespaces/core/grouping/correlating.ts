// The attributes that the aggregator and the resequencer share, and the handler that they both are.
import { type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import { Problem } from '../../../config/diagnostics.js';
import { type Built, optional } from '../../../config/element.js';
import { bean, expression, flag, integer, outputChannel } from '../../../config/kinds.js';
import { adviceChain, applyAdvice } from '../../../container/build/advice.js';
import { transactionalElement } from '../../../container/build/transactional.js';
import type { Handling } from '../../../container/build/handling.js';
import { chooseMethod } from '../../../container/build/methods.js';
import type { MessageHandler } from '../../../messaging/channel.js';
import { type Component, Managed } from '../../../messaging/managed.js';
import type { Message } from '../../../messaging/message.js';
import { after, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { Cadence, Schedule } from '../../../messaging/schedule.js';
import { PeriodicTrigger } from '../../../messaging/trigger.js';
import { defaultStore, isPersistent } from '../../../container/build/default-store.js';
import { siteOf } from '../../../container/build/site.js';
import type { MessageGroupStore } from '../../../stores/group-store.js';
import { keepers } from '../../../stores/keepers.js';
import { groupStore, lockRegistry } from '../../../stores/kinds.js';
import { memoryStore } from '../../../stores/own-stores.js';
import type { PersistentMessageStore } from '../../../stores/persistent/persistent-message-store.js';
import { type Correlation, Correlator, type Pattern } from './correlator.js';
import { GroupLock } from './group-lock.js';
import {
  checkStrategies,
  correlationAttributes,
  correlationOf,
  releaseAttributes,
  type ReleaseStrategy,
} from './strategies.js';
import { scheduler } from './timing.js';

export const correlatingAttributes = {
  ...correlationAttributes,
  ...releaseAttributes,
  'group-condition-supplier': bean('Gives a group its "condition" at each message, called as (message, condition).'),
  'message-store': groupStore('Keeps the groups; by default, memory of its own.'),
  'lock-registry': lockRegistry('Lets one flow at a time work on a group; by default, the locks of the store.'),
  'release-lock-before-send': flag(false, 'Lets a group take messages while its output is still being sent.'),
  'discard-channel': outputChannel('Receives late messages, and those of a group that expires incomplete.'),
  'send-partial-result-on-expiry': flag(false, 'Releases a group that expires incomplete, in place of discarding it.'),
  'group-timeout': integer('Expires a group after this many milliseconds with no new message.'),
  'group-timeout-expression': expression('Gives a group’s timeout at each message: milliseconds, a date, or null.'),
  'empty-group-min-timeout': withDefault(0, integer('Removes the marker of a released group after this long.')),
  'expire-timeout': integer('At the start, expires the groups that are this many milliseconds old.', { min: 1 }),
  'expire-duration': integer('Applies expire-timeout again at this interval, in milliseconds.', { min: 1 }),
  scheduler,
};

export const correlatingChildren = {
  expireAdvice: optional(adviceChain('expire-advice-chain', 'Advice around the sending of an expired group.')),
  expireTransaction: optional(transactionalElement('expire-transactional', 'Sends an expired group in a transaction.')),
};

export type CorrelatingValues = Values<typeof correlatingAttributes> &
  Built<typeof correlatingChildren> & { readonly 'expire-groups-upon-timeout': boolean };

export function checkCorrelating(definition: Definition): void {
  const ends = ['group-timeout', 'expire-duration', 'release-strategy'];
  definition.flow.buffers = true;
  const ownKeys = definition.has('correlation-strategy') || definition.has('correlation-strategy-expression');
  definition.flow.remembers = ownKeys ? 'keys' : 'sequences';
  definition.flow.awaitsSequence = !ends.some((name) => definition.has(name) || definition.has(`${name}-expression`));
  checkStrategies(definition);
  if (definition.has('expire-duration') && !definition.has('expire-timeout')) {
    const fix = 'Add expire-timeout: the age at which a group expires.';
    throw new Problem('SI2005', '"expire-duration" needs "expire-timeout"', fix, definition.at('expire-duration'));
  }
}

/** Where the replies go, and where methods for expressions and the control bus are put. */
export type Outlet = Pick<Handling, 'output' | 'operations'>;

export async function correlating(
  values: CorrelatingValues,
  pattern: Pattern & { readonly release: ReleaseStrategy },
  { output, operations }: Outlet,
  context: BuildContext,
): Promise<MessageHandler> {
  const { runtime, definition } = context;
  const { label } = definition;
  // What a gatherer waits for is of use only to a caller in this process.
  const own = definition.element.name === 'gatherer' ? memoryStore : defaultStore;
  const store = values['message-store'] ?? (await own(context, true));
  keepers.set(definition, { store, owner: context.identity });
  const locks = values['lock-registry'];
  const { 'group-timeout': fixed, 'group-timeout-expression': evaluate, 'discard-channel': discards } = values;
  const supplier = values['group-condition-supplier'];
  const site = siteOf('handler', context);
  const discard = (message: Message, reason: string): Pending => {
    runtime.observation.witnesses?.forEach((each) => each.discarded(site, message));
    if (discards !== undefined) return discards.send(message, output.timeout);
    const fields = { messageId: message.id, payload: message.payload };
    runtime.log.warn(fields, `${label} discarded a message, as ${reason}; it has no discard-channel`);
  };
  const settings: Correlation = {
    label,
    site,
    owner: context.identity,
    store,
    lock: new GroupLock(locks === undefined ? store.locks : store.lockedBy(locks), store, context),
    scheduler: values.scheduler,
    release: pattern.release,
    correlate: correlationOf(values, context),
    condition:
      supplier === undefined
        ? undefined
        : chooseMethod(supplier, undefined, definition.at('group-condition-supplier'), ['apply']),
    timeout: fixed === undefined ? evaluate && ((group) => evaluate(group)) : () => fixed,
    sendsPartial: values['send-partial-result-on-expiry'],
    forgetsExpired: values['expire-groups-upon-timeout'],
    // A stored group that was given up before its output was sent would be lost in a crash.
    unlocksFirst: values['release-lock-before-send'] && !store.isPersistent,
    markerLife: values['empty-group-min-timeout'],
    send: (reply, request) => output.send(reply, request),
    discard,
    adviseExpiry: (expire) =>
      applyAdvice([values.expireTransaction ?? [], values.expireAdvice ?? []].flat(), expire, label),
  };
  const correlator = new Correlator(context, settings, pattern);
  const timers = isPersistent(store) ? await storedTimers(store, correlator, settings) : correlator;
  context.manage(new Managed(label, { stage: 'service' }, timers));
  operations.getMessageStore = () => store;
  const age = values['expire-timeout'];
  if (age !== undefined) {
    operations.purgeOrphanedGroups = () => after(store.expireMessageGroups(age), () => undefined);
    purgeOrphans(store, age, values['expire-duration'], context);
  }
  return (message) => correlator.handle(message);
}

async function storedTimers(
  store: PersistentMessageStore,
  correlator: Correlator,
  { label, owner, scheduler }: Correlation,
): Promise<Component> {
  const { StoredTimers } = await import('./stored-timers.js');
  const timeOut = (key: string): Pending => correlator.expireIfDue(key);
  const timers = new StoredTimers(store, {
    label,
    owner,
    scheduler,
    timeOut,
    handle: (message) => correlator.handle(message),
  });
  correlator.useTimers(timers);
  return timers;
}

function purgeOrphans(store: MessageGroupStore, age: number, every: number | undefined, context: BuildContext): void {
  const { runtime, definition } = context;
  const purge = (): MaybePromise<number> => runtime.activity.track(store.expireMessageGroups(age));
  const task = async (): Promise<void> => {
    try {
      await purge();
    } catch (error) {
      await runtime.activity.track(runtime.publishFailure(error));
    }
  };
  let schedule: Schedule | undefined;
  const cadence = context.carry('purges', () => new Cadence()).state;
  const start = async (): Promise<void> => {
    // The groups that a reload finds are not left over from an earlier run.
    if (runtime.standing !== 'waiting') await task();
    if (every === undefined) return;
    store.reapers.add(task);
    schedule = new Schedule(runtime, new PeriodicTrigger(every, false, every), task, cadence);
  };
  const stop = (): void => (store.reapers.delete(task), schedule?.stop());
  context.manage(new Managed(definition.label, { stage: 'source' }, { start, stop }));
}
