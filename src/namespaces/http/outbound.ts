import { noEffect, old, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { integer } from '../../config/kinds.js';
import { attributeOf } from '../../config/xml.js';
import { consumer } from '../../container/build/consumer.js';
import type { Processor } from '../../container/build/invocation.js';
import { encoding, encodingModeOf } from '../../protocols/http/client/addressing.js';
import {
  adapterAttributes,
  gatewayAttributes,
  outbound,
  type OutboundValues,
} from '../../protocols/http/client/attributes.js';
import { httpCall } from '../../protocols/http/client/call.js';
import { clientBean, errorHandler } from '../../protocols/http/client/client-beans.js';
import { requestFactory } from '../../protocols/http/client/factory-beans.js';
import { defaultFactory } from '../../protocols/http/client/request-factory.js';
import { RestClient } from '../../protocols/http/client/rest-client.js';
import { asConverters, convertersBean } from '../../protocols/http/converter-beans.js';

const ownClient = {
  ...encoding,
  'request-factory': requestFactory('Has the timeouts, proxy and TLS settings.'),
  'message-converters': convertersBean('Replace the usual converters of bodies.'),
  'error-handler': errorHandler('Says which responses are errors, and what to do with them.'),
};

const client = {
  ...ownClient,
  'rest-template': clientBean('RestTemplate', 'The client to use, with its own settings.'),
  'rest-client': clientBean('RestClient', 'The client to use, with its own settings.'),
  'trusted-spel': noEffect('The values that uri-variables-expression gives are always data, and never evaluated.'),
};

const conflicts = [
  ['encoding-mode', 'encode-uri'],
  ['rest-template', 'rest-client'],
  // Files from before encoding-mode set encode-uri beside a RestTemplate.
  ...['encoding-mode', 'request-factory', 'message-converters', 'error-handler'].flatMap((own) => [
    ['rest-template', own],
    ['rest-client', own],
  ]),
];

function call(values: OutboundValues & Values<typeof client>, context: BuildContext): Processor {
  const shared = values['rest-template'] ?? values['rest-client'];
  const converters = values['message-converters'];
  const settings = shared?.settings ?? {
    factory: values['request-factory'] ?? context.service(defaultFactory),
    converters: converters && asConverters(converters),
    errorHandler: values['error-handler'],
  };
  const encodingMode = encodingModeOf(values) ?? settings.encodingMode;
  return httpCall(values, new RestClient(shared?.flavour ?? 'RestClient', { ...settings, encodingMode }), context);
}

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  ...outbound('adapter', conflicts),
  summary: 'Sends each message as an HTTP request. An error status is a failure.',
  attributes: { ...adapterAttributes, ...client },
  handler: (values, handling, context) => handling.consuming(call(values, context)),
});

export const outboundGateway = consumer('outbound-gateway', {
  ...outbound('gateway', conflicts),
  summary: 'Sends each message as an HTTP request, and replies with the response. An error status is a failure.',
  attributes: {
    ...gatewayAttributes,
    ...client,
    'request-timeout': old('reply-timeout', integer('How long to wait for room in a full reply queue.')),
  },
  expand(xml) {
    const former = attributeOf(xml, 'request-timeout');
    if (former === undefined || attributeOf(xml, 'reply-timeout') !== undefined) return xml;
    return { ...xml, attributes: [...xml.attributes, { ...former, name: 'reply-timeout' }] };
  },
  handler: (values, handling, context) => handling.replying(call(values, context)),
});
