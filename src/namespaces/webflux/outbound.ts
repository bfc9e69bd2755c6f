import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { beanOf, expression, flag, javaType } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import type { Processor } from '../../container/build/invocation.js';
import { hasMethod, type Method } from '../../container/build/methods.js';
import { adopt } from '../../messaging/pending.js';
import {
  adapterAttributes,
  gatewayAttributes,
  outbound,
  type OutboundValues,
} from '../../protocols/http/client/attributes.js';
import { httpCall, typeChoice } from '../../protocols/http/client/call.js';
import { builtClient, clientBean } from '../../protocols/http/client/client-beans.js';
import { defaultFactory } from '../../protocols/http/client/request-factory.js';
import { RestClient } from '../../protocols/http/client/rest-client.js';

const sending = {
  'web-client': clientBean('WebClient', 'The client to use, with its own settings.'),
  'publisher-element-type': javaType('What the items of a streamed payload are; by default, the first item tells.'),
  'publisher-element-type-expression': expression('Gives that type, or the name of one that the context knows.'),
  'attribute-variables-expression': expression(
    'Gives a map that the client’s filters see as the request’s attributes.',
  ),
};

const receiving = {
  'reply-payload-to-flux': flag(false, 'Replies with an async iterable of the response’s items, read as it is asked.'),
  'body-extractor': beanOf(
    'a bean with an extract method',
    (value): value is Record<'extract', Method> => hasMethod(value, 'extract'),
    'With no expected-response-type, makes the payload from the response, whose body is a stream of bytes.',
  ),
};

const conflicts = [['web-client', 'encoding-mode']];

function call(
  values: OutboundValues & Values<typeof sending> & Partial<Values<typeof receiving>>,
  context: BuildContext,
): Processor {
  const extractor = values['body-extractor'];
  const client =
    values['web-client'] ??
    new RestClient('WebClient', { factory: context.service(defaultFactory), encodingMode: values['encoding-mode'] });
  return httpCall(values, client, context, {
    streams: values['reply-payload-to-flux'],
    extract: extractor && ((response) => adopt(extractor.extract(response))),
    itemType: typeChoice(values['publisher-element-type'], values['publisher-element-type-expression'], context),
    attributes: values['attribute-variables-expression'],
  });
}

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  ...outbound('adapter', conflicts),
  summary: 'Sends each message as an HTTP request. An async iterable is streamed.',
  attributes: { ...adapterAttributes, ...sending },
  handler: (values, handling, context) => handling.consuming(call(values, context)),
});

export const outboundGateway = consumer('outbound-gateway', {
  ...outbound('gateway', conflicts),
  summary: 'Sends each message as an HTTP request, and replies with the response. Either may be a stream.',
  attributes: { ...gatewayAttributes, ...sending, ...receiving },
  handler: (values, handling, context) => handling.replying(call(values, context)),
});

export const outboundClasses = [
  builtClient('WebClient'),
  builtin('ClientHttpResponseBodyExtractor', {
    summary: 'Makes the response itself the payload, with its body still to be read.',
    create: () => ({ extract: (response: unknown) => response }),
  }),
];
