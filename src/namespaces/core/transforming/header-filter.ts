import { required } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { flag, list } from '../../../config/kinds.js';
import { Message } from '../../../messaging/message.js';
import { matchesPattern } from '../../../messaging/patterns.js';
import { builtInTransformer } from './built-in-transformer.js';

export const headerFilter = builtInTransformer('header-filter', {
  summary: 'Removes headers.',
  attributes: {
    'header-names': required(list('The headers to remove, separated by commas.')),
    'pattern-match': flag(true, 'Whether * in a name stands for any characters.'),
  },
  bean: {
    name: 'HeaderFilter',
    arguments: { headersToRemove: 'header-names' },
    properties: { headersToRemove: 'header-names', patternMatch: 'pattern-match' },
  },
  check(definition) {
    const names = definition.parsed('header-names') as string[] | undefined;
    const fixed = names?.find((name) => name === 'id' || name === 'timestamp');
    if (fixed === undefined) return;
    const fix = 'Every message has an id and a timestamp; take it off the list.';
    throw new Problem('SI2003', `the header "${fixed}" cannot be removed`, fix, definition.at('header-names'));
  },
  transform({ 'header-names': names, 'pattern-match': arePatterns }) {
    const isKept = ([name]: [string, unknown]): boolean =>
      !names.some((each) => (arePatterns ? matchesPattern(each, name) : each === name));
    return ({ payload, shared }) => new Message(payload, Object.fromEntries(Object.entries(shared).filter(isKept)));
  },
});
