import { noEffect, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { element } from '../../config/element.js';
import { badValue, choice, integer, scalar, text } from '../../config/kinds.js';
import { Executor, type Pool, REJECTION_POLICIES, Workload } from '../../messaging/executor.js';

export const NO_THREADS = 'There are no threads; a worker costs nothing while it is idle.';

export function createExecutor(context: BuildContext, pool: Partial<Pool> & { core: number }): Executor {
  const { core, max = core, queueCapacity = Infinity, rejection = 'ABORT' } = pool;
  if (max < core) throw new Problem('SI2003', 'the largest size of the pool is below its core size', 'Raise it.');
  const limits = { core, max, queueCapacity, rejection };
  const workload = context.carry('workload', () => new Workload(limits));
  return new Executor(context.definition.label, context.runtime, limits, workload);
}

const poolSize = scalar(
  'text',
  'How many tasks run at once: "5", or "5-20" to grow when the queue is full.',
  (value) => {
    const [core = 0, max = core] = /^(\d+)(?:\s*-\s*(\d+))?$/.exec(value)?.slice(1).filter(Boolean).map(Number) ?? [];
    if (max < Math.max(core, 1)) throw badValue(value, 'a pool size', 'Write it like "5" or "5-20".');
    return { core, max };
  },
);

export const executor = element('executor', {
  summary: 'A limit on how many handlers are under way at once, with a queue for the rest.',
  attributes: {
    id: text('Its name.'),
    'pool-size': poolSize,
    'queue-capacity': integer('How many tasks may wait; by default, any number.', { min: 0 }),
    'rejection-policy': withDefault('ABORT', choice(REJECTION_POLICIES, 'What happens to a task when all is full.')),
    'keep-alive': noEffect(NO_THREADS),
  },
  check(definition) {
    const size = definition.parsed('pool-size') as Pick<Pool, 'core' | 'max'> | undefined;
    if (size === undefined || size.core === 0 || size.core === size.max || definition.has('queue-capacity')) return;
    const fix = 'It grows only when its queue is full: add queue-capacity, or give one size.';
    throw new Problem('SI2006', 'this pool can never grow past its first size', fix, definition.at('pool-size'));
  },
  build(values, context) {
    const { core, max } = values['pool-size'] ?? { core: 1, max: Infinity };
    const queueCapacity = values['queue-capacity'];
    // "0-20" with no bound on the queue is Spring's way of saying twenty threads that may time out.
    const pool = { core: core === 0 && queueCapacity === undefined ? max : core, max, queueCapacity };
    return createExecutor(context, { ...pool, rejection: values['rejection-policy'] });
  },
});

export const scheduler = element('scheduler', {
  summary: 'Runs scheduled tasks. It also serves wherever an executor does.',
  attributes: {
    id: text('Its name.'),
    'pool-size': withDefault(1, integer('How many tasks run at once.', { min: 1 })),
  },
  build: (values, context) => createExecutor(context, { core: values['pool-size'] }),
});

export const taskScheduler = (context: BuildContext): Executor => createExecutor(context, { core: 10 });
