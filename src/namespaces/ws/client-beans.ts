// The beans with which real files set up a SOAP client.
import { type Attribute, attribute, noEffect, required, type Values, withDefault } from '../../config/attribute.js';
import { builtin, type Builtin } from '../../config/builtin.js';
import { beanOf, flag, instanceOf, pick, text, verbatim } from '../../config/kinds.js';
import { beanWith } from '../../container/build/methods.js';
import {
  connectionProperties,
  connectTimeout,
  httpClient,
  requestFactory,
} from '../../protocols/http/client/factory-beans.js';
import { basicAuthorization } from '../../protocols/http/client/proxy.js';
import { RequestFactory } from '../../protocols/http/client/request-factory.js';
import { SoapFaultClientException, WebServiceFaultException } from './errors.js';
import { interceptors } from './interceptors.js';
import { marshalling } from './payloads.js';
import type { SoapMessage } from './soap-message.js';
import { isVersion, SOAP_11, SOAP_12, type SoapVersion } from './version.js';

export class MessageFactory {
  constructor(readonly version: SoapVersion) {}
}

const isSenders = (value: unknown): value is RequestFactory | RequestFactory[] =>
  [value].flat().every((each) => each instanceof RequestFactory);

export const clientSettings = {
  messageFactory: beanOf('a built-in message factory', instanceOf(MessageFactory), 'Has the version; by default 1.1.'),
  messageSenders: beanOf('a built-in HTTP message sender', isSenders, 'Has the timeouts, credentials, proxy and TLS.'),
  faultMessageResolver: beanWith('resolveFault', 'Gets each fault, in place of a failure. There is then no reply.'),
  interceptors: interceptors('Run around each exchange.'),
  destinationProvider: beanWith('getDestination', 'Gives the URL for each request.'),
};

const templateProperties = {
  ...clientSettings,
  messageSender: clientSettings.messageSenders,
  defaultUri: text('The URL, for a gateway that names none.'),
  marshaller: marshalling.marshaller,
  unmarshaller: marshalling.unmarshaller,
  checkConnectionForFault: flag(true, 'With false, a fault is a fault even under the status 200.'),
  checkConnectionForError: flag(true, 'With false, the body is read whatever the status.'),
};

export type TemplateSettings = Partial<Values<typeof templateProperties>>;

export class WebServiceTemplate {
  constructor(readonly settings: TemplateSettings) {}
}

const soapVersion = attribute('choice', 'SOAP_11 or SOAP_12.', {
  choices: ['SOAP_11', 'SOAP_12'],
  parse: (name) => (pick(['SOAP_11', 'SOAP_12'], name) === 'SOAP_11' ? SOAP_11 : SOAP_12),
  resolve: (version) => version,
  accept: (value, context, position) =>
    isVersion(value) ? value : context.convert(soapVersion as Attribute<SoapVersion>, String(value), position),
}) as Attribute<SoapVersion | undefined>;

const factories = ['SaajSoapMessageFactory', 'AxiomSoapMessageFactory'].map((name) =>
  builtin(name, {
    summary: 'Chooses the SOAP version. One named messageFactory does so for the inbound gateways.',
    properties: {
      soapVersion: withDefault('SOAP_11', soapVersion),
      payloadCaching: noEffect('A payload can always be read again.'),
    },
    create: (values) => new MessageFactory(values.soapVersion),
  }),
);

class Credentials {
  constructor(readonly authorization: string) {}
}

const sending = {
  ...connectionProperties,
  connectionTimeout: connectTimeout,
  credentials: beanOf('a UsernamePasswordCredentials', instanceOf(Credentials), 'Sent by Basic authentication.'),
  acceptGzipEncoding: noEffect('A compressed response is always accepted, and unpacked.'),
  maxTotalConnections: noEffect('Connections are limited for each host, by the HttpClient.'),
  httpClient,
};

const senders = [
  'HttpUrlConnectionMessageSender',
  'JdkHttpClientMessageSender',
  'HttpComponentsMessageSender',
  'HttpComponents5MessageSender',
  'CommonsHttpMessageSender',
].map((name) => {
  // These are the only ones that Spring gives timeouts of their own.
  const timeouts = name.startsWith('HttpComponents') || name.startsWith('Commons') ? 60_000 : undefined;
  return builtin(name, {
    summary: `Connections for SOAP requests${timeouts ? ', whose timeouts are 60 seconds by default' : ''}.`,
    arguments: { httpClient },
    properties: sending,
    create: (values, context) =>
      new RequestFactory(
        {
          ...values.httpClient?.settings,
          ...values,
          readTimeout: values.readTimeout ?? timeouts,
          connectTimeout: values.connectionTimeout ?? timeouts,
          authorization: values.credentials?.authorization,
        },
        context,
      ),
  });
});

function throwing(name: string, summary: string, Failure: typeof WebServiceFaultException): Builtin {
  return builtin(name, {
    summary,
    create: () => ({
      resolveFault(message: SoapMessage): never {
        throw new Failure(message);
      },
    }),
  });
}

export const clientClasses: readonly Builtin[] = [
  ...factories,
  ...senders,
  builtin('ClientHttpRequestMessageSender', {
    summary: 'Sends SOAP requests by an HTTP request factory.',
    arguments: { requestFactory: required(requestFactory('The factory.')) },
    properties: { requestFactory: requestFactory('The factory.') },
    create: (values) => values.requestFactory,
  }),
  builtin('UsernamePasswordCredentials', {
    summary: 'A name and password, for a message sender.',
    arguments: {
      userName: required(text('The user’s name, or name:password.')),
      password: verbatim('The password.'),
    },
    create({ userName, password }) {
      const [name = '', ...rest] = password === undefined ? userName.split(':') : [userName, password];
      return new Credentials(basicAuthorization(name, rest.join(':')));
    },
  }),
  builtin('WebServiceTemplate', {
    summary: 'Settings that outbound gateways share.',
    arguments: { messageFactory: clientSettings.messageFactory },
    properties: templateProperties,
    create: (values) => new WebServiceTemplate(values),
  }),
  builtin('SoapActionCallback', {
    summary: 'A request callback that sets the action.',
    arguments: { soapAction: required(text('The action.')) },
    create: ({ soapAction }) => ({ doWithMessage: (message: SoapMessage) => void (message.soapAction = soapAction) }),
  }),
  throwing(
    'SoapFaultMessageResolver',
    'Throws a SoapFaultClientException, as having no resolver does.',
    SoapFaultClientException,
  ),
  throwing('SimpleFaultMessageResolver', 'Throws a WebServiceFaultException.', WebServiceFaultException),
];
