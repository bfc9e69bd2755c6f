import { required } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { flag, list } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import type { Processor } from '../../../container/build/invocation.js';
import { transforming } from '../../../container/build/transforming.js';
import { Message } from '../../../messaging/message.js';
import { matchesPattern } from '../../../messaging/patterns.js';

export const headerNames = required(list('The headers to remove, separated by commas.'));
export const patternMatch = flag(true, 'Whether * in a name stands for any characters.');

export const headerFilter = consumer('header-filter', {
  summary: 'Removes headers.',
  attributes: { 'header-names': headerNames, 'pattern-match': patternMatch },
  check(definition) {
    const names = definition.parsed('header-names') as string[] | undefined;
    const fixed = names?.find((name) => name === 'id' || name === 'timestamp');
    if (fixed === undefined) return;
    const fix = 'Every message has an id and a timestamp; take it off the list.';
    throw new Problem('SI2003', `the header "${fixed}" cannot be removed`, fix, definition.at('header-names'));
  },
  handler: (values, handling) => transforming(handling, removeHeaders(values['header-names'], values['pattern-match'])),
});

export function removeHeaders(names: readonly string[], arePatterns: boolean): Processor {
  const isKept = ([name]: [string, unknown]): boolean =>
    !names.some((each) => (arePatterns ? matchesPattern(each, name) : each === name));
  return ({ payload, shared }) => new Message(payload, Object.fromEntries(Object.entries(shared).filter(isKept)));
}
