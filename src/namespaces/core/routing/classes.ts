// The routers as beans, for a <router> or <service-activator> to refer to.
import { required, type Values } from '../../../config/attribute.js';
import { builtin } from '../../../config/builtin.js';
import { expression, flag, listOf, outputChannel, text, timeout } from '../../../config/kinds.js';
import { MappingRouter } from '../../../container/build/mapping-router.js';
import { properties } from '../../../container/build/properties.js';
import { routerAttributes } from '../../../container/build/routing.js';
import { expressionStrategy } from '../../../container/build/routing-slip.js';
import { exposeOperations } from '../../../messaging/operations.js';
import type { Router } from '../../../messaging/router.js';
import { RecipientListRouter } from './recipient-list-router.js';
import { byExceptionType, byPayloadType } from './type-keys.js';

const common = {
  defaultOutputChannel: routerAttributes['default-output-channel'],
  defaultOutputChannelName: routerAttributes['default-output-channel'],
  applySequence: routerAttributes['apply-sequence'],
  ignoreSendFailures: routerAttributes['ignore-send-failures'],
  sendTimeout: timeout('How long to wait for room in a full queue.'),
};

const mapped = {
  ...common,
  channelMappings: properties('From each key to the name of its channel.'),
  resolutionRequired: routerAttributes['resolution-required'],
  channelKeyFallback: flag(undefined, 'Tries a key that has no mapping as a name; by default, if there is no default.'),
  prefix: text('Goes before each channel name.'),
  suffix: text('Goes after each channel name.'),
};

const byType = {
  ...mapped,
  channelMappings: properties('From each class, built in or named elsewhere in the context, to its channel’s name.'),
};

function configure(router: Router, values: Values<typeof common>): Router {
  router.defaultChannel = values.defaultOutputChannel ?? values.defaultOutputChannelName;
  router.applySequence = values.applySequence;
  router.ignoreSendFailures = values.ignoreSendFailures;
  router.timeout = values.sendTimeout;
  return exposeOperations(router, router.operations);
}

function configureMapped(router: MappingRouter, values: Values<typeof mapped>): Router {
  router.setChannelMappings(values.channelMappings ?? {});
  router.resolutionRequired = values.resolutionRequired;
  router.keyFallback = values.channelKeyFallback;
  router.prefix = values.prefix ?? '';
  router.suffix = values.suffix ?? '';
  return configure(router, values);
}

export const routerClasses = [
  builtin('HeaderValueRouter', {
    summary: 'Routes by a header.',
    arguments: { headerName: required(text('The header that holds the key.')) },
    properties: mapped,
    create: (values, { definition, runtime }) =>
      configureMapped(new MappingRouter(definition.label, runtime, (each) => each.header(values.headerName)), values),
  }),
  builtin('ExpressionEvaluatingRouter', {
    summary: 'Routes by an expression.',
    arguments: { expression: required(expression('Gives the keys.')) },
    properties: mapped,
    create: (values, { definition, runtime }) =>
      configureMapped(new MappingRouter(definition.label, runtime, (each) => values.expression(each)), values),
  }),
  builtin('PayloadTypeRouter', {
    summary: 'Routes by the type of the payload.',
    properties: byType,
    create: (values, context) => configureMapped(byPayloadType(context), values),
  }),
  builtin('ErrorMessageExceptionTypeRouter', {
    summary: 'Routes an error by the innermost of its causes that has a mapping.',
    properties: byType,
    create: (values, context) => configureMapped(byExceptionType(context), values),
  }),
  builtin('RecipientListRouter', {
    summary: 'Sends each message to a list of channels.',
    properties: { ...common, channels: listOf(outputChannel('The recipients.')) },
    create(values, { definition, runtime }) {
      const recipients = (values.channels ?? []).map((channel) => ({ channel }));
      return configure(new RecipientListRouter(definition.label, runtime, recipients), values);
    },
  }),
  builtin('ExpressionEvaluatingRoutingSlipRouteStrategy', {
    summary: 'A stop of a routing slip.',
    arguments: { expression: required(expression('Gives the next channel from "request" and "reply", or null.')) },
    create: (values, { definition }) => expressionStrategy(values.expression, definition.label),
  }),
];
