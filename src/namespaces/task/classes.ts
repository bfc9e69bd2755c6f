import { noEffect, required, withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { flag, integer, text } from '../../config/kinds.js';
import { period, timeUnit, toMilliseconds } from '../../container/build/scheduling.js';
import { CronTrigger } from '../../messaging/cron.js';
import { PeriodicTrigger } from '../../messaging/trigger.js';
import { createExecutor, NO_THREADS } from './executors.js';

const DRAINS = 'The context drains every executor when it stops.';
const threads = {
  threadNamePrefix: noEffect(NO_THREADS),
  threadGroupName: noEffect(NO_THREADS),
  threadPriority: noEffect(NO_THREADS),
  daemon: noEffect(NO_THREADS),
  waitForTasksToCompleteOnShutdown: noEffect(DRAINS),
  awaitTerminationSeconds: noEffect(DRAINS),
};
const size = integer('How many tasks run at once.', { min: 1 });

const executors = [
  builtin('ThreadPoolTaskExecutor', {
    summary: 'As <task:executor>.',
    properties: {
      ...threads,
      corePoolSize: withDefault(1, integer('How many tasks run at once before any is queued.', { min: 0 })),
      maxPoolSize: integer('How many run at once when the queue is full; by default, any number.', { min: 1 }),
      queueCapacity: integer('How many tasks may wait; by default, any number.'),
      keepAliveSeconds: noEffect(NO_THREADS),
      allowCoreThreadTimeOut: noEffect(NO_THREADS),
    },
    create: ({ corePoolSize: core, maxPoolSize: max = Infinity, queueCapacity }, context) =>
      createExecutor(context, { core, max, queueCapacity }),
  }),
  builtin('ThreadPoolTaskScheduler', {
    summary: 'As <task:scheduler>.',
    properties: { ...threads, poolSize: withDefault(1, size) },
    create: ({ poolSize }, context) => createExecutor(context, { core: poolSize }),
  }),
  builtin('SimpleAsyncTaskExecutor', {
    summary: 'An executor that starts every task at once.',
    arguments: { threadNamePrefix: threads.threadNamePrefix },
    properties: { ...threads, concurrencyLimit: integer('How many tasks run at once; -1 is no limit.') },
    create: ({ concurrencyLimit = -1 }, context) =>
      createExecutor(context, { core: concurrencyLimit < 0 ? Infinity : concurrencyLimit }),
  }),
  builtin('Executors', {
    summary: 'Makes executors through its factory methods.',
    factories: [
      builtin('newSingleThreadExecutor', {
        summary: 'One task at a time.',
        create: (_, context) => createExecutor(context, { core: 1 }),
      }),
      builtin('newCachedThreadPool', {
        summary: 'Every task at once.',
        create: (_, context) => createExecutor(context, { core: Infinity }),
      }),
      builtin('newFixedThreadPool', {
        summary: 'A fixed number of tasks at once.',
        arguments: { nThreads: required(size) },
        create: ({ nThreads }, context) => createExecutor(context, { core: nThreads }),
      }),
    ],
    create() {
      throw new Problem('SI2005', 'Executors needs "factory-method"', 'Add factory-method="newFixedThreadPool".');
    },
  }),
];

const triggers = [
  builtin('PeriodicTrigger', {
    summary: 'Fires at an interval.',
    arguments: { period: required(period('The time between runs.')), timeUnit },
    properties: {
      fixedRate: flag(false, 'Counts from the start of the last run, not from its end.'),
      initialDelay: period('The time before the first run.'),
    },
    create: (values) =>
      new PeriodicTrigger(
        toMilliseconds(values.period, values.timeUnit),
        values.fixedRate,
        toMilliseconds(values.initialDelay, values.timeUnit),
      ),
  }),
  builtin('CronTrigger', {
    summary: 'Fires by a cron expression.',
    arguments: {
      expression: required(text('Six fields, from second to day of week.')),
      timeZone: text('A zone such as Europe/Oslo; by default, the machine’s.'),
    },
    create: ({ expression, timeZone }) => new CronTrigger(expression, timeZone),
  }),
];

export const classes = [...executors, ...triggers];
