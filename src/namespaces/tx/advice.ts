import { required, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { element, many, optional } from '../../config/element.js';
import { list, text } from '../../config/kinds.js';
import { type Advice, ADVICE } from '../../container/build/advice.js';
import type { PollAdvice } from '../../container/build/poll-advice.js';
import {
  definitionAttributes,
  definitionOf,
  transactionManager,
  transactions,
} from '../../container/build/transactional.js';
import type { Throwable } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import type { MaybePromise } from '../../messaging/pending.js';
import { type RollbackRule, type TransactionDefinition, type TransactionManager } from '../../stores/transactions.js';

export interface Rule {
  /** A method's name, with `*` for any text. */
  readonly name: string;
  readonly definition: TransactionDefinition;
  readonly rollsBack?: RollbackRule | undefined;
}

/** The methods that Spring advises on a poller, and on the several kinds of handler. */
const OF_POLLS = ['call'];
const OF_HANDLERS = ['handleRequestMessage', 'handleMessage', 'processMessageGroup'];

const fits = (pattern: string, method: string): boolean =>
  new RegExp(`^${pattern.replace(/\W/g, (mark) => (mark === '*' ? '.*' : `\\${mark}`))}$`).test(method);

/** An exact name wins, and then the longest pattern. */
function ruleFor(methods: readonly string[], rules: readonly Rule[]): Rule | undefined {
  const fitting = rules.filter(({ name }) => methods.some((method) => fits(name, method)));
  return (
    fitting.find(({ name }) => methods.includes(name)) ?? fitting.sort((a, b) => a.name.length - b.name.length).at(-1)
  );
}

/** The name that is found in the class closest to the error's own decides. Its causes play no part. */
function rollbackRule(rollback: readonly string[], spare: readonly string[]): RollbackRule {
  return (thrown) => {
    for (
      let Class: unknown = toError(thrown).constructor;
      typeof Class === 'function';
      Class = Object.getPrototypeOf(Class)
    ) {
      const name = Object.hasOwn(Class, 'javaName') ? (Class as typeof Throwable).javaName : Class.name;
      if (rollback.some((each) => name.includes(each))) return true;
      if (spare.some((each) => name.includes(each))) return false;
    }
    return true;
  };
}

export function transactionAdvice(
  manager: TransactionManager,
  rules: readonly Rule[],
  context: BuildContext,
): Advice & PollAdvice {
  const current = context.service(transactions);
  const around = (methods: readonly string[]) => {
    const rule = ruleFor(methods, rules);
    return <T>(work: () => MaybePromise<T>): MaybePromise<T> =>
      rule === undefined ? work() : current.run(manager, rule.definition, work, rule.rollsBack);
  };
  const [inHandler, inPoll] = [around(OF_HANDLERS), around(OF_POLLS)];
  return {
    advise: (next) => (message) => inHandler(() => next(message)),
    advisePoll: (next) => () => inPoll(next),
  };
}

const method = element('method', {
  summary: 'The transaction for the methods that a name fits.',
  attributes: {
    name: required(text('"*" for all; "call" for a poll, "handleRequestMessage" or "handleMessage" for an endpoint.')),
    ...definitionAttributes,
    'rollback-for': list('Parts of the names of exceptions that roll it back, though a wider rule would spare them.'),
    'no-rollback-for': list('Parts of the names of exceptions after which it commits all the same.'),
  },
  build: (values): Rule => ({
    name: values.name,
    definition: definitionOf(values),
    rollsBack: values['no-rollback-for'] && rollbackRule(values['rollback-for'] ?? [], values['no-rollback-for']),
  }),
});

const attributes = element('attributes', {
  summary: 'Its transactions, by the name of the method.',
  attributes: {},
  children: { methods: many(method) },
  build: ({ methods }) => methods,
});

export const advice = element('advice', {
  summary: 'Advice that runs a poll, or an endpoint without the flow after it, in a transaction.',
  roles: [ADVICE],
  attributes: { id: text('Its name.'), 'transaction-manager': withDefault('transactionManager', transactionManager) },
  children: { rules: optional(attributes) },
  check(definition, diagnostics) {
    const names = definition
      .children('rules')
      .flatMap((each) => each.children('methods').map((one) => one.text('name') ?? '*'));
    const isAdvised = (name: string): boolean =>
      /[$#]\{/.test(name) || [...OF_POLLS, ...OF_HANDLERS].some((each) => fits(name, each));
    if (names.some(isAdvised)) return;
    const fix = 'Add <tx:attributes><tx:method name="*"/></tx:attributes>.';
    diagnostics.warning(
      'SI5501',
      definition.position,
      'this names no method of a poller or an endpoint, so it starts no transaction',
      fix,
    );
  },
  build: (values, context) => transactionAdvice(values['transaction-manager'], values.rules ?? [], context),
});
