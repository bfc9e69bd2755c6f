import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { flag, text } from '../../config/kinds.js';
import { suggest } from '../../config/suggest.js';
import { consumer } from '../../container/build/consumer.js';
import type { Processor } from '../../container/build/invocation.js';
import { objectName, server } from '../../container/build/mbeans/kinds.js';
import type { Operation } from '../../container/build/mbeans/mbean.js';
import { MBeanServer } from '../../container/build/mbeans/server.js';
import { isPlainObject, toText } from '../../expression/index.js';
import { IllegalArgumentException, MessagingException } from '../../messaging/exceptions.js';
import { after } from '../../messaging/pending.js';
import { warnAtStart } from './warn-at-start.js';

const MOST_ARGUMENTS = 255;

const attributes = {
  server,
  'object-name': objectName('The managed bean, unless the header jmx_objectName names one.'),
  'operation-name': text('The operation, unless the header jmx_operationName names one.'),
};

export const operationAdapter = consumer('operation-invoking-channel-adapter', {
  summary: 'Calls an operation of a managed bean, with the payload as its arguments.',
  shape: 'adapter',
  advised: true,
  attributes,
  handler(values, handling, context) {
    const invoke = invoker(values, context);
    return handling.consuming((message) =>
      after(invoke(message), (result) => {
        if (result == null) return;
        context.runtime.log.warn({ messageId: message.id }, `${handling.label} ignored the result of its operation`);
      }),
    );
  },
});

export const operationGateway = consumer('operation-invoking-outbound-gateway', {
  summary: 'Calls an operation of a managed bean, with the payload as its arguments, and sends on the result.',
  shape: 'gateway',
  advised: true,
  attributes: {
    ...attributes,
    'requires-reply': flag(true, 'Makes it a failure for the operation to return nothing.'),
  },
  handler: (values, handling, context) =>
    handling.replying(invoker(values, context), { required: values['requires-reply'] }),
});

function invoker(values: Values<typeof attributes>, context: BuildContext): Processor {
  const registry = MBeanServer.of(context.runtime);
  const find = (bean: unknown, name: string): Operation => {
    const { operations } = registry.find(bean);
    const found = operations.get(name);
    if (found !== undefined) return found;
    const fix = suggest(name, operations.keys(), `It has ${[...operations.keys()].join(', ') || 'none'}.`);
    throw new MessagingException(`${toText(bean)} has no operation "${name}". ${fix}`);
  };
  const { 'object-name': ownBean, 'operation-name': ownName } = values;
  if (ownBean && ownName) warnAtStart(context, () => find(ownBean, ownName));
  return (message) => {
    const bean = message.header('jmx_objectName') ?? ownBean;
    const name = message.header('jmx_operationName') ?? ownName;
    if (bean === undefined) throw new IllegalArgumentException('there is no object-name, and no jmx_objectName header');
    if (typeof name !== 'string') {
      throw new IllegalArgumentException('there is no operation-name, and no text in a jmx_operationName header');
    }
    const operation = find(bean, name);
    return operation.call(...argumentsFor(name, operation, message.payload));
  };
}

/** A list gives them in order, a map by name or as p1, p2 and so on. An operation that takes none ignores the payload. */
function argumentsFor(name: string, { parameters, least }: Operation, payload: unknown): unknown[] {
  const named =
    payload instanceof Map ? payload : isPlainObject(payload) ? new Map(Object.entries(payload)) : undefined;
  const pick = (_: unknown, index: number): unknown => {
    const own = parameters[index] ?? '';
    // The compiler numbers a parameter whose name is taken, as `message` often is.
    return named?.get(own) ?? named?.get(`p${index + 1}`) ?? named?.get(own.replace(/\d+$/, ''));
  };
  const given = named ? Array.from(named, pick) : Array.isArray(payload) ? payload : [payload];
  const count = given.length;
  const most = parameters.at(-1)?.startsWith('...') ? MOST_ARGUMENTS : parameters.length;
  if (count >= least && count <= most && given.every((each) => each != null)) return given;
  if (least === 0) return [];
  const offered = named ? `a map of ${[...named.keys()].join(', ')}` : `${count} value${count === 1 ? '' : 's'}`;
  throw new MessagingException(`the operation takes ${name}(${parameters.join(', ')}), and the payload is ${offered}`);
}
