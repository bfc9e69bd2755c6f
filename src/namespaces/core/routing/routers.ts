import { refused, required } from '../../../config/attribute.js';
import { text } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import {
  checkInvocation,
  invocation,
  invocationChildren,
  processor,
  TARGETS,
} from '../../../container/build/invocation.js';
import {
  mappingRouterAttributes,
  mappings,
  routerAttributes,
  routing,
  useRouter,
} from '../../../container/build/routing.js';
import { Router } from '../../../messaging/router.js';
import { byExceptionType, byPayloadType, typeName } from './type-keys.js';

const ONE_TIMEOUT = [['timeout', 'send-timeout']];

export const router = consumer('router', {
  summary: 'Sends each message to the channels that a bean or an expression names.',
  shape: 'router',
  attributes: {
    ...invocation,
    ...mappingRouterAttributes,
    'channel-resolver': refused('Turn keys into channels with <mapping> children.'),
  },
  children: { ...invocationChildren, mappings: mappings() },
  oneOf: [TARGETS],
  exclusive: ONE_TIMEOUT,
  check: checkInvocation,
  calls: ['route', 'determineTargetChannels'],
  handler(values, handling, context) {
    const target = values.ref ?? values.bean;
    if (target instanceof Router && values.method === undefined) return useRouter(target, values, handling, context);
    return routing(values, handling, context, processor(values, context));
  },
});

export const headerValueRouter = consumer('header-value-router', {
  summary: 'Sends each message to the channels that one of its headers names.',
  shape: 'router',
  attributes: { 'header-name': required(text('The header that holds the key.')), ...mappingRouterAttributes },
  children: { mappings: mappings() },
  exclusive: ONE_TIMEOUT,
  handler: (values, handling, context) =>
    routing(values, handling, context, (message) => message.header(values['header-name'])),
});

export const payloadTypeRouter = consumer('payload-type-router', {
  summary: 'Sends each message to the channel for the type that is closest to its payload’s.',
  shape: 'router',
  attributes: routerAttributes,
  children: { mappings: mappings('type', typeName('A class name. With [] after it, a list of that class.')) },
  exclusive: ONE_TIMEOUT,
  handler: (values, handling, context) => useRouter(byPayloadType(context), values, handling, context),
});

export const exceptionTypeRouter = consumer('exception-type-router', {
  summary: 'Sends each error to the channel for the innermost of its causes that has a mapping.',
  shape: 'router',
  attributes: routerAttributes,
  children: { mappings: mappings('exception-type', typeName('The class of an error. Its subclasses fit too.')) },
  exclusive: ONE_TIMEOUT,
  handler: (values, handling, context) => useRouter(byExceptionType(context), values, handling, context),
});
