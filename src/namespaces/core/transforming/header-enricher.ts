import { required } from '../../../config/attribute.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, many } from '../../../config/element.js';
import { bean, expression, text } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import {
  anyHeader,
  enrichHeaders,
  enriching,
  type HeaderRule,
  namedHeader,
  overwrite,
} from '../../../container/build/header-enricher.js';
import { processor } from '../../../container/build/invocation.js';
import { namedMethod } from '../../../container/build/methods.js';
import { routingSlipValue } from '../../../container/build/routing-slip.js';
import { transforming } from '../../../container/build/transforming.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import { after } from '../../../messaging/pending.js';
import { REGISTRY_BEAN } from './header-channel-registry.js';

const channelsToString = element('header-channels-to-string', {
  summary: 'Replaces channels in the replyChannel and errorChannel headers with tokens, which survive being text.',
  attributes: { 'time-to-live-expression': expression('Milliseconds that the tokens last; 60,000 by default.') },
  flow: { steersReplies: true },
  check: (definition) => definition.need({ kind: 'bean', name: REGISTRY_BEAN }),
  async build({ 'time-to-live-expression': timeToLive }, context): Promise<HeaderRule[]> {
    const register = namedMethod(await context.bean(REGISTRY_BEAN), 'channelToChannelName');
    return ['replyChannel', 'errorChannel'].map((name) => ({
      name,
      overwrite: true,
      value: (message) =>
        timeToLive === undefined
          ? register(message.header(name))
          : after(timeToLive(message), (time) => register(message.header(name), milliseconds(time))),
    }));
  },
});

function milliseconds(value: unknown): number {
  if (value != null && !Number.isNaN(Number(value))) return Number(value);
  throw new IllegalArgumentException('time-to-live-expression did not give a number');
}

const routingSlip = element('routing-slip', {
  summary: 'Sets the route that the message takes from endpoints that have no output-channel.',
  flow: { steersReplies: true },
  attributes: {
    value: required(routingSlipValue('Channels, route strategies and expressions, separated by semicolons.')),
    overwrite,
  },
  build: (values): HeaderRule => ({ name: 'routingSlip', overwrite: values.overwrite, value: () => values.value }),
});

const headers = many(
  anyHeader,
  namedHeader('reply-channel', 'replyChannel', 'Sets the channel, or its name, that replies go to.'),
  namedHeader('error-channel', 'errorChannel', 'Sets the channel, or its name, that failures past a queue go to.'),
  namedHeader('correlation-id', 'correlationId', 'Sets the key that groups messages.'),
  namedHeader(
    'expiration-date',
    'expirationDate',
    'Sets when it expires, in milliseconds since 1970.',
    'java.lang.Long',
  ),
  namedHeader('priority', 'priority', 'Sets its place in a priority channel.', 'java.lang.Integer'),
  channelsToString,
  routingSlip,
);

export const headerEnricher = consumer('header-enricher', {
  summary: 'Adds headers. Each value is worked out from the message as it came in.',
  attributes: {
    ...enriching,
    ref: bean('A bean whose method gives a map of headers to add.'),
    method: text('That method.'),
  },
  children: { headers },
  check(definition) {
    if (definition.has('ref') === definition.has('method')) return;
    const given = definition.at(definition.has('ref') ? 'ref' : 'method');
    throw new Problem('SI2005', '"ref" and "method" need each other here', 'Give both, or neither.', given);
  },
  handler(values, handling, context) {
    const first = values.ref === undefined ? undefined : processor(values, context);
    return transforming(handling, enrichHeaders(values.headers.flat(), values, first));
  },
});
