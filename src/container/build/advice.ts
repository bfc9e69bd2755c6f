import { required } from '../../config/attribute.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, element, type ElementDefinition, many, role } from '../../config/element.js';
import { bean } from '../../config/kinds.js';
import { describe } from '../../expression/index.js';
import type { Processor } from './invocation.js';
import { hasMethod } from './methods.js';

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

export function adviceChain(name: string, summary: string): ElementDefinition<Advice[]> {
  return element(name, {
    summary: `${summary} The first is the outermost.`,
    attributes: {},
    children: { advice: many(beanReference, ADVICE, BEAN) },
    build: ({ advice }, { definition }) =>
      advice.map((each, index) => {
        if (hasMethod(each, 'advise')) return each as Advice;
        const position = definition.children('advice')[index]?.position;
        throw new Problem('SI2012', `this is ${describe(each)}, not an advice`, 'Put an advice here.', position);
      }),
  });
}

export const requestHandlerAdviceChain = adviceChain('request-handler-advice-chain', 'Advice around the handler.');

export function applyAdvice(chain: readonly Advice[], innermost: Processor, label: string): Processor {
  return chain.reduceRight((next, advice) => advice.advise(next, label), innermost);
}
