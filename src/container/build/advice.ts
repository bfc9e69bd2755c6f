import { refused, required } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, element, type ElementDefinition, many, role } from '../../config/element.js';
import { bean } from '../../config/kinds.js';
import type { Position } from '../../config/source.js';
import { BEANS, INTEGRATION } from '../../config/xml.js';
import { describe } from '../../expression/index.js';
import { withFailedMessage } from '../../messaging/failures.js';
import { Message } from '../../messaging/message.js';
import { attempt } from '../../messaging/pending.js';
import type { Processor } from './invocation.js';
import { chooseMethod, hasMethod, type Method } from './methods.js';
import { transactional } from './transactional.js';

/** Wraps what an endpoint does with a message, but not the sending of its reply. */
export interface Advice {
  /** @param label Names the endpoint. One advice may serve several. */
  advise(next: Processor, label: string): Processor;
}

/** Played by elements that build an `Advice`. */
export const ADVICE = role<Advice>('advice');

export const beanReference = element('ref', {
  summary: 'Refers to a bean.',
  attributes: { bean: required(bean('Its name.')) },
  build: (values) => values.bean,
});

// An adapter's chain has the adapter's prefix, but its <ref> is that of the core schema or of beans.
const REFERENCES = [INTEGRATION, BEANS].map((namespace) => ({ ...beanReference, namespace }));

/** What every kind of advice chain has. */
export const chainParts = {
  attributes: {
    'synchronization-factory': refused('Put it on the <transactional> or the <advice-chain> of a poller.'),
  },
  children: { advice: many(...REFERENCES, { ...transactional, namespace: INTEGRATION }, ADVICE, BEAN) },
};

export function adviceChain(name: string, summary: string): ElementDefinition<Advice[]> {
  return element(name, {
    summary: `${summary} The first is the outermost.`,
    ...chainParts,
    build: ({ advice }, { definition }) =>
      advice.map((each, index) => toAdvice(each, definition.children('advice')[index]?.position)),
  });
}

export const requestHandlerAdviceChain = adviceChain('request-handler-advice-chain', 'Advice around the handler.');

/** The user's own advice, which is a function or has `invoke`. It is called as `(proceed, message)`. */
export function ownAdvice(bean: unknown, position: Position | undefined): Method {
  if (typeof bean === 'function' || hasMethod(bean, 'invoke'))
    return chooseMethod(bean, undefined, position, ['invoke']);
  const fix = 'Put an advice here. Your own is a function, or has the method invoke(proceed, message).';
  throw new Problem('SI2012', `this is ${describe(bean)}, not an advice`, fix, position);
}

export function toAdvice(bean: unknown, position: Position | undefined): Advice {
  if (hasMethod(bean, 'advise')) return bean as Advice;
  if (hasMethod(bean, 'afterReceive') || hasMethod(bean, 'advisePoll')) {
    throw new Problem('SI2012', 'this advice is for a poller', 'Move it into the <advice-chain> of one.', position);
  }
  const invoke = ownAdvice(bean, position);
  return {
    advise: (next) => (message) =>
      invoke(async (changed: unknown = message) => {
        if (changed instanceof Message) return next(changed);
        throw new TypeError(`proceed takes a message or nothing, but got ${describe(changed)}`);
      }, message),
  };
}

/** As in Spring, what advice catches is a `MessagingException`, whose cause is the handler's own error. */
export function applyAdvice(chain: readonly Advice[], innermost: Processor, label: string): Processor {
  if (chain.length === 0) return innermost;
  const handler: Processor = (message) =>
    attempt(
      () => innermost(message),
      (error) => {
        throw withFailedMessage(error, message, label);
      },
    );
  return chain.reduceRight((next, advice) => advice.advise(next, label), handler);
}
