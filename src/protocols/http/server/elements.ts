// The inbound elements of the http and webflux namespaces.
import { type Attributes, noEffect, old, required, type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import { type Built, element, type ElementDefinition, many, optional } from '../../../config/element.js';
import { bean, expression, flag, list, outputChannel, text, timeout } from '../../../config/kinds.js';
import { dataType } from '../../../container/build/binding.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from '../../../container/build/endpoint.js';
import { gatewayAttributes } from '../../../container/build/gateway.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { UTF_8 } from '../../../messaging/charset.js';
import { Managed } from '../../../messaging/managed.js';
import { after } from '../../../messaging/pending.js';
import { asConverters, convertersBean } from '../converter-beans.js';
import { bytesConverter, type Converter, jsonConverter, textConverter } from '../converters.js';
import {
  asHeaderMapper,
  DefaultHttpHeaderMapper,
  headerMapperBean,
  REQUEST_HEADERS,
  RESPONSE_HEADERS,
} from '../header-mapper.js';
import { sourceConverter } from '../xml-converters.js';
import { crossOrigin } from './cors.js';
import { Endpoint, type Viewing } from './endpoint.js';
import { checkMapping, linkMapping, mappingAttributes, requestMapping } from './mapping-element.js';
import { Mapping } from './mapping.js';
import { typeResolver } from './negotiation.js';
import { PathPattern } from './path-pattern.js';
import { validation } from './payload.js';
import { WEBFLUX_JSON } from './reply.js';
import { variablesFor } from './request-entity.js';
import { httpServer } from './server.js';
import { formReader, uploads } from './uploads.js';
import { findView, linkView, namedView } from './views.js';

const header = element('header', {
  summary: 'Adds a header to the message of each request.',
  attributes: {
    name: required(text('The name of the header.')),
    expression: required(expression('Gives its value from the request; null leaves it out.')),
  },
});

const children = { mapping: optional(requestMapping), cors: optional(crossOrigin), headers: many(header) };

const common = {
  ...lifecycle,
  ...mappingAttributes,
  'payload-expression': expression('Gives the payload from the request; by default the body, else the parameters.'),
  'request-payload-type': dataType(
    'What the body is read as; by default text for text/*, a map for a form, else bytes.',
  ),
  'mapped-request-headers': list(
    'Patterns for the request headers to map; HTTP_REQUEST_HEADERS means the standard ones.',
  ),
  'header-mapper': headerMapperBean('Maps the headers in both directions, in place of the patterns.'),
  validator: bean('Its validate(payload, errors) sees each payload first; a request that it rejects is 400.'),
};

const forAdapters = {
  channel: outputChannel('Where its messages go; by default, a channel named by its id.'),
  'error-channel': outputChannel('Receives failures, which then do not change the response.'),
  'send-timeout': timeout('How long to wait for room in a full queue.'),
  'status-code-expression': expression('Gives the status of the response from the request; by default 200.'),
};

const forGateways = {
  ...gatewayAttributes,
  'mapped-response-headers': list(
    'Patterns for the reply headers to send; HTTP_RESPONSE_HEADERS means the standard ones.',
  ),
  'extract-reply-payload': flag(true, 'Whether the body is the reply’s payload, and not the whole message.'),
  'reply-timeout-status-code-expression': expression('Gives the status when no reply comes; by default 500.'),
};

const forServlets = {
  name: old('path', mappingAttributes.path),
  'message-converters': convertersBean(
    'A list of converters that read and write bodies, in place of the default ones.',
  ),
  'merge-with-default-converters': flag(false, 'Whether the default converters follow those of the list.'),
  'view-name': text('Names the bean that renders the response, or is "redirect:" and a location.'),
  'view-expression': expression('Gives the view, or its name, from the reply message.'),
  'errors-key': withDefault('errors', text('Where a view’s model has the list of failures.')),
  'error-code': withDefault('spring.integration.http.handler.error', text('The code of a failure in that list.')),
};

const forServletGateways = {
  'reply-key': withDefault('reply', text('Where a view’s model has the reply.')),
  'convert-exceptions': flag(false, 'Whether a failure is answered with 200, and its name and message as the body.'),
};

const forWebFlux = {
  'codec-configurer': convertersBean(
    'A list of converters that come before the default ones, for bodies that are not streams.',
  ),
  'requested-content-type-resolver': typeResolver('Says which media types a request asks for, in place of Accept.'),
  'reactive-adapter-registry': noEffect(
    'It adapts the reactive types of Java libraries; here every async iterable is a stream.',
  ),
};

type Optional = typeof forWebFlux &
  typeof forAdapters &
  typeof forGateways &
  typeof forServlets &
  typeof forServletGateways;
type Given = Values<typeof common> & Built<typeof children> & Partial<Values<Optional>>;

/** What a servlet adds to every answer to OPTIONS that has none. */
const SERVLET_METHODS = ['Allow', 'GET, HEAD, PATCH, POST, PUT, DELETE, OPTIONS'];

function convertersOf(values: Given, reactive: boolean): Converter[] {
  const listed = asConverters(values['message-converters'] ?? values['codec-configurer'] ?? []);
  if (reactive)
    return [
      ...listed,
      bytesConverter(),
      textConverter(UTF_8),
      sourceConverter,
      jsonConverter(WEBFLUX_JSON),
      formReader(),
    ];
  if (listed.length > 0 && !values['merge-with-default-converters']) return listed;
  return [...listed, formReader(), bytesConverter(), textConverter(), sourceConverter, jsonConverter()];
}

async function viewingOf(values: Given, context: BuildContext): Promise<Viewing | undefined> {
  const { 'view-name': name, 'view-expression': chooser } = values;
  const fixed = name === undefined ? undefined : await namedView(name, context);
  if (name === undefined && chooser === undefined) return undefined;
  return {
    find: (reply) => fixed ?? after(name ?? chooser?.(reply ?? null), (target) => findView(target, context)),
    replyKey: values['reply-key'] ?? '',
    errorsKey: values['errors-key'] as string,
    errorCode: values['error-code'] as string,
  };
}

function expressionsOf(definition: Definition): string[] {
  const headers = definition.children('headers').map((each) => each.text('expression'));
  return [definition.text('payload-expression'), ...headers].filter((each) => each !== undefined);
}

async function build(values: Given, context: BuildContext, reactive: boolean): Promise<Managed> {
  const { label } = context.definition;
  const mapping = new Mapping({ ...values.mapping, methods: values['supported-methods'] });
  const mapper =
    values['header-mapper'] ??
    new DefaultHttpHeaderMapper({
      inbound: values['mapped-request-headers'] ?? [REQUEST_HEADERS],
      outbound: values['mapped-response-headers'] ?? [RESPONSE_HEADERS],
    });
  const { validator, 'request-channel': requestChannel } = values;
  const endpoint = new Endpoint(
    {
      reactive,
      expectsReply: requestChannel !== undefined,
      channels: {
        label,
        requestChannel: requestChannel ?? (await adapterChannel({ id: values.id, channel: values.channel }, context)),
        replyChannel: values['reply-channel'],
        errorChannel: values['error-channel'],
        requestTimeout: values['request-timeout'] ?? values['send-timeout'],
        replyTimeout: values['reply-timeout'],
      },
      type: values['request-payload-type'],
      converters: convertersOf(values, reactive),
      uploads: context.service(uploads),
      validate:
        validator === undefined ? undefined : validation(chooseMethod(validator, undefined, undefined, ['validate'])),
      mapper: asHeaderMapper(mapper),
      wholeHeaders: !(mapper instanceof DefaultHttpHeaderMapper),
      producible: mapping.producible,
      resolver: values['requested-content-type-resolver'],
      payload: values['payload-expression'],
      headers: values.headers,
      variables: variablesFor(expressionsOf(context.definition)),
      status: values['status-code-expression'] ?? values['reply-timeout-status-code-expression'],
      extractsPayload: values['extract-reply-payload'] ?? true,
      convertsExceptions: values['convert-exceptions'] ?? false,
      viewing: await viewingOf(values, context),
    },
    context,
  );
  const paths = values.path ?? values.name ?? (values.id?.startsWith('/') ? [new PathPattern(values.id)] : []);
  if (paths.length > 0) {
    const preflightHeaders = reactive ? [] : SERVLET_METHODS;
    const route = { label, paths, mapping, cors: values.cors, preflightHeaders };
    context.service(httpServer).routes.add({ ...route, handle: (call) => endpoint.handle(call) });
  }
  const switches = {
    start: () => (endpoint.running = true),
    stop: () => (endpoint.running = false),
    // The socket brings it no more requests, and those that it has brought are still to be served.
    handOver: () => undefined,
  };
  return context.manage(new Managed(label, timing('source', values), switches));
}

function inbound(name: string, summary: string, own: Attributes, reactive: boolean): ElementDefinition {
  const mapped = ['mapped-request-headers', 'mapped-response-headers'].filter((each) => each in { ...common, ...own });
  return element(name, {
    summary,
    attributes: { ...common, ...own } as typeof common,
    children,
    flow: { caption: 'path', inEveryWorker: true, acknowledges: 'channel' in own },
    exclusive: [
      ...mapped.map((each) => ['header-mapper', each]),
      ...(reactive ? [] : [['view-name', 'view-expression']]),
    ],
    check(definition, diagnostics) {
      definition.kind = 'endpoint';
      definition.flow.needsReply = !definition.has('reply-timeout-status-code-expression');
      if ('channel' in own) diagnostics.guard(definition.position, () => nameAdapter(definition, 'output'));
      checkMapping(definition, diagnostics);
    },
    link(definition, linker) {
      linkMapping(definition, linker);
      linkView(definition, linker);
    },
    build: (values, context) => build(values, context, reactive),
  });
}

const ADAPTER = 'Makes a message of each HTTP request, and answers with a status once the flow has taken it.';
const GATEWAY = 'Makes a message of each HTTP request, and answers with the reply.';

export const httpInbound = [
  inbound('inbound-channel-adapter', ADAPTER, { ...forAdapters, ...forServlets }, false),
  inbound('inbound-gateway', GATEWAY, { ...forGateways, ...forServlets, ...forServletGateways }, false),
];

export const webFluxInbound = [
  inbound('inbound-channel-adapter', ADAPTER, { ...forAdapters, ...forWebFlux }, true),
  inbound('inbound-gateway', `${GATEWAY} An async iterable is streamed.`, { ...forGateways, ...forWebFlux }, true),
];
