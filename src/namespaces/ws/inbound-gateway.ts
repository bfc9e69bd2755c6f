import { element } from '../../config/element.js';
import { lifecycle, timing } from '../../container/build/endpoint.js';
import { gatewayAttributes, inboundGateway as gatewayOf } from '../../container/build/gateway.js';
import { describe } from '../../expression/index.js';
import { IllegalArgumentException, MessagingException } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import { Managed } from '../../messaging/managed.js';
import { message } from '../../messaging/message.js';
import { isXml, loadXmlParser } from '../../protocols/xml/index.js';
import { soapDispatcher } from './dispatcher.js';
import { headerMapper, mapping, MAPPING_CONFLICTS } from './header-mapper.js';
import type { MessageContext } from './interceptors.js';
import { checkMarshalling, marshallersOf, marshalling, warnOfAttachments } from './payloads.js';
import { SoapMessage } from './soap-message.js';

export const inboundGateway = element('inbound-gateway', {
  summary:
    'Turns SOAP requests into messages, and their replies into responses. No reply is 202; a failure is a fault.',
  attributes: { ...lifecycle, ...gatewayAttributes, ...marshalling, ...mapping },
  exclusive: MAPPING_CONFLICTS,
  check(definition) {
    definition.kind = 'endpoint';
    checkMarshalling(definition);
  },
  async build(values, context) {
    const { label } = context.definition;
    const parser = await loadXmlParser();
    const mapper = headerMapper(values, parser);
    const marshallers = marshallersOf(values);
    const gateway = gatewayOf(values, context);

    const payloadOf = async (request: SoapMessage): Promise<unknown> => {
      if (marshallers === undefined && !values['extract-payload']) return request;
      warnOfAttachments(request, label, context.runtime.log);
      if (request.payload === null) throw new IllegalArgumentException('the body of the envelope is empty');
      return marshallers === undefined ? request.payloadSource : marshallers.unmarshaller.unmarshal(request.payload);
    };

    const exchange = async (messages: MessageContext): Promise<void> => {
      const { request, properties } = messages;
      const headers = { ...properties, ...mapper.toHeaders(request, 'Request') };
      const reply = await gateway.request(message(await payloadOf(request), headers));
      if (reply === undefined) return;
      const { payload } = reply;
      if (payload instanceof SoapMessage) return void (messages.response = payload);
      if (marshallers === undefined && typeof payload !== 'string' && !isXml(payload)) {
        throw new IllegalArgumentException(`the reply is ${describe(payload)}, not XML; add a marshaller`);
      }
      const xml = marshallers === undefined ? payload : await marshallers.marshaller.marshal(payload);
      messages.response.setPayload(parser.toNode(xml));
      mapper.fromHeaders(reply.shared, messages.response, 'Reply');
    };

    const invoke = (messages: MessageContext): Promise<void> =>
      exchange(messages).catch((error: unknown) => {
        if (error instanceof MessagingException) throw error;
        throw new MessagingException(`${label} failed: ${toError(error).message}`, undefined, error);
      });

    // The dispatcher asks whether it is running, so starting and stopping have nothing more to do.
    const managed = new Managed(label, timing('source', values), { start: () => undefined, stop: () => undefined });
    const endpoint = context.manage(Object.assign(managed, { invoke, store: mapper.store }));
    context.service(soapDispatcher).gateways.set(endpoint, values.id);
    return endpoint;
  },
});
