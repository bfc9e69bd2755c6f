import { type Attribute, attribute, noEffect, required, withDefault } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import type { Definition } from '../../../config/definition.js';
import { Problem } from '../../../config/diagnostics.js';
import { BEAN, element, many } from '../../../config/element.js';
import { anyValue, bean, expression, flag, inputChannel, outputChannel, text } from '../../../config/kinds.js';
import { beanName } from '../../../config/names.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { executor } from '../../../container/build/scheduling.js';
import type { Expression } from '../../../expression/index.js';
import { type CallValue, type Header, onCall } from './mapping.js';
import type { Timeout } from './method.js';
import { gatewayProxy } from './proxy.js';
import {
  checkHeaderName,
  EXCHANGER,
  mentionsArguments,
  type MethodOverrides,
  serviceInterface,
} from './service-interface.js';

function timeout(summary: string): Attribute<Timeout | undefined> {
  const computed = expression(summary);
  return attribute('milliseconds or expression', `${summary} 30 seconds by default; negative waits for ever.`, {
    parse: (value, needs) => (/^[+-]?\d+$/.test(value) ? Number(value) : computed.parse(value, needs)),
    resolve: async (parsed, context, position): Promise<Timeout> =>
      typeof parsed === 'number' ? parsed : onCall((await computed.resolve(parsed, context, position)) as Expression),
  });
}

const requestChannel = outputChannel('Where calls are sent.');
const replyChannel = inputChannel(
  'A channel that replies come by. A call with no arguments receives from it, if it is a queue.',
  { creates: false },
);
const errorChannel = outputChannel('Receives failures in place of the caller, who gets the reply of its flow.');
const requestTimeout = timeout('How long to wait for room in a full queue.');
const replyTimeout = timeout('How long to wait for a reply, after which the call gives null.');
const payloadExpression = expression(
  'Gives the payload, from "args" and "method"; by default it is the first argument.',
);
const service = withDefault(
  EXCHANGER,
  serviceInterface('The Java interface. It needs no module; a class of this name may set methods up with @Gateway.'),
);
const mapper = bean('Makes each message in place of the usual rules: its toMessage is given { method, args }.');
const asyncExecutor = executor('Runs the calls, which limits how many are under way at once.');
const proxyDefaultMethods = noEffect('Only a Java interface has default methods; here every method sends.');

const headerElement = (name: string, summary: string) =>
  element(name, {
    summary,
    attributes: {
      name: required(text('The name of the header.')),
      value: anyValue('Its value.'),
      expression: expression('Gives its value, from "args" and "method". Null sets nothing.'),
    },
    oneOf: [['value', 'expression']],
    check: (definition) => checkHeaderName(definition.text('name')),
    build: (values): Header => [values.name, values.expression ? onCall(values.expression) : () => values.value],
  });

const method = element('method', {
  summary: 'Sets up one method, in place of the gateway’s defaults.',
  attributes: {
    name: required(text('The name of the method.')),
    'request-channel': requestChannel,
    'reply-channel': replyChannel,
    'request-timeout': requestTimeout,
    'reply-timeout': replyTimeout,
    'payload-expression': payloadExpression,
  },
  children: {
    headers: many(headerElement('header', 'A header for this method. It replaces one that the caller gave.')),
  },
  build: (values, { definition }): [string, MethodOverrides] => [
    values.name,
    {
      requestChannel: values['request-channel'],
      replyChannel: values['reply-channel'],
      requestTimeout: values['request-timeout'],
      replyTimeout: values['reply-timeout'],
      payload: values['payload-expression'] && onCall(values['payload-expression']),
      headers: values.headers,
      readsArguments: readsArguments(definition),
    },
  ],
});

export const gateway = element('gateway', {
  summary: 'An object whose methods send a message, and give a promise of the reply.',
  roles: [BEAN],
  flow: { pattern: 'gateway', caption: 'service-interface' },
  attributes: {
    id: text('The name of the bean; by default, that of the interface with a lower-case initial.'),
    'service-interface': service,
    'default-request-channel': requestChannel,
    'default-reply-channel': replyChannel,
    'error-channel': errorChannel,
    'default-request-timeout': requestTimeout,
    'default-reply-timeout': replyTimeout,
    'default-payload-expression': payloadExpression,
    'async-executor': asyncExecutor,
    mapper,
    'proxy-default-methods': proxyDefaultMethods,
    'reactor-environment': noEffect('Every method gives a promise, with no Reactor to run it.'),
  },
  children: {
    headers: many(headerElement('default-header', 'A header for every method, unless the call or the method sets it.')),
    methods: many(method),
  },
  exclusive: [
    ['mapper', 'default-payload-expression'],
    ['mapper', 'headers'],
  ],
  check(definition) {
    if (definition.parent === undefined && !definition.has('id')) {
      definition.names.push(beanName(definition.text('service-interface') ?? EXCHANGER));
    }
    // Its channels are then named in code, by @Gateway.
    definition.flow.sendsAnywhere = !definition.has('default-request-channel') && !definition.has('methods');
    const seen = new Set<string | undefined>();
    for (const each of definition.children('methods')) {
      const name = each.text('name');
      if (seen.has(name)) throw new Problem('SI2006', `"${name}" is set up twice`, 'Remove one.', each.position);
      if (name !== undefined) seen.add(name);
      if (name === 'then') {
        const fix = 'JavaScript would take the gateway for a promise; give the method another name.';
        throw new Problem('SI2003', 'a method cannot be called "then"', fix, each.at('name'));
      }
      const mapped = ['payload-expression', 'headers'].find((part) => each.has(part));
      if (mapped === undefined || !definition.has('mapper')) continue;
      throw new Problem('SI2006', 'the mapper makes the whole message', 'Remove this, or "mapper".', each.at(mapped));
    }
  },
  build: (values, context) =>
    gatewayProxy(
      {
        service: values['service-interface'],
        defaults: {
          requestChannel: values['default-request-channel'],
          replyChannel: values['default-reply-channel'],
          requestTimeout: values['default-request-timeout'],
          replyTimeout: values['default-reply-timeout'],
          payload: values['default-payload-expression'] && onCall(values['default-payload-expression']),
          headers: values.headers,
          readsArguments: readsArguments(context.definition),
        },
        methods: new Map(values.methods),
        errorChannel: values['error-channel'],
        // Only @MessagingGateway has it.
        errorOnTimeout: 'error-on-timeout' in values && values['error-on-timeout'] === true,
        mapper: mapperOf(values.mapper),
        executor: values['async-executor'],
      },
      context,
    ),
});

export const gatewayProxyFactoryBean = builtin('GatewayProxyFactoryBean', {
  summary: 'As <int:gateway>.',
  flow: { pattern: 'gateway' },
  arguments: { serviceInterface: service },
  properties: {
    serviceInterface: service,
    defaultRequestChannel: requestChannel,
    defaultRequestChannelName: requestChannel,
    defaultReplyChannel: replyChannel,
    defaultReplyChannelName: replyChannel,
    errorChannel,
    errorChannelName: errorChannel,
    defaultRequestTimeout: requestTimeout,
    defaultRequestTimeoutExpressionString: requestTimeout,
    defaultReplyTimeout: replyTimeout,
    defaultReplyTimeoutExpressionString: replyTimeout,
    errorOnTimeout: flag(false, 'Makes no reply a MessageTimeoutException, in place of null.'),
    asyncExecutor,
    mapper,
    proxyDefaultMethods,
  },
  create: (values, context) =>
    gatewayProxy(
      {
        service: values.serviceInterface,
        defaults: {
          requestChannel: values.defaultRequestChannelName ?? values.defaultRequestChannel,
          replyChannel: values.defaultReplyChannelName ?? values.defaultReplyChannel,
          requestTimeout: values.defaultRequestTimeoutExpressionString ?? values.defaultRequestTimeout,
          replyTimeout: values.defaultReplyTimeoutExpressionString ?? values.defaultReplyTimeout,
          headers: [],
          readsArguments: context.definition
            .children('properties')
            .some((each) => mentionsArguments(each.text('value'))),
        },
        errorChannel: values.errorChannel ?? values.errorChannelName,
        errorOnTimeout: values.errorOnTimeout,
        mapper: mapperOf(values.mapper),
        executor: values.asyncExecutor,
      },
      context,
    ),
});

function mapperOf(given: unknown): CallValue | undefined {
  return given === undefined ? undefined : chooseMethod(given, undefined, undefined, ['toMessage']);
}

function readsArguments(definition: Definition): boolean {
  const parts = [definition, ...definition.children('headers')];
  return parts.some(({ settings }) => [...settings.values()].some((each) => mentionsArguments(each.text)));
}
