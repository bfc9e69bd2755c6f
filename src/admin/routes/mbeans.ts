// The registry of managed beans, for reading.
import { ObjectName } from '../../container/build/mbeans/object-name.js';
import { MBeanServer, type Registered } from '../../container/build/mbeans/server.js';
import { isSecretName, MASK } from '../../messaging/secrets.js';
import type { Agent } from '../agent.js';
import type { ManagedBean, ManagedBeanRow } from '../api.js';
import { Refusal, route, type Route } from '../route.js';
import { errorText, LONGEST_PAYLOAD, showValue } from '../show.js';
import { pageOf } from './input.js';

function query({ view }: Agent, text: string, isOne: boolean): Registered[] {
  let name;
  try {
    name = new ObjectName(text);
  } catch (error) {
    throw new Refusal(400, (error as Error).message);
  }
  if (isOne && name.pattern)
    throw new Refusal(400, 'That is a pattern; list what it stands for with /api/mbeans?name=');
  return MBeanServer.of(view.context.runtime).query(name);
}

const rowOf = ({ objectName, mbean }: Registered): ManagedBeanRow => ({
  name: objectName.canonicalName,
  className: mbean.className,
  description: mbean.description,
});

/** Numbers, lists and maps stay what they are, if they are short enough to be shown whole. */
function shown(value: unknown): unknown {
  if (value == null) return null;
  const { text, truncated } = showValue(value, LONGEST_PAYLOAD);
  if (truncated) return `${text}…`;
  try {
    return typeof value === 'string' || typeof value === 'bigint' ? text : JSON.parse(text);
  } catch {
    return text;
  }
}

async function read(registered: Registered): Promise<ManagedBean> {
  const { attributes, operations } = registered.mbean;
  const values: [string, unknown][] = [];
  const errors: [string, string][] = [];
  for (const [name, get] of attributes) {
    try {
      values.push([name, isSecretName(name) ? MASK : shown(await get())]);
    } catch (error) {
      errors.push([name, errorText(error)]);
    }
  }
  return {
    ...rowOf(registered),
    attributes: Object.fromEntries(values),
    errors: Object.fromEntries(errors),
    operations: [...operations].map(([name, { parameters }]) => `${name}(${parameters.join(', ')})`).sort(),
  };
}

export const mbeanRoutes: readonly Route[] = [
  route('GET /api/mbeans', {
    run(agent, call) {
      const { offset, limit } = pageOf(call);
      const all = query(agent, call.query.name ?? '*:*', false);
      return { total: all.length, items: all.slice(offset, offset + limit).map(rowOf) };
    },
  }),
  route('GET /api/mbeans/:name', {
    run(agent, { params }) {
      const [found] = query(agent, params.name as string, true);
      if (found === undefined) throw new Refusal(404, `No managed bean is named ${params.name}`);
      return read(found);
    },
  }),
];
