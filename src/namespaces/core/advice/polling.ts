// Triggers that can be changed while they run, and the advice for a poller that changes or skips its polls.
import { required } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { bean, beanOf, flag, instanceOf, integer } from '../../../config/kinds.js';
import { chooseMethod } from '../../../container/build/methods.js';
import type { PollAdvice } from '../../../container/build/poll-advice.js';
import { period, toMilliseconds, trigger } from '../../../container/build/scheduling.js';
import { callMethod, findJavaType, toBoolean } from '../../../expression/index.js';
import type { Message } from '../../../messaging/message.js';
import { exposeOperations } from '../../../messaging/operations.js';
import { after } from '../../../messaging/pending.js';
import { PeriodicTrigger, type Trigger, type TriggerContext } from '../../../messaging/trigger.js';
import { durationOf } from '../../../container/build/scheduling.js';

/** A change takes effect once the poll that is already planned has run. */
class DynamicPeriodicTrigger extends PeriodicTrigger {
  getDuration(): unknown {
    return callMethod(findJavaType('java.time.Duration'), 'ofMillis', [this.period]);
  }

  setDuration(duration: unknown): void {
    this.period = durationOf(duration);
  }

  setPeriod(milliseconds: unknown): void {
    this.setDuration(milliseconds);
  }
}

class CompoundTrigger implements Trigger {
  #override: Trigger | undefined;

  constructor(private primary: Trigger) {}

  setPrimary(primary: Trigger): void {
    this.primary = primary;
  }

  setOverride(override: Trigger | null | undefined): void {
    this.#override = override ?? undefined;
  }

  nextExecution(context: TriggerContext): number | undefined {
    return (this.#override ?? this.primary).nextExecution(context);
  }
}

class SimplePollSkipStrategy {
  #skipping = false;

  skipPoll(): boolean {
    return this.#skipping;
  }

  skipPolls(): void {
    this.#skipping = true;
  }

  reset(): void {
    this.#skipping = false;
  }
}

const duration = period('The time between runs.');
const initialDuration = period('The time before the first run.');
const primary = required(trigger('The trigger that it follows unless overridden.'));

const activeIdle = (name: string, summary: string) =>
  builtin(name, {
    summary,
    arguments: {
      trigger: required(beanOf('a DynamicPeriodicTrigger', instanceOf(DynamicPeriodicTrigger), 'That of the poller.')),
    },
    properties: {
      activePollPeriod: integer('Milliseconds to the next poll after a message; by default, the trigger’s.', {
        min: 0,
      }),
      idlePollPeriod: integer('Milliseconds to the next poll after none; by default, the trigger’s.', { min: 0 }),
    },
    create({ trigger: changed, activePollPeriod = changed.period, idlePollPeriod = changed.period }) {
      return {
        afterReceive: (message: Message | null) => changed.setDuration(message ? activePollPeriod : idlePollPeriod),
      };
    },
  });

export const pollingClasses = [
  builtin('DynamicPeriodicTrigger', {
    summary: 'Fires at an interval that setDuration can change.',
    arguments: { duration: required(duration) },
    properties: {
      duration: required(duration),
      fixedRate: flag(false, 'Counts from the start of the last run, not from its end.'),
      initialDuration,
      initialDelay: initialDuration,
    },
    create: (values) =>
      new DynamicPeriodicTrigger(
        toMilliseconds(values.duration),
        values.fixedRate,
        toMilliseconds(values.initialDuration ?? values.initialDelay),
      ),
  }),
  activeIdle(
    'SimpleActiveIdleReceiveMessageAdvice',
    'Polls at one interval while messages come, and at another while none do.',
  ),
  activeIdle('SimpleActiveIdleMessageSourceAdvice', 'The older name of SimpleActiveIdleReceiveMessageAdvice.'),
  builtin('CompoundTrigger', {
    summary: 'Follows one trigger, or another while that overrides it.',
    arguments: { primary },
    properties: { primary },
    create: (values) => new CompoundTrigger(values.primary),
  }),
  builtin('CompoundTriggerAdvice', {
    summary: 'Overrides a poller’s trigger from a poll that finds nothing, until one finds a message.',
    arguments: {
      compoundTrigger: required(beanOf('a CompoundTrigger', instanceOf(CompoundTrigger), 'That of the poller.')),
      overrideTrigger: required(trigger('The trigger to follow meanwhile.')),
    },
    create: ({ compoundTrigger, overrideTrigger }) => ({
      afterReceive: (message: Message | null) => compoundTrigger.setOverride(message ? undefined : overrideTrigger),
    }),
  }),
  builtin('PollSkipAdvice', {
    summary: 'Skips the polls that a strategy says to.',
    arguments: { strategy: bean('Its skipPoll() gives true to skip one.') },
    create({ strategy }): PollAdvice {
      const skips = strategy === undefined ? () => false : chooseMethod(strategy, undefined, undefined, ['skipPoll']);
      return { advisePoll: (next) => () => after(skips(), (skip) => !toBoolean(skip) && next()) };
    },
  }),
  builtin('SimplePollSkipStrategy', {
    summary: 'Skips polls from a call of skipPolls() until one of reset().',
    create: () => exposeOperations(new SimplePollSkipStrategy(), ['skipPolls', 'reset']),
  }),
];
