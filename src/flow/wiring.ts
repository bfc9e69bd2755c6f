import type { ElementDefinition } from '../config/element.js';
import { patternInName } from '../config/flow.js';

/** How an element joins a flow: the method that takes it, and the attributes that the builder then fills in. */
export interface Wiring {
  readonly method: 'from' | 'via' | 'to' | 'define';
  readonly input?: string | undefined;
  readonly output?: string | undefined;
}

export function wiringOf({ name, attributes, roles = [], flow = {} }: ElementDefinition): Wiring {
  const find = (kind: string): string | undefined =>
    ['input-channel', 'request-channel', 'channel'].find((each) => attributes[each]?.kind === kind);
  const [input, sendsTo] = [find('input channel'), find('output channel')];
  if (input !== undefined && roles.some(({ role }) => role === 'step')) {
    return { method: flow.output === undefined ? 'to' : 'via', input, output: flow.output };
  }
  const isInbound = (flow.pattern ?? patternInName(name))?.startsWith('inbound');
  return isInbound && sendsTo !== undefined ? { method: 'from', output: sendsTo } : { method: 'define' };
}
