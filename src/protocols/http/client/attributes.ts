// What the outbound endpoints of the http and webflux namespaces have in common.
import type { Values } from '../../../config/attribute.js';
import type { Built } from '../../../config/element.js';
import { charset, choice, expression, flag, list, text } from '../../../config/kinds.js';
import { dataType } from '../../../container/build/binding.js';
import type { ConsumerSpec } from '../../../container/build/consumer.js';
import { headerMapperBean } from '../header-mapper.js';
import { METHOD_NAMES } from '../method.js';
import { checkVariables, encoding, uriVariables } from './addressing.js';

const requestAttributes = {
  url: text('Where requests go. It may hold {variables}.'),
  'url-expression': expression('Gives the URL: text, which may hold {variables}, or a URI, which is sent as it is.'),
  'uri-variables-expression': expression('Gives a map of the variables of the URL.'),
  'encoding-mode': encoding['encoding-mode'],
  'http-method': choice(METHOD_NAMES, 'By default POST. GET, HEAD and TRACE send no body.'),
  'http-method-expression': expression('Gives the method, or its name.'),
  charset: charset('The charset of text whose message has no content type; by default UTF-8.'),
  'expected-response-type': dataType('What the body of the response is read as. Without it, the body is dropped.'),
  'expected-response-type-expression': expression('Gives that type, or the name of one that the context knows.'),
  'header-mapper': headerMapperBean('Maps headers, in place of the lists of names.'),
  'mapped-request-headers': list('Patterns for the headers to send; by default HTTP_REQUEST_HEADERS.'),
};

const extractPayload = flag(true, 'With false, the body is the whole message, as JSON.');

export const adapterAttributes = { ...requestAttributes, 'extract-payload': extractPayload };

export const gatewayAttributes = {
  ...requestAttributes,
  'extract-request-payload': extractPayload,
  'extract-response-body': flag(true, 'With false, the reply is the whole response entity.'),
  'mapped-response-headers': list('Patterns for the headers to take; by default HTTP_RESPONSE_HEADERS.'),
  'transfer-cookies': flag(false, 'Turns Set-Cookie into a Cookie header, for the next request of the flow.'),
};

const children = { variables: uriVariables };

export type OutboundValues = Values<typeof requestAttributes> &
  Built<typeof children> &
  Partial<Values<typeof adapterAttributes & typeof gatewayAttributes>>;

type Common = Omit<ConsumerSpec<never, typeof children>, 'summary' | 'attributes' | 'handler'>;

/** @param conflicts The element's own groups of attributes that exclude each other. */
export function outbound(shape: 'adapter' | 'gateway', conflicts: readonly string[][]): Common {
  return {
    shape,
    advised: true,
    children,
    oneOf: [['url', 'url-expression']],
    exclusive: [
      ['uri-variables-expression', 'variables'],
      ['header-mapper', 'mapped-request-headers'],
      ...(shape === 'gateway' ? [['header-mapper', 'mapped-response-headers']] : []),
      ...conflicts,
    ],
    check: (definition, diagnostics) => checkVariables(definition, 'url', diagnostics),
  };
}
