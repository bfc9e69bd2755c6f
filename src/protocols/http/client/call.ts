// What an outbound endpoint does with a message: makes the request, and makes the reply of its response.
import { Readable } from 'node:stream';
import type { BuildContext } from '../../../config/build-context.js';
import type { Processor } from '../../../container/build/invocation.js';
import { describe, type Expression, JavaType, toText } from '../../../expression/index.js';
import { MessageChannel } from '../../../messaging/channel.js';
import { UTF_8 } from '../../../messaging/charset.js';
import { Exception, IllegalStateException } from '../../../messaging/exceptions.js';
import { Message } from '../../../messaging/message.js';
import { after, type MaybePromise } from '../../../messaging/pending.js';
import { HttpEntity, ResponseEntity } from '../entity.js';
import { asHeaderMapper, DefaultHttpHeaderMapper, REQUEST_HEADERS, RESPONSE_HEADERS } from '../header-mapper.js';
import { firstHeader, HttpHeaders, indexOfHeader } from '../headers.js';
import { MediaType } from '../media-type.js';
import { memoize } from '../memoize.js';
import { HttpMethod } from '../method.js';
import { HttpStatus } from '../status.js';
import { decodeItems } from '../streams.js';
import { variablesOf } from './addressing.js';
import type { OutboundValues } from './attributes.js';
import type { WireResponse } from './exchange.js';
import { URI } from './java-types.js';
import { impliedType, writeContent } from './request-body.js';
import type { WireRequest } from './request-factory.js';
import { closing, readContent } from './response-body.js';
import { type RestClient, toEntity } from './rest-client.js';
import { type Target, toTarget, UriTemplate } from './uri-template.js';

type OfMessage<T> = (message: Message) => MaybePromise<T>;

/** What only WebFlux endpoints have. */
export interface Reactive {
  /** Whether the reply is an async iterable of the response's items. */
  readonly streams?: boolean | undefined;
  /** Makes the payload of a response whose body is still a stream of bytes. */
  readonly extract?: ((response: ResponseEntity) => MaybePromise<unknown>) | undefined;
  readonly itemType?: OfMessage<JavaType | undefined>;
  readonly attributes?: Expression | undefined;
}

const WITHOUT_BODY = new Set(['GET', 'HEAD', 'TRACE']);

/** Gives the reply. An adapter, which has none of the attributes for replies, gives nothing. */
export function httpCall(
  values: OutboundValues,
  client: RestClient,
  context: BuildContext,
  reactive: Reactive = {},
): Processor {
  const targetOf = targets(values, client);
  const methodOf = methods(values);
  const typeOf = typeChoice(values['expected-response-type'], values['expected-response-type-expression'], context);
  const mapper = asHeaderMapper(
    values['header-mapper'] ??
      new DefaultHttpHeaderMapper({
        outbound: values['mapped-request-headers'] ?? [REQUEST_HEADERS],
        inbound: values['mapped-response-headers'] ?? [RESPONSE_HEADERS],
      }),
  );
  const { charset = UTF_8, 'extract-response-body': extractsBody, 'transfer-cookies': transfersCookies } = values;
  const extractsPayload = values['extract-payload'] ?? values['extract-request-payload'];
  const accepts = new Map<JavaType | undefined, string | undefined>();

  const requestOf = (message: Message, method: string, target: Target): MaybePromise<WireRequest> => {
    const { payload } = message;
    const entity = extractsPayload && payload instanceof HttpEntity ? payload : undefined;
    const headers = entity?.headers.toRaw() ?? mapper.fromHeaders(message.shared);
    const value: unknown = entity ? entity.body : extractsPayload ? payload : withoutChannels(message);
    if (value === null || WITHOUT_BODY.has(method)) return { method, target, headers, body: undefined };
    const at = indexOfHeader(headers, 'content-type');
    const declared = at < 0 ? undefined : MediaType.parse(headers.splice(at, 2)[1] as string);
    const type = declared ?? (value === payload ? impliedType(value, charset) : undefined);
    return after(reactive.itemType?.(message), (itemType) =>
      after(writeContent(value, type, client.converters, itemType), ({ contentType, body }) => {
        if (contentType !== undefined) headers.push('Content-Type', contentType.toString());
        return { method, target, headers, body };
      }),
    );
  };

  const bodyOf = (response: WireResponse, type: JavaType | undefined): MaybePromise<unknown> => {
    if (type === undefined) return reactive.extract?.(toEntity(response)) ?? (reactive.streams ? noItems() : null);
    const header = firstHeader(response.headers, 'content-type');
    const contentType = header ? MediaType.parse(header) : undefined;
    if (!reactive.streams) return readContent(response.body as Buffer, contentType, type, client.converters);
    const body = response.body as Readable;
    return closing(decodeItems(body, contentType, type, client.settings.factory.receiving.maxResponseSize), body);
  };

  const replyOf = (response: WireResponse, body: unknown): Message => {
    const status = HttpStatus.of(response.status);
    const headers = mapper.toHeaders(response.headers);
    headers.http_statusCode = status;
    if (transfersCookies) transferCookies(headers);
    if (body instanceof Message && extractsBody) return body.withHeaders(headers);
    if (body != null && extractsBody) return new Message(body, headers);
    return new Message(new ResponseEntity(status, body ?? null, HttpHeaders.fromRaw(response.headers)), headers);
  };

  const call = async (message: Message, request: WireRequest, type: JavaType | undefined): Promise<unknown> => {
    if (!accepts.has(type)) accepts.set(type, client.accept(type));
    const accept = accepts.get(type);
    if (accept !== undefined && indexOfHeader(request.headers, 'accept') < 0) request.headers.push('Accept', accept);
    const streams = type === undefined ? reactive.extract !== undefined : reactive.streams;
    const attributes = reactive.attributes && ((await reactive.attributes(message)) as object);
    const response = await client.exchange(request, streams ? 'stream' : type ? 'whole' : 'discard', attributes);
    try {
      const reading = bodyOf(response, type);
      const body: unknown = reading instanceof Promise ? await reading : reading;
      return extractsBody === undefined ? undefined : replyOf(response, body);
    } catch (error) {
      if (response.body instanceof Readable) response.body.destroy();
      throw error;
    }
  };

  return (message) =>
    after(methodOf(message), (method) =>
      after(typeOf(message), (type) =>
        after(targetOf(message), (target) =>
          after(requestOf(message, method, target), (request) => call(message, request, type)),
        ),
      ),
    );
}

function targets(values: OutboundValues, client: RestClient): OfMessage<Target> {
  const variables = variablesOf(values.variables, values['uri-variables-expression']);
  const templateOf = memoize((text) => new UriTemplate(text, client.encodingMode, client.settings.baseUrl));
  const expand = (template: UriTemplate, message: Message): MaybePromise<Target> =>
    after(variables(message, template), (given) => template.expand(given));
  const { url, 'url-expression': evaluate } = values;
  if (evaluate === undefined) {
    const template = templateOf(url as string);
    return (message) => expand(template, message);
  }
  return (message) =>
    after(evaluate(message), (given) => {
      if (typeof given === 'string') return expand(templateOf(given), message);
      if (given instanceof URL || given instanceof URI) return toTarget(toText(given));
      throw new IllegalStateException(`url-expression gave ${describe(given)}, not text or a URI`);
    });
}

function methods({
  'http-method': fixed = 'POST',
  'http-method-expression': evaluate,
}: OutboundValues): OfMessage<string> {
  if (evaluate === undefined) return () => fixed;
  return (message) =>
    after(evaluate(message), (given) => {
      if (typeof given === 'string' || given instanceof HttpMethod) return String(given);
      throw new IllegalStateException(`http-method-expression gave ${describe(given)}, not a method or its name`);
    });
}

class ClassNotFoundException extends Exception {
  static override readonly javaName: string = 'java.lang.ClassNotFoundException';
}

/** A name, which may come from a message, finds only Java's own types and those that the context names. */
export function typeChoice(
  fixed: JavaType | undefined,
  evaluate: Expression | undefined,
  context: BuildContext,
): OfMessage<JavaType | undefined> {
  const unlessVoid = (type?: JavaType): JavaType | undefined => (type?.name === 'java.lang.Void' ? undefined : type);
  if (evaluate === undefined) return () => unlessVoid(fixed);
  return (message) =>
    after(evaluate(message), (given) => {
      if (given == null || given instanceof JavaType) return unlessVoid(given ?? undefined);
      if (typeof given !== 'string') throw new IllegalStateException(`${describe(given)} is not a type or its name`);
      try {
        return unlessVoid(context.type(given));
      } catch {
        throw new ClassNotFoundException(`the context names no class ${JSON.stringify(given)}`);
      }
    });
}

async function* noItems(): AsyncGenerator<never> {}

function withoutChannels({ payload, headers }: Message): object {
  const kept = Object.entries(headers).filter(([, value]) => !(value instanceof MessageChannel));
  return { payload, headers: Object.fromEntries(kept) };
}

function transferCookies(headers: Record<string, unknown>): void {
  const name = Object.keys(headers).find((each) => each.toLowerCase() === 'set-cookie');
  if (name === undefined) return;
  headers.Cookie = headers[name];
  delete headers[name];
}
