import { type Attribute, attribute } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { beanOf, instanceOf } from '../../../config/kinds.js';
import { toText } from '../../../expression/index.js';
import { ObjectName } from './object-name.js';
import { MBeanServer } from './server.js';

export function parseName(text: unknown, { patterns = false } = {}): ObjectName {
  const fix = 'Write it like com.acme:type=Counter,name=orders.';
  let name;
  try {
    name = text instanceof ObjectName ? text : new ObjectName(toText(text));
  } catch (error) {
    throw new Problem('SI2003', (error as Error).message, fix);
  }
  if (name.pattern && !patterns) throw new Problem('SI2003', `"${String(name)}" is a pattern, not one name`, fix);
  return name;
}

export function objectName(summary: string, options?: { patterns: boolean }): Attribute<ObjectName | undefined> {
  const read = (value: unknown): ObjectName => parseName(value, options);
  return attribute('object name', summary, { parse: read, resolve: (name) => name, accept: read });
}

export const server = beanOf('an MBean server', instanceOf(MBeanServer), 'The registry. A context has only one.');
