import { Readable } from 'node:stream';
import { IOException } from '../../messaging/exceptions.js';
import type { RequestFactory } from '../../protocols/http/client/request-factory.js';
import { describeTarget, type Target } from '../../protocols/http/client/uri-template.js';
import { firstHeader } from '../../protocols/http/headers.js';
import { HttpStatus } from '../../protocols/http/status.js';
import { type AttachmentStore, deleteFiles } from './attachments.js';
import type { TemplateSettings } from './client-beans.js';
import { SoapFaultClientException, WebServiceIOException, WebServiceTransportException } from './errors.js';
import { intercept, listed, MessageContext } from './interceptors.js';
import type { SoapMessage } from './soap-message.js';
import { SOAP_11 } from './version.js';
import { once, quoted, readSoap, writeSoap } from './wire.js';

/** What Java's SOAP stack has always sent, and so what services have been tested with. */
const ALSO_ACCEPTED = 'text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2';

export class SoapClient {
  readonly #interceptors: readonly object[];

  constructor(
    private readonly factory: RequestFactory,
    private readonly settings: TemplateSettings,
    private readonly store: AttachmentStore | undefined,
  ) {
    this.#interceptors = listed(settings.interceptors);
  }

  /** Gives the response, or undefined if there is none or the resolver has taken its fault. */
  async exchange(target: Target, request: SoapMessage): Promise<SoapMessage | undefined> {
    const { checkConnectionForFault = true, faultMessageResolver } = this.settings;
    const context = new MessageContext(request, 'client');
    let status: number | undefined;
    const send = async (): Promise<void> => {
      try {
        status = await this.#send(target, context);
      } catch (error) {
        if (!(error instanceof IOException)) throw error;
        throw new WebServiceIOException(`POST ${describeTarget(target)} failed: ${error.message}`, error);
      }
    };
    try {
      await intercept(this.#interceptors, context, send);
      if (!context.hasResponse()) return undefined;
      const { response } = context;
      if (!response.hasFault() || (checkConnectionForFault && status !== undefined && status < 300)) return response;
      if (faultMessageResolver === undefined) throw new SoapFaultClientException(response);
      await faultMessageResolver.resolveFault(response);
      return undefined;
    } catch (error) {
      if (context.hasResponse()) deleteFiles(context.response.attachments);
      throw error;
    }
  }

  async #send(target: Target, context: MessageContext): Promise<number> {
    const { version, soapAction } = context.request;
    const { contentType, body } = await writeSoap(context.request);
    const headers = ['Content-Type', contentType, 'Accept', `${version.contentType}, ${ALSO_ACCEPTED}`];
    headers.push('Cache-Control', 'no-cache', 'Pragma', 'no-cache');
    if (version === SOAP_11) headers.push('SOAPAction', quoted(soapAction));
    const response = await this.factory.send({ method: 'POST', target, headers, body }, 'stream');
    const { status } = response;
    const stream = response.body instanceof Readable ? response.body : Readable.from(once(response.body));
    try {
      const type = firstHeader(response.headers, 'content-type');
      const mayBeFault = (status === 500 || (status === 400 && version !== SOAP_11)) && /xml/i.test(type ?? '');
      const failure = (): Error =>
        new WebServiceTransportException(`${HttpStatus.of(status).reasonPhrase} [${status}]`);
      const checked = status >= 300 && this.settings.checkConnectionForError !== false;
      if (checked && !mayBeFault) throw failure();
      const content = status === 202 || status === 204 ? undefined : await unlessEmpty(stream);
      if (content !== undefined) {
        const incoming = { contentType: type, body: content, limit: this.factory.receiving.maxResponseSize };
        context.response = await readSoap(incoming, version, () => this.store);
      }
      if (checked && !(context.hasResponse() && context.response.hasFault())) throw failure();
      return status;
    } finally {
      stream.destroy();
    }
  }
}

/** A chunked response says nothing of its length, so only its first read can tell. */
async function unlessEmpty(stream: Readable): Promise<AsyncIterable<Buffer> | undefined> {
  const chunks = stream[Symbol.asyncIterator]() as AsyncIterableIterator<Buffer>;
  const first = await chunks.next();
  if (first.done === true || first.value.length === 0) return undefined;
  return (async function* () {
    yield first.value;
    yield* chunks;
  })();
}
