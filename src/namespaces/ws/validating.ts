import { withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { flag, listOf, resource, text } from '../../config/kinds.js';
import { Element, openSchema } from '../../protocols/xml/index.js';
import { WebServiceValidationException } from './errors.js';
import { faultElement } from './fault.js';
import type { MessageContext } from './interceptors.js';
import { detached, type SoapMessage } from './soap-message.js';
import { SOAP_11 } from './version.js';

const SPRING_WS = 'http://springframework.org/spring-ws';

/** Spring has one class of this name for the server, and another for the client. */
export const validatingInterceptor = builtin('PayloadValidatingInterceptor', {
  summary: 'Checks payloads against a schema. A bad request gets a fault on a server, and is a failure on a client.',
  properties: {
    schema: resource('The schema.'),
    schemas: listOf(resource('Several schemas.')),
    validateRequest: flag(true, 'Whether requests are checked.'),
    validateResponse: flag(false, 'Whether responses are checked. A server logs a bad one, and still sends it.'),
    faultStringOrReason: withDefault('Validation error', text('The reason of the fault.')),
    addValidationErrorDetail: flag(true, 'Whether the fault lists what is wrong.'),
  },
  async create(values, context) {
    const files = [values.schema ?? [], values.schemas ?? []].flat();
    if (files.length === 0) throw new Problem('SI2005', 'there is no schema', 'Set "schema" or "schemas".');
    const schema = await openSchema(files, context.resources.inputs);
    context.onDestroy(() => schema.dispose());
    const flawsOf = ({ payload }: SoapMessage): string[] =>
      payload === null ? [] : schema.validate(detached(payload)).map(({ message }) => message);

    const refuse = ({ response }: MessageContext, flaws: readonly string[]): void => {
      const { version, soapBody } = response;
      const fault = soapBody.appendChild(faultElement(version, 'CLIENT', values.faultStringOrReason));
      if (!values.addValidationErrorDetail) return;
      const detail =
        version === SOAP_11 ? new Element('detail') : new Element(`${version.prefix}:Detail`, version.namespace);
      for (const flaw of flaws)
        detail.appendChild(new Element('spring-ws:ValidationError', SPRING_WS)).textContent = flaw;
      fault.appendChild(detail);
    };

    return {
      handleRequest(messages: MessageContext): boolean {
        const flaws = values.validateRequest ? flawsOf(messages.request) : [];
        if (flaws.length === 0) return true;
        if (messages.side === 'client')
          throw new WebServiceValidationException(`the request is not valid: ${flaws.join('; ')}`);
        refuse(messages, flaws);
        return false;
      },
      handleResponse({ response, side }: MessageContext): void {
        const flaws = values.validateResponse ? flawsOf(response) : [];
        if (flaws.length === 0) return;
        const failure = new WebServiceValidationException(`the response is not valid: ${flaws.join('; ')}`);
        if (side === 'client') throw failure;
        context.runtime.logError(failure);
      },
    };
  },
});
