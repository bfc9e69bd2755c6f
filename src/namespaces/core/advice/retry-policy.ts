// When to try again: the policies of Spring's core, and those of Spring Retry that older files name.
import { type Attribute, attribute, noEffect, refused, required, withDefault } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { badValue, beanOf, flag, instanceOf, integer, listOf } from '../../../config/kinds.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { describe, JavaType, toBoolean, toText } from '../../../expression/index.js';
import { IllegalArgumentException, RuntimeException, Throwable } from '../../../messaging/exceptions.js';
import { causeChain } from '../../../messaging/failures.js';
import { BackOff, exponential, fixed, wait } from './back-off.js';
import { durationOf } from '../../../container/build/scheduling.js';

export interface Failure {
  readonly error: Error;
  /** How many attempts have failed, this one included. */
  readonly attempts: number;
  /** Milliseconds since the first attempt began. */
  readonly elapsed: number;
}

export class RetryPolicy {
  constructor(
    readonly allows: (failure: Failure) => boolean,
    readonly backOff: BackOff = fixed(0),
    /** Whether it is in Spring Retry's terms, whose recovery gets the last failure with no RetryException around it. */
    readonly old = false,
  ) {}
}

export const always = (): boolean => true;

export function upTo(maxAttempts: number, backOff?: BackOff): RetryPolicy {
  return new RetryPolicy(({ attempts }) => attempts < maxAttempts, backOff, true);
}

/** What `RetryPolicy.builder()` gives, for `#{…}`. */
class RetryPolicyBuilder {
  readonly #growth = { initial: 1000, multiplier: 1, maximum: Infinity, jitter: 0 };
  readonly #includes: JavaType[] = [];
  readonly #excludes: JavaType[] = [];
  readonly #tests: ((error: Error) => boolean)[] = [];
  #maxRetries = 3;
  #timeout = 0;
  #backOff: BackOff | undefined;

  maxRetries = (count: unknown): this => ((this.#maxRetries = toNumber(count)), this);
  delay = (time: unknown): this => ((this.#growth.initial = durationOf(time)), this);
  maxDelay = (time: unknown): this => ((this.#growth.maximum = durationOf(time)), this);
  jitter = (time: unknown): this => ((this.#growth.jitter = durationOf(time)), this);
  multiplier = (factor: unknown): this => ((this.#growth.multiplier = toNumber(factor)), this);
  timeout = (time: unknown): this => ((this.#timeout = durationOf(time)), this);
  includes = (...types: unknown[]): this => (this.#includes.push(...types.flat().map(expect(JavaType))), this);
  excludes = (...types: unknown[]): this => (this.#excludes.push(...types.flat().map(expect(JavaType))), this);
  backOff = (given: unknown): this => ((this.#backOff = expect(BackOff)(given)), this);

  predicate(test: unknown): this {
    const method = chooseMethod(test, undefined, undefined, ['test']);
    this.#tests.push((error) => toBoolean(method(error)));
    return this;
  }

  build(): RetryPolicy {
    const has = (types: readonly JavaType[], error: Error): boolean =>
      causeChain(error).some((cause) => types.some((type) => type.is(cause) || lineage(cause).includes(type.name)));
    const allows = ({ error, elapsed }: Failure): boolean =>
      (this.#includes.length === 0 || has(this.#includes, error)) &&
      !has(this.#excludes, error) &&
      this.#tests.every((test) => test(error)) &&
      (this.#timeout === 0 || elapsed < this.#timeout);
    return new RetryPolicy(allows, this.#backOff ?? exponential(this.#growth).limited(this.#maxRetries));
  }
}

export function toNumber(value: unknown): number {
  if (Number(value) >= 0) return Number(value);
  throw new IllegalArgumentException(`"${toText(value)}" is not a number of 0 or more`);
}

function expect<T>(Class: abstract new (...args: never[]) => T): (value: unknown) => T {
  return (value) => {
    if (value instanceof Class) return value;
    throw new IllegalArgumentException(`a retry policy cannot use ${describe(value)} there`);
  };
}

/** The names of an error's classes, nearest first: Java's for the built-in ones, and bare for the user's. */
function lineage(error: Error): string[] {
  const names: string[] = [];
  const climb = (first: object): void => {
    for (
      let Class = first;
      Class !== Error && Class !== Function.prototype;
      Class = Object.getPrototypeOf(Class) as object
    ) {
      names.push(
        Object.hasOwn(Class, 'javaName') ? (Class as typeof Throwable).javaName : (Class as typeof Error).name,
      );
    }
  };
  climb(error.constructor);
  if (!(error instanceof Throwable)) climb(RuntimeException);
  return names;
}

type ByClass<T> = ReadonlyMap<string, T>;

/** The entry for the error's class, or for the nearest class above it. */
function classify<T>(error: Error, entries: ByClass<T>): T | undefined {
  for (const name of lineage(error)) {
    for (const [key, value] of entries) if (key === name || key.replace(/.*[.$#]/, '') === name) return value;
  }
  return undefined;
}

function byClass<T>(summary: string, read: (value: unknown) => T): Attribute<ByClass<T> | undefined> {
  return attribute<never, ByClass<T>>('map', summary, {
    parse(text) {
      throw badValue(text, 'a map', 'Write a <map> whose keys are the names of exception classes.');
    },
    resolve: (parsed) => parsed,
    accept: (value) =>
      new Map(
        (value instanceof Map ? [...value] : Object.entries(value as object)).map(([key, each]) => [
          key instanceof JavaType ? key.name : toText(key),
          read(each),
        ]),
      ),
  });
}

const statics = {
  builder: () => new RetryPolicyBuilder(),
  withDefaults: () => new RetryPolicyBuilder().build(),
  withMaxRetries: (count: unknown) => new RetryPolicyBuilder().maxRetries(count).build(),
};

export const retryPolicyType = new JavaType('org.springframework.core.retry.RetryPolicy', {
  is: instanceOf(RetryPolicy),
  statics,
});

export const policy = (summary: string): Attribute<RetryPolicy | undefined> =>
  beanOf('a retry policy', instanceOf(RetryPolicy), summary);
export const backOff = (summary: string): Attribute<BackOff | undefined> =>
  beanOf('a back-off', instanceOf(BackOff), summary);
export const listener = refused('Put your own advice after the retry advice in the chain: it sees every attempt.');

const maxAttempts = withDefault(3, integer('How many attempts there may be, the first included.', { min: 0 }));
const retryPolicy = policy('When to try again.');
const timeout = wait(1000, 'No attempt starts later than this after the first.');
const DEFAULTS = 'Three retries, a second apart.';

export const retryPolicyClasses = [
  builtin('RetryPolicy', {
    summary: `Makes policies through its factory methods. By itself: ${DEFAULTS.toLowerCase()}`,
    factories: [
      builtin('withDefaults', { summary: DEFAULTS, create: statics.withDefaults }),
      builtin('withMaxRetries', {
        summary: 'Retries a second apart.',
        arguments: { maxRetries: required(integer('How many.', { min: 0 })) },
        create: ({ maxRetries }) => statics.withMaxRetries(maxRetries),
      }),
      builtin('builder', { summary: 'A builder, whose build method gives the policy.', create: statics.builder }),
    ],
    create: statics.withDefaults,
  }),
  builtin('RetryTemplate', {
    summary: 'A retry policy together with a back-off.',
    arguments: { retryPolicy },
    properties: {
      retryPolicy,
      backOffPolicy: backOff('How long to wait before each retry.'),
      throwLastExceptionOnExhausted: noEffect('The last failure is always the one that is thrown.'),
      listeners: listener,
      retryListener: listener,
    },
    create({ retryPolicy: given, backOffPolicy }, { definition }) {
      const isCore = definition.text('class')?.includes('.core.') === true;
      const { allows, backOff: own, old } = given ?? (isCore ? statics.withDefaults() : upTo(3));
      return new RetryPolicy(allows, backOffPolicy ?? own, old);
    },
  }),
  builtin('SimpleRetryPolicy', {
    summary: 'Allows a number of attempts, for some classes of exception or for all.',
    arguments: {
      maxAttempts,
      retryableExceptions: byClass('Says, by class name, which exceptions are retried.', toBoolean),
      traverseCauses: flag(false, 'Looks through the causes too. The handler’s own error is always a cause.'),
      defaultValue: flag(false, 'Whether an exception that is not listed is retried.'),
    },
    properties: { maxAttempts },
    create({ maxAttempts: most, retryableExceptions: listed, traverseCauses, defaultValue }) {
      if (listed === undefined) return upTo(most);
      const retries = (error: Error): boolean =>
        (traverseCauses ? causeChain(error) : [error])
          .map((each) => classify(each, listed))
          .find((verdict) => verdict !== undefined) ?? defaultValue;
      return new RetryPolicy(({ error, attempts }) => attempts < most && retries(error), undefined, true);
    },
  }),
  builtin('MaxAttemptsRetryPolicy', {
    summary: 'Allows a number of attempts.',
    arguments: { maxAttempts },
    properties: { maxAttempts },
    create: (values) => upTo(values.maxAttempts),
  }),
  builtin('AlwaysRetryPolicy', { summary: 'Retries until an attempt succeeds.', create: () => upTo(Infinity) }),
  builtin('NeverRetryPolicy', { summary: 'Allows one attempt.', create: () => upTo(1) }),
  builtin('TimeoutRetryPolicy', {
    summary: 'Retries for a time.',
    arguments: { timeout },
    properties: { timeout },
    create: (values) => new RetryPolicy(({ elapsed }) => elapsed <= values.timeout, undefined, true),
  }),
  builtin('CompositeRetryPolicy', {
    summary: 'Retries while all of its policies allow it.',
    properties: {
      policies: required(listOf(policy('The policies.'))),
      optimistic: flag(false, 'Retries while any one of them allows it.'),
    },
    create: ({ policies, optimistic }) =>
      new RetryPolicy(
        (failure) => policies[optimistic ? 'some' : 'every']((each) => each.allows(failure)),
        undefined,
        true,
      ),
  }),
  builtin('ExceptionClassifierRetryPolicy', {
    summary: 'Chooses a policy by the class of the exception. One that is not listed is not retried.',
    properties: { policyMap: required(byClass('Policies by class name.', expect(RetryPolicy))) },
    create: ({ policyMap }) =>
      new RetryPolicy((failure) => classify(failure.error, policyMap)?.allows(failure) ?? false, undefined, true),
  }),
];
