import type { Attributes, Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { element } from '../../config/element.js';
import { lifecycle, timing } from '../../container/build/endpoint.js';
import { gatewayAttributes, inboundGateway as gatewayOf } from '../../container/build/gateway.js';
import { describe } from '../../expression/index.js';
import { IllegalArgumentException, MessagingException } from '../../messaging/exceptions.js';
import { toError } from '../../messaging/failures.js';
import { Managed } from '../../messaging/managed.js';
import { message } from '../../messaging/message.js';
import { propagation } from '../../messaging/trace-context.js';
import { isXml, loadXmlParser } from '../../protocols/xml/index.js';
import { deleteFiles } from './attachments.js';
import { soapDispatcher } from './dispatcher.js';
import { headerMapper, mapping, MAPPING_CONFLICTS } from './header-mapper.js';
import type { MessageContext } from './interceptors.js';
import { checkMarshalling, marshallersOf, marshalling, warnOfAttachments } from './payloads.js';
import { SoapMessage } from './soap-message.js';

const attributes = { ...lifecycle, ...gatewayAttributes, ...marshalling, ...mapping };

export const inboundGateway = element('inbound-gateway', {
  flow: { inEveryWorker: true },
  summary:
    'Turns SOAP requests into messages, and their replies into responses. No reply is 202; a failure is a fault.',
  attributes,
  exclusive: MAPPING_CONFLICTS,
  check(definition) {
    definition.kind = 'endpoint';
    checkMarshalling(definition);
  },
  build,
});

const camelCase = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

/** A bean has its names on a mapper, and its id on the element. */
const asProperties = Object.entries(attributes).filter(([name]) => name !== 'id' && !name.startsWith('mapped-'));

export const gatewayClasses = ['SimpleWebServiceInboundGateway', 'MarshallingWebServiceInboundGateway'].map((name) =>
  builtin(name, {
    summary: 'As <int-ws:inbound-gateway>.',
    arguments: { marshaller: marshalling.marshaller, unmarshaller: marshalling.unmarshaller },
    properties: Object.fromEntries(asProperties.map(([key, attribute]) => [camelCase(key), attribute])) as Attributes,
    create(given, context) {
      const values = Object.fromEntries(asProperties.map(([key]) => [key, given[camelCase(key)]]));
      return build({ ...values, id: context.definition.names[0] } as Values<typeof attributes>, context);
    },
  }),
);

async function build(values: Values<typeof attributes>, context: BuildContext): Promise<Managed> {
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
    const given = await payloadOf(request).catch((error: unknown) => {
      // No message will ever list these files, so no flow could delete them.
      deleteFiles(request.attachments);
      throw error;
    });
    const made = message(given, headers);
    propagation?.extract(made, (name) => messages.httpHeaders?.[name]);
    const reply = await gateway.request(made);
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
  const nothing = (): void => undefined;
  const managed = new Managed(label, timing('source', values), { start: nothing, stop: nothing, handOver: nothing });
  const endpoint = context.manage(Object.assign(managed, { invoke, store: mapper.store }));
  context.service(soapDispatcher).gateways.set(endpoint, values.id);
  return endpoint;
}
