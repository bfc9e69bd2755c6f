import { type Attribute, refused, withDefault } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { decimal, integer } from '../../../config/kinds.js';

/** How long to wait before each retry. */
export class BackOff {
  /** @param delay Given how many retries there have been and the time waited for them. Undefined ends the retries. */
  constructor(readonly delay: (retries: number, waited: number) => number | undefined) {}

  limited(maxRetries = Infinity, maxWaited = Infinity): BackOff {
    return new BackOff((retries, waited) =>
      retries >= maxRetries || waited >= maxWaited ? undefined : this.delay(retries, waited),
    );
  }
}

export interface Growth {
  readonly initial: number;
  readonly multiplier: number;
  readonly maximum: number;
  /** How far the first wait may stray either way; it grows as the waits do. */
  readonly jitter?: number | undefined;
}

const between = (low: number, high: number): number => Math.floor(low + Math.random() * (high - low));

export function fixed(interval: number): BackOff {
  return new BackOff(() => interval);
}

export function exponential({ initial, multiplier, maximum, jitter = 0 }: Growth): BackOff {
  return new BackOff((retries) => {
    const interval = initial === 0 ? 0 : Math.floor(Math.min(initial * multiplier ** retries, maximum));
    if (jitter === 0) return interval;
    const spread = jitter * (initial === 0 ? 1 : Math.floor(interval / initial));
    return between(Math.max(interval - spread, Math.min(initial, maximum)), Math.min(interval + spread, maximum));
  });
}

export const wait = (fallback: number, summary: string): Attribute<number> =>
  withDefault(fallback, { ...integer(summary, { min: 0 }), kind: 'milliseconds' });
export const firstWait = (fallback: number): Attribute<number> => wait(fallback, 'The wait before the first retry.');
export const multiplier = (fallback: number): Attribute<number> =>
  withDefault(fallback, decimal('How much longer each wait is than the last.'));
export const longestWait = wait(30_000, 'The longest wait.');
export const jitter = wait(0, 'How far the first wait may stray at random; this grows as the waits do.');

const maxAttempts = integer('How many retries there may be; by default, any number.', { min: 0 });
const interval = wait(5000, 'The wait before each retry.');
const growth = { initialInterval: firstWait(2000), multiplier: multiplier(1.5) };
const sleeper = refused('Waits use the clock of the context; remove it.');
const oldGrowth = { initialInterval: firstWait(100), multiplier: multiplier(2), maxInterval: longestWait, sleeper };

const grown = (values: {
  initialInterval: number;
  multiplier: number;
  maxInterval: number;
  jitter?: number;
}): BackOff => exponential({ ...values, initial: values.initialInterval, maximum: values.maxInterval });

export const backOffClasses = [
  builtin('FixedBackOff', {
    summary: 'Retries at an interval.',
    arguments: { interval, maxAttempts },
    properties: { interval, maxAttempts },
    create: (values) => fixed(values.interval).limited(values.maxAttempts),
  }),
  builtin('ExponentialBackOff', {
    summary: 'Retries after ever longer waits.',
    arguments: growth,
    properties: {
      ...growth,
      maxInterval: longestWait,
      jitter,
      maxAttempts,
      maxElapsedTime: integer('Ends the retries once their waits add up to this many milliseconds.', { min: 0 }),
    },
    create: (values) => grown(values).limited(values.maxAttempts, values.maxElapsedTime),
  }),
  builtin('NoBackOffPolicy', { summary: 'Retries at once.', create: () => fixed(0) }),
  builtin('FixedBackOffPolicy', {
    summary: 'Waits the same time before each retry.',
    properties: { backOffPeriod: wait(1000, 'The wait.'), sleeper },
    create: ({ backOffPeriod }) => fixed(backOffPeriod),
  }),
  builtin('ExponentialBackOffPolicy', {
    summary: 'Waits longer before each retry.',
    properties: oldGrowth,
    create: grown,
  }),
  builtin('ExponentialRandomBackOffPolicy', {
    summary: 'Waits a random time between one exponential step and the next.',
    properties: oldGrowth,
    create(values) {
      const steps = grown(values);
      return new BackOff((retries) => between(steps.delay(retries, 0) ?? 0, steps.delay(retries + 1, 0) ?? 0));
    },
  }),
  builtin('UniformRandomBackOffPolicy', {
    summary: 'Waits a random time before each retry.',
    properties: {
      minBackOffPeriod: wait(500, 'The shortest wait.'),
      maxBackOffPeriod: wait(1500, 'The longest wait.'),
      sleeper,
    },
    create: ({ minBackOffPeriod: low, maxBackOffPeriod: high }) => new BackOff(() => between(low, Math.max(low, high))),
  }),
];
