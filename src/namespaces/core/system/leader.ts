// Leader election: the process that holds a role's lock runs the endpoints of that role. See docs/scaling.md.
import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import { noEffect, required, type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { Problem } from '../../../config/diagnostics.js';
import { DEFAULT_ROLE, LEADER_CANDIDATE, LEADER_INITIATOR } from '../../../config/graph/check-roles.js';
import { bean, beanOf, flag, instanceOf, integer, text } from '../../../config/kinds.js';
import { runsUnsharedSources } from '../../../config/options.js';
import { hasMethod, namedMethod } from '../../../container/build/methods.js';
import { toError } from '../../../messaging/failures.js';
import { Managed } from '../../../messaging/managed.js';
import { exposeOperations } from '../../../messaging/operations.js';
import { attempt, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { maskSecrets } from '../../../messaging/secrets.js';
import { lockRegistry } from '../../../stores/kinds.js';
import { seatIn } from '../../../stores/seat.js';
import { type Delegate, Election } from './election.js';
import { type LeaderContext, OnFailedToAcquireMutexEvent, OnGrantedEvent, OnRevokedEvent } from './leader-events.js';
import { roleController } from './roles.js';

/** Outside a shutdown, other flows may keep the context busy for ever. */
const LONGEST_SETTLING = 1000;

class DefaultCandidate {
  #context: LeaderContext | undefined;

  constructor(
    readonly id: string = randomUUID(),
    readonly role: string = DEFAULT_ROLE,
  ) {
    exposeOperations(this, ['yieldLeadership']);
  }

  onGranted(context: LeaderContext): void {
    this.#context = context;
  }

  yieldLeadership(): void {
    this.#context?.yield();
  }
}

class DefaultLeaderEventPublisher {}

const initiatorArguments = {
  locks: required(lockRegistry('Holds the lock of the role; every process must use the same one.')),
  candidate: bean(
    `Has the role, and perhaps onGranted(context) and onRevoked(context). By default the role is "${DEFAULT_ROLE}".`,
  ),
};

const initiatorProperties = {
  heartBeatMillis: withDefault(500, integer('The pause between two tries for the lock.', { min: 1 })),
  busyWaitMillis: withDefault(50, integer('How much longer one that has just been the leader waits.', { min: 0 })),
  publishFailedEvents: flag(
    false,
    'Publishes an OnFailedToAcquireMutexEvent for each try that another leader defeats.',
  ),
  autoStartup: flag(true, 'Whether it stands for election when the context starts.'),
  phase: withDefault(2 ** 31 - 1001, integer('Lower phases start earlier and stop later.')),
  leaderEventPublisher: beanOf(
    'a DefaultLeaderEventPublisher',
    instanceOf(DefaultLeaderEventPublisher),
    'Publishes the events, which happens without it too.',
  ),
  taskExecutor: noEffect('It gives the election a thread.'),
  executorService: noEffect('It gives the election a thread.'),
};

type Given = Values<typeof initiatorArguments> & Values<typeof initiatorProperties>;

function roleOf(candidate: unknown): string {
  const role = hasMethod(candidate, 'getRole') ? candidate.getRole() : (candidate as { role?: unknown }).role;
  if (typeof role === 'string' && role !== '') return role;
  throw new Problem(
    'SI2012',
    'this candidate has no role',
    'Use a DefaultCandidate, or give yours a getRole() or a field "role".',
  );
}

/** What outlives a reload. */
interface Standing {
  election?: Election | undefined;
  /** The end of the last one. */
  ended?: Promise<void>;
}

/** One version's candidate, endpoints and listeners. */
class Candidacy implements Delegate {
  readonly heartBeat: number;
  readonly busyWait: number;
  /** Set once the context no longer waits for its flows. */
  isOver = false;
  #isGranted = false;
  #isFailing = false;

  constructor(
    private readonly values: Given,
    private readonly candidate: unknown,
    private readonly leadership: LeaderContext,
    private readonly context: BuildContext,
  ) {
    [this.heartBeat, this.busyWait] = [values.heartBeatMillis, values.busyWaitMillis];
  }

  /** @param isNews False for a leadership that an earlier version won. */
  async granted(isNews = true): Promise<boolean> {
    const { runtime, definition } = this.context;
    const role = this.leadership.getRole();
    [this.#isGranted, this.#isFailing] = [true, false];
    const accepting = this.#tell('onGranted');
    if (!(accepting instanceof Promise ? await accepting : accepting)) return false;
    if (!this.#isGranted) return true;
    if (isNews) runtime.log.info({ role }, `This process now leads the role "${role}"`);
    await this.context.service(roleController).startLifecyclesInRole(role, () => this.#isGranted);
    if (isNews) runtime.events.announce(new OnGrantedEvent(definition.label, this.leadership));
    return true;
  }

  async revoked(): Promise<void> {
    const { runtime, definition } = this.context;
    const role = this.leadership.getRole();
    this.#isGranted = false;
    runtime.log.info({ role }, `This process no longer leads the role "${role}"`);
    // Subscribers go on for now, or a flow under way would find its channel empty.
    const stopping = this.context.service(roleController).stopThose(role, ({ stage }) => stage !== 'consumer');
    await Promise.all([stopping, this.#tell('onRevoked')]);
    runtime.events.announce(new OnRevokedEvent(definition.label, this.leadership));
  }

  /** The leadership goes on in a new version, whose candidate is another object. */
  handOver(): MaybePromise<unknown> {
    const wasGranted = this.#isGranted;
    this.#isGranted = false;
    return wasGranted && this.#tell('onRevoked');
  }

  async settle(mayWait: () => boolean): Promise<void> {
    const { activity } = this.context.runtime;
    const deadline = Date.now() + LONGEST_SETTLING;
    const isPatient = (): boolean => mayWait() && !this.isOver && (activity.draining || Date.now() < deadline);
    do await pause(5);
    while (activity.inFlight > 0 && isPatient());
    // A context that is ending stops the rest itself, once it has drained.
    if (activity.draining || this.context.runtime.standing === 'retired') return;
    await this.context.service(roleController).stopLifecyclesInRole(this.leadership.getRole());
  }

  missed(error?: unknown): void {
    const { runtime, definition } = this.context;
    if (error !== undefined && !this.#isFailing) {
      runtime.log.warn(
        {},
        `${definition.label} cannot try for its lock, and will try again: ${maskSecrets(toError(error).message)}`,
      );
    }
    this.#isFailing = error !== undefined;
    if (error !== undefined || !this.values.publishFailedEvents) return;
    runtime.events.announce(new OnFailedToAcquireMutexEvent(definition.label, this.leadership));
  }

  #tell(method: 'onGranted' | 'onRevoked'): MaybePromise<boolean> {
    const { candidate, leadership, context } = this;
    if (!hasMethod(candidate, method)) return true;
    const call = (): MaybePromise<boolean> => {
      const result = namedMethod(candidate, method)(leadership);
      return result instanceof Promise ? result.then(() => true) : true;
    };
    return attempt(call, (error) => (context.runtime.logError(error, `The candidate’s ${method} failed`), false));
  }
}

function initiator(values: Given, context: BuildContext): Managed {
  const { runtime, definition } = context;
  const candidate = values.candidate ?? new DefaultCandidate();
  const role = roleOf(candidate);
  const carried = context.carry('election', (): Standing => ({}), `the role "${role}"`);
  const { state } = carried;
  const leadership: LeaderContext = {
    isLeader: () => state.election?.isLeader === true && state.election.seat.isHeld,
    yield: () => state.election?.yield(),
    getRole: () => role,
  };
  const candidacy = new Candidacy(values, candidate, leadership, context);
  const roles = context.service(roleController);
  const isHere = runsUnsharedSources(context.options);

  const stand = (): void => {
    if (!isHere || !carried.inCharge || !managed.isRunning() || state.election !== undefined) return;
    const begin = (): Election => new Election(seatIn(values.locks, role), candidacy, state.ended);
    state.election = runtime.asNewFlow(begin);
    state.ended = state.election.ended;
  };
  const resign = (): Pending => {
    const { election } = state;
    state.election = undefined;
    return election?.resign();
  };
  const managed = new Managed(
    definition.label,
    { stage: 'source', phase: values.phase, autoStartup: values.autoStartup },
    {
      start: () => void runtime.started.then(stand),
      stop: () => carried.inCharge && resign(),
      handOver: () => (carried.inCharge ? resign() : undefined),
    },
  );
  context.manage(managed);
  context.wire(() => roles.putUnderElection(role));
  carried.onTakeOver(() => {
    const { election } = state;
    if (election === undefined) return;
    if (managed.isRunning() && election.seat.moveTo(values.locks)) {
      void (election.delegate as Candidacy).handOver();
      election.delegate = candidacy;
    } else void resign();
    // The endpoints came up as they were when this version began to start, and new ones not at all.
    if (leadership.isLeader()) void candidacy.granted(false).then((hasAccepted) => hasAccepted || leadership.yield());
    else void roles.stopThose(role, ({ autoStartup }) => autoStartup === false);
  });
  runtime.activity.feeds.add({
    emptySince: () => !isHere || !managed.isRunning() || state.election?.isDecided === true,
  });
  context.onDestroy(() => {
    candidacy.isOver = true;
    if (carried.inCharge) return state.ended;
  });
  const operations = { getContext: () => leadership, isLeader: leadership.isLeader, yield: leadership.yield };
  return exposeOperations(Object.assign(managed, operations), ['isLeader', 'yield']);
}

export const leaderClasses = [
  builtin('LockRegistryLeaderInitiator', {
    summary: 'Runs the endpoints of a role while this process holds the role’s lock.',
    kind: LEADER_INITIATOR,
    arguments: initiatorArguments,
    properties: initiatorProperties,
    create: initiator,
  }),
  builtin('DefaultCandidate', {
    summary: 'Names the role that an initiator stands for.',
    kind: LEADER_CANDIDATE,
    arguments: {
      id: text('Names this process; by default, a random id.'),
      role: text(`By default "${DEFAULT_ROLE}".`),
    },
    create: ({ id, role }) => new DefaultCandidate(id, role),
  }),
  builtin('DefaultLeaderEventPublisher', {
    summary: 'Accepted for an initiator, which publishes its events anyway.',
    create: () => new DefaultLeaderEventPublisher(),
  }),
];
