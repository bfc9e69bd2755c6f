import { required } from '../../config/attribute.js';
import { element, some } from '../../config/element.js';
import { bean, text } from '../../config/kinds.js';
import { runsUnsharedSources } from '../../config/options.js';
import { chooseMethod } from '../../container/build/methods.js';
import { cron, executor, period, toMilliseconds, trigger } from '../../container/build/scheduling.js';
import { Managed } from '../../messaging/managed.js';
import { Cadence, Schedule } from '../../messaging/schedule.js';
import { PeriodicTrigger } from '../../messaging/trigger.js';
import { createExecutor } from './executors.js';

const scheduled = element('scheduled', {
  summary: 'Calls a method by the clock.',
  attributes: {
    ref: required(bean('The bean to call.')),
    method: required(text('The method to call, with no arguments.')),
    'fixed-delay': period('The time from the end of one call to the start of the next.'),
    'fixed-rate': period('The time from the start of one call to the start of the next.'),
    'initial-delay': period('The time before the first call.'),
    cron: cron('When to call.'),
    trigger: trigger('A bean that says when to call.'),
  },
  oneOf: [['fixed-delay', 'fixed-rate', 'cron', 'trigger']],
  exclusive: [['initial-delay', 'cron', 'trigger']],
  build(values, { definition, carry }) {
    const every = toMilliseconds(values['fixed-delay'] ?? values['fixed-rate']);
    const initialDelay = toMilliseconds(values['initial-delay']);
    return {
      label: definition.label,
      cadence: carry('cadence', () => new Cadence(), `${definition.text('ref')}.${values.method}()`).state,
      call: chooseMethod(values.ref, values.method, definition.at('method')),
      when:
        values.trigger ?? values.cron ?? new PeriodicTrigger(every, values['fixed-rate'] !== undefined, initialDelay),
    };
  },
});

export const scheduledTasks = element('scheduled-tasks', {
  summary: 'Calls methods by the clock. A failure is logged, and the calls go on.',
  attributes: { scheduler: executor('Limits how many run at once; by default, one.') },
  children: { tasks: some(scheduled) },
  build(values, context) {
    const { runtime } = context;
    const pool = values.scheduler ?? createExecutor(context, { core: 1 });
    for (const { label, call, when, cadence } of values.tasks) {
      const run = async (): Promise<void> => {
        try {
          await call();
        } catch (error) {
          runtime.logError(error, `${label} failed`);
        }
      };
      let schedule: Schedule | undefined;
      const task = (): Promise<void> => new Promise((done) => void pool.execute(() => run().then(done)));
      const component = {
        start: () => (schedule = new Schedule(runtime, when, task, cadence)),
        stop: () => schedule?.stop(),
      };
      if (runsUnsharedSources(context.options)) context.manage(new Managed(label, { stage: 'source' }, component));
    }
    return values.tasks;
  },
});
