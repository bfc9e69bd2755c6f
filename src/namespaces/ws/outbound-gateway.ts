import { old, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import type { Built } from '../../config/element.js';
import { beanOf, flag, instanceOf, text } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { beanWith } from '../../container/build/methods.js';
import { describe, toText } from '../../expression/index.js';
import { MessagingException } from '../../messaging/exceptions.js';
import { Message } from '../../messaging/message.js';
import {
  checkVariables,
  encoding,
  encodingModeOf,
  uriVariables,
  variablesOf,
} from '../../protocols/http/client/addressing.js';
import { type RequestFactory, simpleFactory } from '../../protocols/http/client/request-factory.js';
import { type Target, toTarget, UriTemplate } from '../../protocols/http/client/uri-template.js';
import {
  Document,
  documentOf,
  isSource,
  isXml,
  loadXmlParser,
  SAXParseException,
  serializeXml,
} from '../../protocols/xml/index.js';
import { clientSettings, type TemplateSettings, WebServiceTemplate } from './client-beans.js';
import { WebServiceTransformerException } from './errors.js';
import { headerMapper, mapping, MAPPING_CONFLICTS } from './header-mapper.js';
import { checkMarshalling, marshallersOf, marshalling, warnOfAttachments } from './payloads.js';
import { SoapClient } from './soap-client.js';
import { detached, SoapMessage } from './soap-message.js';
import { SOAP_11 } from './version.js';

const ownClient = {
  'message-factory': clientSettings.messageFactory,
  'message-senders': clientSettings.messageSenders,
  'message-sender': old('message-senders', clientSettings.messageSenders),
  'fault-message-resolver': clientSettings.faultMessageResolver,
  interceptor: clientSettings.interceptors,
  interceptors: clientSettings.interceptors,
};

const attributes = {
  uri: text('The URL of the service. It may hold {variables}.'),
  'destination-provider': clientSettings.destinationProvider,
  ...encoding,
  ...marshalling,
  ...mapping,
  ...ownClient,
  'web-service-template': beanOf('a WebServiceTemplate', instanceOf(WebServiceTemplate), 'Has the client’s settings.'),
  'request-callback': beanWith('doWithMessage', 'May change each SOAP message before it is sent.'),
  'source-extractor': beanWith('extractData', 'Turns a payload that is a source into the one that is sent.'),
  'ignore-empty-responses': flag(true, 'Gives no reply when the unmarshaller gives blank text.'),
  'requires-reply': flag(false, 'Makes it a failure to get no response.'),
};

const children = { variables: uriVariables };

type Given = Values<typeof attributes> & Built<typeof children>;

export const outboundGateway = consumer('outbound-gateway', {
  summary: 'Sends each payload to a SOAP service, and replies with the body of its response. A fault is a failure.',
  shape: 'gateway',
  advised: true,
  attributes,
  children,
  exclusive: [
    ['uri', 'destination-provider'],
    ['variables', 'destination-provider'],
    ['encoding-mode', 'encode-uri'],
    ['message-sender', 'message-senders'],
    ['interceptor', 'interceptors'],
    ['marshaller', 'source-extractor'],
    ...MAPPING_CONFLICTS,
    ...Object.keys(ownClient).map((name) => ['web-service-template', name]),
  ],
  check(definition, diagnostics) {
    checkVariables(definition, 'uri', diagnostics);
    checkMarshalling(definition);
    if (!['uri', 'destination-provider', 'web-service-template'].some((name) => definition.has(name))) throw noUri();
  },
  link: checkScheme,
  async handler(values, handling, context) {
    const parser = await loadXmlParser();
    const settings = values['web-service-template']?.settings ?? {
      messageFactory: values['message-factory'],
      messageSenders: values['message-senders'] ?? values['message-sender'],
      faultMessageResolver: values['fault-message-resolver'],
      interceptors: values.interceptors ?? values.interceptor,
    };
    const targetOf = targets(values, settings);
    const mapper = headerMapper(values, parser);
    const marshallers =
      marshallersOf(values) ?? marshallersOf({ marshaller: undefined, unmarshaller: undefined, ...settings });
    const client = new SoapClient(senderOf(settings, context), settings, mapper.store);

    const requestOf = async ({ payload, shared }: Message): Promise<SoapMessage> => {
      const request = new SoapMessage(settings.messageFactory?.version ?? SOAP_11);
      let xml = payload;
      if (marshallers !== undefined) xml = await marshallers.marshaller.marshal(payload);
      else if (payload instanceof SoapMessage) {
        xml = payload.payload;
        if (mapper.store === undefined) request.attachments.push(...payload.attachments);
      } else if (isSource(payload)) xml = (await values['source-extractor']?.extractData(payload)) ?? payload;
      else if (typeof payload !== 'string' && !isXml(payload)) {
        throw new MessagingException(`${describe(payload)} is not XML; add a marshaller, or a transformer before this`);
      }
      try {
        if (xml !== null) request.setPayload(parser.toNode(xml));
      } catch (error) {
        if (!(error instanceof SAXParseException)) throw error;
        throw new WebServiceTransformerException(`the payload is not well-formed: ${error.message}`, error);
      }
      mapper.fromHeaders(shared, request, 'Request');
      await values['request-callback']?.doWithMessage(request);
      return request;
    };

    /** The reply takes the form that the request had. */
    const payloadOf = async (response: SoapMessage, sent: unknown): Promise<unknown> => {
      if (marshallers === undefined && !values['extract-payload']) return response;
      warnOfAttachments(response, handling.label, context.runtime.log);
      const { payload } = response;
      // Files that were written for it must reach the flow, though there is nothing else to say.
      if (payload === null) return response.attachments.some((each) => 'file' in each) ? '' : undefined;
      if (marshallers !== undefined) {
        const value = await marshallers.unmarshaller.unmarshal(payload);
        return values['ignore-empty-responses'] && typeof value === 'string' && value.trim() === '' ? undefined : value;
      }
      if (typeof sent === 'string') return serializeXml(detached(payload));
      return sent instanceof Document ? documentOf(detached(payload)) : response.payloadSource;
    };

    const call = async (message: Message): Promise<unknown> => {
      const response = await client.exchange(await targetOf(message), await requestOf(message));
      const payload = response && (await payloadOf(response, message.payload));
      return payload == null ? undefined : new Message(payload, mapper.toHeaders(response as SoapMessage, 'Reply'));
    };
    return handling.replying(call, { required: values['requires-reply'] });
  },
});

function noUri(): Problem {
  const fix = 'Add "uri" or "destination-provider", or set defaultUri on its template.';
  return new Problem('SI2005', 'this gateway has no URL', fix);
}

function checkScheme(definition: Definition): void {
  const scheme = /^(jms|mailto|xmpp):/i.exec(definition.text('uri') ?? '')?.[1];
  if (scheme === undefined) return;
  const fix = 'SOAP goes over HTTP only. Build the envelope with a transformer, and send it with an adapter.';
  throw new Problem('SI2007', `SOAP over ${scheme}: is not supported`, fix, definition.at('uri'));
}

function senderOf({ messageSenders, messageSender }: TemplateSettings, context: BuildContext): RequestFactory {
  return [messageSenders ?? messageSender ?? []].flat()[0] ?? context.service(simpleFactory);
}

function targets(values: Given, settings: TemplateSettings): (message: Message) => Promise<Target> {
  const provider =
    values['destination-provider'] ?? (values.uri === undefined ? settings.destinationProvider : undefined);
  if (provider !== undefined) return async () => toTarget(toText(await provider.getDestination()));
  const uri = values.uri ?? settings.defaultUri;
  if (uri === undefined) throw noUri();
  const template = new UriTemplate(uri, encodingModeOf(values) ?? 'TEMPLATE_AND_VALUES');
  const variables = variablesOf(values.variables);
  return async (message) => template.expand(await variables(message, template));
}
