// A selector says whether it accepts a message. As a bean it is called as any handler is: `accept(payload, message)`.
import { type Attribute, attribute, required, withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { element, type ElementDefinition, role, some } from '../../config/element.js';
import { bean, choice, expression, javaType, listOf, text } from '../../config/kinds.js';
import type { Position } from '../../config/source.js';
import { type Processor, processor } from './invocation.js';
import { chooseMethod } from './methods.js';
import { toBoolean } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { Message } from '../../messaging/message.js';
import { after, inTurn, type MaybePromise } from '../../messaging/pending.js';

export type Selector = (message: Message) => MaybePromise<boolean>;

interface SelectorBean {
  accept(payload: unknown, message: Message): MaybePromise<boolean>;
}

const asBean = (selector: Selector): SelectorBean => ({ accept: (_payload, message) => selector(message) });

function verdict(result: unknown): boolean {
  if (result == null) throw new IllegalArgumentException('the test gave no result, and must give true or false');
  return toBoolean(result);
}

export function selecting(test: Processor): Selector {
  return (message) => {
    const result = test(message);
    return typeof result === 'boolean' ? result : after(result, verdict);
  };
}

function fromBean(target: unknown, position: Position): Selector {
  const accept = chooseMethod(target, undefined, position, ['accept']);
  return selecting((message) => accept(message.payload, message));
}

/** The name of a bean that is a selector. */
export function selectorBean(summary: string): Attribute<Selector | undefined> {
  return attribute('bean', summary, {
    parse: (name, needs) => (needs({ kind: 'bean', name }), name),
    resolve: (name, context, position) => after(context.bean(name), (found) => fromBean(found, position)),
    accept: (value, _context, position) => fromBean(value, position),
  });
}

const VOTER = role<SelectorBean>('selector');

export const selector = element('selector', {
  summary: 'Makes a selector of a bean’s method, for a filter, a wire tap or a chain of selectors.',
  roles: [VOTER],
  attributes: {
    id: text('Its name.'),
    ref: required(bean('The bean to ask.')),
    method: text('The method to call, if the bean has several.'),
  },
  build: (values, context) => asBean(selecting(processor(values, context, ['accept']))),
});

const STRATEGIES = ['ALL', 'ANY', 'MAJORITY', 'MAJORITY_OR_TIE'] as const;
const votingStrategy = withDefault('ALL', choice(STRATEGIES, 'How many of the selectors must accept.'));

function voting(strategy: (typeof STRATEGIES)[number], voters: readonly Selector[]): SelectorBean {
  const half = voters.length / 2;
  const needed = { ALL: voters.length, ANY: 1, MAJORITY: Math.floor(half) + 1, MAJORITY_OR_TIE: half }[strategy];
  return asBean((message) => {
    let [accepted, settled] = [0, false];
    const count = (vote: boolean): void => {
      accepted += Number(vote);
      settled = strategy === (vote ? 'ANY' : 'ALL');
    };
    const asking = inTurn(voters, (voter) => settled || after(voter(message), count));
    return after(asking, () => accepted > 0 && accepted >= needed);
  });
}

export const selectorChain: ElementDefinition = element('selector-chain', {
  summary: 'A selector that puts each message to a vote of others.',
  roles: [VOTER],
  attributes: { id: text('Its name.'), 'voting-strategy': votingStrategy },
  children: { voters: some(VOTER) },
  build: (values, { definition }) =>
    voting(
      values['voting-strategy'],
      values.voters.map((each) => fromBean(each, definition.position)),
    ),
});

export const selectorClasses = [
  builtin('MessageSelectorChain', {
    summary: 'A selector that puts each message to a vote of others.',
    properties: { selectors: required(listOf(selectorBean('The selectors.'))), votingStrategy },
    create: (values) => voting(values.votingStrategy, values.selectors),
  }),
  builtin('PayloadTypeSelector', {
    summary: 'Accepts a payload of any of these types.',
    arguments: { types: required(listOf(javaType('The types.'))) },
    create: ({ types }) => asBean(({ payload }) => types.some((type) => type.is(payload))),
  }),
  builtin('UnexpiredMessageSelector', {
    summary: 'Accepts a message unless the time in its expirationDate header has come.',
    create: (_, { runtime }) =>
      asBean((message) => Number(message.header('expirationDate') ?? Infinity) > runtime.clock.now()),
  }),
  builtin('ExpressionEvaluatingSelector', {
    summary: 'Accepts a message for which an expression is true.',
    arguments: { expression: required(expression('The test.')) },
    create: (values) => asBean(selecting((message) => values.expression(message))),
  }),
];
