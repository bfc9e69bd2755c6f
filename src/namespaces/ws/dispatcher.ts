// The SOAP side of the HTTP server: it takes every POST that no HTTP endpoint's path claims.
import type { BuildContext } from '../../config/build-context.js';
import { hasMethod } from '../../container/build/methods.js';
import { isStreamed } from '../../protocols/http/client/request-factory.js';
import { access } from '../../protocols/http/server/access.js';
import { bodyChunks } from '../../protocols/http/server/body.js';
import type { Call } from '../../protocols/http/server/call.js';
import { Mapping } from '../../protocols/http/server/mapping.js';
import { PathPattern } from '../../protocols/http/server/path-pattern.js';
import { Refusal } from '../../protocols/http/server/refusal.js';
import { notFound } from '../../protocols/http/server/routes.js';
import { httpServer } from '../../protocols/http/server/server.js';
import type { Element } from '../../protocols/xml/index.js';
import { deleteFiles } from './attachments.js';
import { TooLargeException } from './budget.js';
import { MessageFactory } from './client-beans.js';
import { InvalidXmlException, SoapMessageCreationException } from './errors.js';
import { faultElement, QName } from './fault.js';
import { intercept, MessageContext } from './interceptors.js';
import { BrokenMimeException } from './mime.js';
import { byOwnPath, type Endpoint, EndpointMapping, type FaultDefinition, FaultMapping, Wsdl } from './server-beans.js';
import { SoapMessage } from './soap-message.js';
import { SOAP_11, type SoapVersion } from './version.js';
import { readSoap, writeSoap } from './wire.js';

/** The client learns nothing of the failure itself, which goes to the log. */
const FAILED = 'Failed to process a WebService message';
const NOT_UNDERSTOOD = 'One or more mandatory SOAP header blocks not understood';
const OPEN_ELSEWHERE =
  'A SOAP gateway answers on every path, and only some are protected. To protect it, add /** to the paths, or map it with a UriEndpointMapping';

interface Chosen {
  readonly endpoint: Endpoint;
  readonly interceptors: readonly object[];
}

/** For `context.service`. */
export const soapDispatcher = (context: BuildContext): Dispatcher => new Dispatcher(context);

class Dispatcher {
  /** Each gateway, with its id. */
  readonly gateways = new Map<Endpoint, string | undefined>();
  #version: SoapVersion = SOAP_11;
  #mappings: EndpointMapping[] = [];
  #faults: FaultMapping[] = [];

  constructor(context: BuildContext) {
    const { routes } = context.service(httpServer);
    const route = (path: string, method: string, handle: (call: Call) => unknown): void =>
      routes.add({
        label: 'the SOAP gateways',
        paths: [new PathPattern(path)],
        mapping: new Mapping({ methods: [method] }),
        handle,
      });
    route('/**', 'POST', (call) => this.#handle(call));
    context.wire(() => {
      for (const [{ names }, bean] of context.beans()) {
        if (bean instanceof EndpointMapping) this.#mappings.push(bean);
        else if (bean instanceof FaultMapping) this.#faults.push(bean);
        else if (bean instanceof MessageFactory && names.includes('messageFactory')) this.#version = bean.version;
        else if (bean instanceof Wsdl && names[0] !== undefined) {
          route(`/${names[0]}.wsdl`, 'GET', (call) => call.send(200, ['Content-Type', 'text/xml'], bean.content));
        }
      }
      for (const beans of [this.#mappings, this.#faults]) beans.sort((a, b) => a.order - b.order || 0);
      if (this.#mappings.length === 0) this.#mappings.push(this.#impliedMapping());
      if (context.service(access).isPartial && this.#mappings.some(({ answersAnywhere }) => answersAnywhere)) {
        context.runtime.log.warn({}, OPEN_ELSEWHERE);
      }
    });
  }

  /** Spring keeps its mappings in the servlet's own file, which often is not at hand. */
  #impliedMapping(): EndpointMapping {
    const mapping = new EndpointMapping(byOwnPath);
    for (const [gateway, id] of this.gateways) {
      if (this.gateways.size === 1) mapping.fallback = gateway;
      else if (id !== undefined) mapping.endpoints.set(`/${id}`, gateway);
    }
    return mapping;
  }

  #choose(request: SoapMessage, call: Call): Chosen {
    for (const mapping of this.#mappings) {
      const endpoint = mapping.find(request, call);
      if (endpoint !== undefined) return { endpoint, interceptors: mapping.interceptors };
    }
    throw notFound();
  }

  async #handle(call: Call): Promise<void> {
    const request = await this.#read(call);
    const { endpoint, interceptors } = this.#choose(request, call);
    const context = new MessageContext(request, 'server', call.request.headers);
    if (call.principal !== undefined) context.setProperty('http_userPrincipal', call.principal);
    const puzzling = notUnderstood(request, interceptors);
    let invoked = false;
    const invoke = async (): Promise<void> => {
      if (hasMethod(endpoint, 'isRunning') && !endpoint.isRunning()) {
        context.response = this.#fault({ code: 'SERVER', reason: '503 Service Unavailable' });
        return;
      }
      invoked = true;
      try {
        await endpoint.invoke(context);
      } catch (error) {
        context.response = this.#failure(error, call);
      }
    };
    if (puzzling.length > 0) context.response = this.#mustUnderstand(puzzling);
    else {
      await intercept(interceptors, context, invoke).catch((error) => (context.response = this.#failure(error, call)));
    }
    if (!invoked) deleteFiles(request.attachments);
    if (!context.hasResponse()) return call.send(202, []);
    const { response } = context;
    try {
      await respond(call, response);
    } catch (error) {
      if (call.response.headersSent) throw error;
      return respond(call, this.#failure(error, call));
    }
    if (endpoint.store?.settings.deleteOutgoingReplyFiles) deleteFiles(response.attachments, request.attachments);
  }

  async #read(call: Call): Promise<SoapMessage> {
    const { headers } = call.request;
    const { maxBodySize, maxUploadSize } = call.host;
    const contentType = headers['content-type'];
    const body = bodyChunks(call, /^multipart\//i.test(contentType ?? '') ? maxUploadSize : maxBodySize);
    const incoming = { contentType, action: headers.soapaction?.toString(), body, limit: maxBodySize };
    try {
      return await readSoap(incoming, this.#version, (request) => this.#choose(request, call).endpoint.store);
    } catch (error) {
      if (error instanceof InvalidXmlException)
        throw new Refusal(400, 'The body is not well-formed XML, or has a DTD.');
      if (error instanceof TooLargeException) throw new Refusal(413, `The request is refused: ${error.message}.`);
      if (!(error instanceof SoapMessageCreationException)) throw error;
      throw new Refusal(
        error instanceof BrokenMimeException ? 400 : 500,
        `The request is not a SOAP message: ${error.message}.`,
      );
    } finally {
      await body.return();
    }
  }

  #failure(error: unknown, { host: { runtime } }: Call): SoapMessage {
    const mapped = this.#faults.map((mapping) => mapping.find(error)).find(Boolean);
    if (mapped === undefined) runtime.reportFailure(error);
    else runtime.logError(error, 'Answered with a mapped fault');
    return this.#fault(mapped ?? { code: 'SERVER' });
  }

  #fault({ code, reason = FAILED, language }: FaultDefinition): SoapMessage {
    const response = new SoapMessage(this.#version);
    response.soapBody.appendChild(faultElement(this.#version, code, reason, language));
    return response;
  }

  #mustUnderstand(headers: readonly Element[]): SoapMessage {
    const response = this.#fault({ code: 'MustUnderstand', reason: NOT_UNDERSTOOD });
    const { namespace, prefix } = this.#version;
    for (const header of this.#version === SOAP_11 ? [] : headers) {
      const note = response.addHeaderElement(new QName(namespace, 'NotUnderstood', prefix));
      const own = header.prefix === null || header.prefix === prefix ? 'ns0' : header.prefix;
      if (header.namespaceURI !== null) note.declare(own, header.namespaceURI);
      note.setAttribute('qname', header.namespaceURI === null ? header.localName : `${own}:${header.localName}`);
    }
    return response;
  }
}

function notUnderstood({ soapHeader, version }: SoapMessage, interceptors: readonly object[]): Element[] {
  return soapHeader.children.filter(
    (header) =>
      /^(1|true)$/.test(header.getAttributeNS(version.namespace, 'mustUnderstand').trim()) &&
      version.ownRoles.includes(header.getAttributeNS(version.namespace, version.role)) &&
      !interceptors.some((each) => hasMethod(each, 'understands') && each.understands(header) === true),
  );
}

/** Resolves once all of the response is handed to the network, or the client has gone. */
async function respond(call: Call, message: SoapMessage): Promise<void> {
  const { contentType, body } = await writeSoap(message);
  const isSenders = message.version !== SOAP_11 && message.faultCode?.localPart === 'Sender';
  const status = !message.hasFault() ? 200 : isSenders ? 400 : 500;
  const headers = ['Content-Type', contentType.replace('; charset', ';charset')];
  if (call.isOver) return;
  if (!isStreamed(body)) return call.send(status, headers, body);
  call.start(status, body.length === undefined ? headers : [...headers, 'Content-Length', String(body.length)]);
  for await (const chunk of body.chunks) {
    await call.write(chunk);
    if (call.isOver) return;
  }
  call.response.end();
}
