// One inbound endpoint: a request becomes a message, and the outcome of its flow a response.
import type { BuildContext } from '../../../config/build-context.js';
import { InboundGateway, type GatewaySettings } from '../../../container/build/gateway.js';
import type { Expression, Variables } from '../../../expression/index.js';
import { UTF_8 } from '../../../messaging/charset.js';
import { IOException, MessageConversionException, MessageTimeoutException } from '../../../messaging/exceptions.js';
import { causeChain, toError } from '../../../messaging/failures.js';
import { ErrorMessage, mergeHeaders, Message, NO_HEADERS } from '../../../messaging/message.js';
import { after, attempt, inTurn, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { isStream } from '../../../messaging/streams.js';
import { propagation } from '../../../messaging/trace-context.js';
import { indexOfHeader } from '../headers.js';
import type { MediaType } from '../media-type.js';
import type { MultiValueMap } from '../multi-value-map.js';
import { HttpStatus } from '../status.js';
import { isCompressed } from './body.js';
import { type Call, orBadRequest } from './call.js';
import { postedForm } from './mapping.js';
import { payloadReader, type Reading } from './payload.js';
import { Refusal } from './refusal.js';
import { ownReply, sendReply, type Writing } from './reply.js';
import { RequestEntity, type Sources } from './request-entity.js';
import { RequestStream } from './stream-in.js';
import { rendered, type View } from './views.js';

export interface Viewing {
  /** Takes the reply, if there is one. */
  find(reply: Message | undefined): MaybePromise<View>;
  readonly replyKey: string;
  readonly errorsKey: string;
  readonly errorCode: string;
}

export interface EndpointSettings extends Reading, Writing {
  readonly expectsReply: boolean;
  readonly channels: GatewaySettings;
  readonly payload: Expression | undefined;
  readonly headers: readonly { readonly name: string; readonly expression: Expression }[];
  readonly variables: (sources: Sources) => Variables;
  /** An adapter's status, or a gateway's when there is no reply. */
  readonly status: Expression | undefined;
  readonly extractsPayload: boolean;
  readonly convertsExceptions: boolean;
  readonly viewing: Viewing | undefined;
}

export class Endpoint {
  running = false;
  readonly #gateway: InboundGateway;
  /** Takes a request that could not be made into a message straight to the error channel. */
  readonly #errorGateway: InboundGateway | undefined;
  readonly #read: ReturnType<typeof payloadReader>;
  /** What the servlet container assumes of a request, and writes into its Content-Type. */
  readonly #charset: string | undefined;

  constructor(
    private readonly settings: EndpointSettings,
    context: BuildContext,
  ) {
    const { errorChannel: requestChannel, requestTimeout, replyTimeout } = settings.channels;
    this.#gateway = new InboundGateway(context, { ...settings.channels, errorOnTimeout: true });
    this.#errorGateway =
      requestChannel &&
      new InboundGateway(context, { requestChannel, requestTimeout, replyTimeout, errorOnTimeout: true });
    this.#read = payloadReader(settings);
    this.#charset = settings.reactive ? undefined : UTF_8.name;
  }

  handle(call: Call): unknown {
    if (!this.running) {
      if (this.settings.reactive) throw new Refusal(503, STOPPED);
      return sendReply(call, this.settings, ownReply(503, STOPPED), STOPPED);
    }
    const given = orBadRequest(() => (void call.accept, call.contentType));
    const contentType = this.#charset === undefined || given?.charset ? given : given?.withCharset(this.#charset);
    return this.#read(call, given?.type === 'multipart' ? given : contentType, (body, fields) => {
      const entity = new RequestEntity(call, body, this.#charset);
      return this.#run({ call, entity, parameters: () => fields ?? this.#parameters(call) }, contentType);
    });
  }

  /** As on Tomcat, the fields of a form count only if the URL has no query. */
  #parameters(call: Call): MultiValueMap<unknown> {
    if (this.settings.reactive) return call.parameters(null);
    return (call.query === undefined ? postedForm(call) : undefined) ?? call.parameters('');
  }

  #run(sources: Sources, contentType: MediaType | undefined): Pending {
    let outcome: MaybePromise<Message | undefined>;
    try {
      outcome = this.#flow(sources, contentType);
    } catch (error) {
      return this.#failed(sources, error);
    }
    if (!(outcome instanceof Promise)) return this.#answer(sources, outcome);
    return outcome.then(
      (reply) => this.#answer(sources, reply),
      (error) => this.#failed(sources, error),
    );
  }

  #flow(sources: Sources, contentType: MediaType | undefined): MaybePromise<Message | undefined> {
    let request: MaybePromise<Message>;
    try {
      request = this.#message(sources, contentType);
    } catch (error) {
      return this.#unconverted(error);
    }
    if (!(request instanceof Promise)) return this.#send(this.#gateway, request);
    return request.then(
      (made) => this.#send(this.#gateway, made),
      (error) => this.#unconverted(error),
    );
  }

  #send(gateway: InboundGateway, request: Message): MaybePromise<Message | undefined> {
    return this.settings.expectsReply ? gateway.request(request) : after(gateway.send(request), () => undefined);
  }

  #unconverted(error: unknown): MaybePromise<Message | undefined> {
    const text = `${this.settings.channels.label} cannot make a message of the request: ${toError(error).message}`;
    const failure = new MessageConversionException(text, undefined, error);
    if (this.#errorGateway === undefined) throw failure;
    return this.#send(this.#errorGateway, new ErrorMessage(failure, NO_HEADERS));
  }

  #message(sources: Sources, contentType: MediaType | undefined): MaybePromise<Message> {
    const { mapper, payload, headers: extra, validate } = this.settings;
    const { call, entity } = sources;
    const raw = call.request.rawHeaders;
    // The flow gets the body decoded, so the header would be false, and might be echoed on the response.
    const decoded = entity.body !== null && isCompressed(call);
    const headers = mapper.toHeaders(decoded ? raw.toSpliced(indexOfHeader(raw, 'content-encoding'), 2) : raw);
    if (typeof headers.contentType === 'object') headers.contentType = contentType;
    const finish = (given: unknown): MaybePromise<Message> => {
      const chosen = given ?? entity.body ?? sources.parameters();
      const request = requestMessage(call, chosen, headers);
      propagation?.extract(request, (name) => call.request.headers[name]);
      return validate === undefined || chosen instanceof RequestStream
        ? request
        : after(validate(chosen), () => request);
    };
    if (payload === undefined && extra.length === 0) return finish(null);
    const variables = this.settings.variables(sources);
    return after(payload?.(entity, variables), (given) => {
      const evaluating = inTurn(extra, ({ name, expression }) =>
        after(expression(entity, variables), (value) =>
          value == null ? delete headers[name] : (headers[name] = value),
        ),
      );
      return after(evaluating, () => finish(given));
    });
  }

  #answer(sources: Sources, reply: Message | undefined): Pending {
    const { body } = sources.entity;
    if (!(body instanceof RequestStream) || isStream<unknown>(reply?.payload)) return this.#respond(sources, reply);
    return body.settled().then(() => this.#respond(sources, reply));
  }

  #respond({ call, entity }: Sources, reply: Message | undefined): Pending {
    const { settings } = this;
    const { viewing } = settings;
    if (reply !== undefined) {
      const content = settings.extractsPayload ? reply.payload : reply;
      if (viewing === undefined) return sendReply(call, settings, reply, content);
      return this.#render(call, entity, viewing.find(reply), { [viewing.replyKey]: content }, reply);
    }
    return after(settings.status?.(entity), (status) => {
      if (viewing === undefined) return call.send(HttpStatus.of(status ?? 200).code, []);
      return this.#render(call, entity, viewing.find(undefined), {}, ownReply(status, ''));
    });
  }

  #failed(sources: Sources, error: unknown): Pending {
    const { call, entity } = sources;
    const { settings } = this;
    const { viewing } = settings;
    if (error instanceof MessageTimeoutException && settings.expectsReply) {
      const text = `No reply received ${this.#errorGateway === undefined ? '' : 'from error channel '}within timeout`;
      return after(settings.status?.(entity), (status) => this.#respond(sources, ownReply(status ?? 500, text)));
    }
    if (viewing === undefined && !settings.convertsExceptions) throw error;
    call.host.runtime.reportFailure(error);
    const shown = publicFace(error);
    if (viewing === undefined) return sendReply(call, settings, new Message(shown, NO_HEADERS), shown);
    const view = attempt(
      () => viewing.find(undefined),
      () => {
        throw new Refusal(500, 'The request could not be handled.');
      },
    );
    return this.#render(
      call,
      entity,
      view,
      { [viewing.errorsKey]: [{ code: viewing.errorCode, ...shown }] },
      undefined,
    );
  }

  async #render(
    call: Call,
    entity: RequestEntity,
    view: MaybePromise<View>,
    model: Record<string, unknown>,
    reply: Message | undefined,
  ): Promise<void> {
    const page = rendered(await (await view)(model, entity), reply);
    await sendReply(call, this.settings, page, page.payload);
  }
}

const STOPPED = 'Endpoint is stopped';

function requestMessage(call: Call, payload: unknown, mapped: Record<string, unknown>): Message {
  const own = payload instanceof Message;
  const headers = own ? (mergeHeaders(mapped, payload.shared) as Record<string, unknown>) : mapped;
  headers.http_requestMethod = call.method;
  headers.http_requestUrl = call.url;
  if (call.principal !== undefined) headers.http_userPrincipal = call.principal;
  return new Message(own ? payload.payload : payload, headers);
}

/** What a client may know of a failure: its first cause, less any place in the context's files. */
function publicFace(error: unknown): { error: string; message: string } {
  const cause = causeChain(error).at(-1) as Error;
  const { name, message } = cause;
  // Their messages name this machine's files, or the hosts behind it.
  if (cause instanceof IOException || 'syscall' in cause) return { error: name, message: 'Input or output failed' };
  return { error: name, message: message.replace(/ \([^()]*:\d+:\d+\)/g, '') };
}
