import { required, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { element, type Linker, optional } from '../../config/element.js';
import { beanOf, flag, instanceOf, integer, outputChannel, text, timeout } from '../../config/kinds.js';
import { formatNear } from '../../config/source.js';
import { INTEGRATION } from '../../config/xml.js';
import { PollerSettings } from '../../messaging/poller.js';
import { PeriodicTrigger, type Trigger } from '../../messaging/trigger.js';
import { inTransaction, pollerAdviceChain } from './poll-advice.js';
import { cron, executor, period, timeUnit, toMilliseconds, trigger } from './scheduling.js';
import { transactional } from './transactional.js';

/** The bean name that Spring gives the default poller. */
const DEFAULT_POLLER = 'org.springframework.integration.context.defaultPollerMetadata';

const intervalTrigger = element('interval-trigger', {
  summary: 'Polls at an interval.',
  replacedBy: 'fixed-delay or fixed-rate on <poller>',
  attributes: {
    interval: required(period('The time between polls.')),
    'initial-delay': period('The time before the first poll.'),
    'fixed-rate': flag(false, 'Counts from the start of the last poll, not from its end.'),
    'time-unit': timeUnit,
  },
  build: (values): Trigger =>
    new PeriodicTrigger(
      toMilliseconds(values.interval, values['time-unit']),
      values['fixed-rate'],
      toMilliseconds(values['initial-delay'], values['time-unit']),
    ),
});

const cronTrigger = element('cron-trigger', {
  summary: 'Polls by a cron expression.',
  replacedBy: 'cron on <poller>',
  attributes: { expression: required(cron('When to poll.')) },
  build: (values): Trigger => values.expression,
});

export const poller = element('poller', {
  summary: 'Says when an endpoint takes messages from a queue or a source.',
  namespace: INTEGRATION,
  attributes: {
    id: text('The name by which "ref" finds a top-level poller.'),
    ref: beanOf(
      'a poller',
      instanceOf(PollerSettings),
      'A top-level poller to use, in place of every other attribute.',
    ),
    default: flag(false, 'Makes a top-level poller serve each endpoint that has none.'),
    'fixed-delay': period('The time from the end of one poll to the start of the next.'),
    'fixed-rate': period('The time from the start of one poll to the start of the next.'),
    'initial-delay': period('The time before the first poll.'),
    'time-unit': timeUnit,
    cron: cron('When to poll.'),
    trigger: trigger('A bean that says when to poll.'),
    'max-messages-per-poll': integer('By default 1 for a source, and no limit for a queue. Negative is no limit.'),
    'receive-timeout': timeout('How long a poll waits for a message to arrive in a queue.', 1000),
    'task-executor': executor('Runs the polls, so that several can be under way.'),
    'error-channel': withDefault(
      'errorChannel',
      outputChannel('Receives failures, unless the message has an errorChannel header.'),
    ),
  },
  children: {
    oldTrigger: optional(intervalTrigger, cronTrigger),
    advice: optional(pollerAdviceChain),
    transaction: optional(transactional),
  },
  oneOf: [['fixed-delay', 'fixed-rate', 'cron', 'trigger', 'ref', 'oldTrigger']],
  exclusive: [
    ['cron', 'trigger', 'time-unit'],
    ['cron', 'trigger', 'initial-delay'],
    ['advice', 'transaction'],
  ],
  check(definition) {
    const isDefault = definition.parsed('default') === true;
    const extra = [...definition.settings.keys(), ...definition.slots.keys()].find((name) => name !== 'ref');
    if (definition.has('ref') && extra !== undefined) {
      const fix = 'Set it on the poller that is referred to.';
      throw new Problem('SI2006', `a poller with "ref" cannot also have "${extra}"`, fix, definition.at(extra));
    }
    if (definition.parent !== undefined && isDefault) {
      throw new Problem(
        'SI2006',
        'only a top-level poller can be the default',
        'Move it out.',
        definition.at('default'),
      );
    }
    if (isDefault) definition.names.push(DEFAULT_POLLER);
    if (definition.parent === undefined && definition.names.length === 0 && !definition.has('default')) {
      throw new Problem('SI2005', 'nothing can use this poller', 'Give it an id, or default="true".');
    }
  },
  link(definition, linker) {
    const chosen = linker.find(DEFAULT_POLLER);
    if (chosen === undefined || chosen === definition || !definition.names.includes(DEFAULT_POLLER)) return;
    const message = `there is another default poller (${formatNear(chosen.position, definition.position)})`;
    throw new Problem('SI2010', message, 'Keep default="true" on one of them.', definition.at('default'));
  },
  build(values) {
    if (values.ref !== undefined) return values.ref;
    const unit = values['time-unit'];
    const every = toMilliseconds(values['fixed-delay'] ?? values['fixed-rate'], unit);
    const initialDelay = toMilliseconds(values['initial-delay'], unit);
    const advised = values.transaction === undefined ? values.advice : inTransaction(values.transaction);
    return new PollerSettings(
      values.trigger ??
        values.cron ??
        values.oldTrigger ??
        new PeriodicTrigger(every, values['fixed-rate'] !== undefined, initialDelay),
      values['max-messages-per-poll'],
      values['receive-timeout'],
      values['task-executor'],
      values['error-channel'],
      advised?.advise,
      advised?.adviseReceive,
    );
  },
});

const noPoller = ({ position }: Definition): Problem =>
  new Problem(
    'SI2013',
    'this endpoint has to poll, but has no poller',
    position.file.isModule
      ? 'Give it the option poller: { fixedDelay: 1000 }, or declare a default poller.'
      : 'Put <int:poller fixed-delay="1000"/> inside it, or declare a top-level poller with default="true".',
  );

/** For the `link` of an element that polls, and whose slot for a poller is called `poller`. */
export function requirePoller(definition: Definition, linker: Linker): void {
  if (definition.has('poller')) return;
  if (linker.find(DEFAULT_POLLER) === undefined) throw noPoller(definition);
  definition.need({ kind: 'bean', name: DEFAULT_POLLER });
}

export async function pollerFor(own: PollerSettings | undefined, context: BuildContext): Promise<PollerSettings> {
  if (own !== undefined) return own;
  if (context.find(DEFAULT_POLLER) === undefined) throw noPoller(context.definition);
  return (await context.bean(DEFAULT_POLLER)) as PollerSettings;
}
