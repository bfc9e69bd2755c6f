// Hooks around a SOAP exchange, the same on the client and on the server.
import type { Attribute } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { beanOf, flag, text } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { maskSecrets } from '../../messaging/secrets.js';
import { SoapMessage } from './soap-message.js';

export class MessageContext {
  #response: SoapMessage | undefined;
  readonly #properties = new Map<string, unknown>();

  constructor(
    readonly request: SoapMessage,
    readonly side: 'client' | 'server',
    /** On the server, those of the request, in lower case. */
    readonly httpHeaders?: Readonly<Record<string, unknown>>,
  ) {}

  /** Asking for it makes an empty one, as in Spring. */
  get response(): SoapMessage {
    return (this.#response ??= new SoapMessage(this.request.version));
  }

  set response(response: SoapMessage) {
    this.#response = response;
  }

  /** On the server, these become headers of the request. */
  get properties(): Record<string, unknown> {
    return Object.fromEntries(this.#properties);
  }

  hasResponse(): boolean {
    return this.#response !== undefined;
  }

  getProperty(name: string): unknown {
    return this.#properties.get(name);
  }

  setProperty(name: string, value: unknown): void {
    this.#properties.set(name, value);
  }
}

const HOOKS = ['handleRequest', 'handleResponse', 'handleFault', 'afterCompletion', 'understands'];

/** Names one interceptor, or a list of them. */
export function interceptors(summary: string): Attribute<object | undefined> {
  const is = (value: unknown): value is object =>
    [value].flat().every((each) => HOOKS.some((hook) => hasMethod(each, hook)));
  return beanOf('a bean with a handleRequest, handleResponse or handleFault method', is, summary);
}

export const listed = (bean: object | undefined): object[] => (bean === undefined ? [] : ([bean].flat() as object[]));

/**
 * Runs `exchange` unless an interceptor returns false or gives a response of its own. Responses pass the interceptors
 * that saw the request, in reverse.
 */
export async function intercept(
  chain: readonly object[],
  context: MessageContext,
  exchange: () => Promise<void>,
): Promise<void> {
  const passes = async (each: object, hook: string, ...rest: unknown[]): Promise<boolean> =>
    !hasMethod(each, hook) || (await each[hook]?.(context, ...rest)) !== false;
  const entered: object[] = [];
  let failure: unknown = null;
  try {
    let goesOn = true;
    for (const each of chain) {
      entered.unshift(each);
      if (!(goesOn = await passes(each, 'handleRequest'))) break;
    }
    if (goesOn && !context.hasResponse()) await exchange();
    if (!context.hasResponse()) return;
    const hook = context.response.hasFault() ? 'handleFault' : 'handleResponse';
    for (const each of entered) if (!(await passes(each, hook))) break;
  } catch (error) {
    throw (failure = error);
  } finally {
    for (const each of entered) await passes(each, 'afterCompletion', failure);
  }
}

export const interceptorClasses = (['PayloadLoggingInterceptor', 'SoapEnvelopeLoggingInterceptor'] as const).map(
  (name) =>
    builtin(name, {
      summary: `Logs each ${name === 'PayloadLoggingInterceptor' ? 'payload' : 'envelope'} at the debug level.`,
      properties: {
        loggerName: text('The "logger" field of its lines.'),
        logRequest: flag(true, 'Whether requests are logged.'),
        logResponse: flag(true, 'Whether responses are logged.'),
        logFault: flag(true, 'Whether faults are logged.'),
      },
      create(values, { runtime: { log } }) {
        const write = (wanted: boolean, kind: string, message: SoapMessage): void => {
          if (!wanted || !log.isLevelEnabled('debug')) return;
          const xml = String(name === 'PayloadLoggingInterceptor' ? message.payload : message);
          const masked = maskSecrets(xml).replace(/(<(?:[\w.-]+:)?password\b[^>]*>)[^<]+/gi, '$1******');
          log.debug({ logger: values.loggerName }, `${kind}: ${masked}`);
        };
        return {
          handleRequest: ({ request }: MessageContext) => write(values.logRequest, 'Request', request),
          handleResponse: ({ response }: MessageContext) => write(values.logResponse, 'Response', response),
          handleFault: ({ response }: MessageContext) => write(values.logFault, 'Fault', response),
        };
      },
    }),
);
