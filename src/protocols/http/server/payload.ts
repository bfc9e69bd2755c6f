// From the body of a request to what its expressions call `body`.
import { JavaType } from '../../../expression/index.js';
import { toError } from '../../../messaging/failures.js';
import { after, attempt, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { isStream } from '../../../messaging/streams.js';
import { BYTES, type Converter, STRING } from '../converters.js';
import { APPLICATION_OCTET_STREAM, type MediaType, MULTIPART_FORM_DATA } from '../media-type.js';
import { MultiValueMap } from '../multi-value-map.js';
import { readBody } from './body.js';
import type { Call } from './call.js';
import { postedForm } from './mapping.js';
import { Refusal } from './refusal.js';
import { RequestStream, streamOf } from './stream-in.js';
import { type FormReader, isFormReader, type Uploads } from './uploads.js';

export interface Reading {
  readonly reactive: boolean;
  readonly type: JavaType | undefined;
  readonly converters: readonly Converter[];
  readonly uploads: Uploads;
  readonly validate: ((payload: unknown) => Pending) | undefined;
}

/** Takes the body, or null, and the fields of a multipart request. */
export type WithBody = (body: unknown, fields?: MultiValueMap) => unknown;

const BODILESS = new Set(['GET', 'HEAD', 'DELETE', 'OPTIONS', 'TRACE']);

/** As a `request-payload-type`, these ask for the body as an async iterable. */
export const streamTypes = ['reactor.core.publisher.Flux', 'org.reactivestreams.Publisher'].map(
  (name) =>
    new JavaType(name, {
      is: isStream,
      statics: {
        just: (...items: unknown[]) => streamOf(items),
        fromIterable: streamOf,
        empty: () => streamOf([]),
      },
    }),
);

export function payloadReader(reading: Reading): (call: Call, given: MediaType | undefined, next: WithBody) => unknown {
  const { reactive, converters, validate } = reading;
  const streams = streamTypes.some((type) => type === reading.type);
  return (call, contentType = APPLICATION_OCTET_STREAM, next) => {
    if (BODILESS.has(call.method)) return next(null);
    // WebFlux reads a form as one, whatever type is asked for.
    const anyForm = reactive && converters.find((each) => isFormReader(each) && each.canRead(BYTES, contentType));
    if (streams && !anyForm) return next(new RequestStream(call, contentType, (item) => validate?.(item)));
    const type = reading.type ?? (contentType.type === 'text' ? STRING : BYTES);
    const converter = anyForm || converters.find((each) => each.canRead(type, contentType));
    if (converter === undefined) {
      throw new Refusal(
        reactive ? 415 : 500,
        `A body of type ${String(contentType.without('charset'))} cannot be read here.`,
      );
    }
    const isForm = isFormReader(converter);
    if (isForm && MULTIPART_FORM_DATA.includes(contentType))
      return readParts(call, contentType, converter, reading, next);
    return readBody(call, (bytes) => {
      if (reactive && bytes.length === 0) return next(null);
      const posted = isForm && !reactive && call.query === undefined ? postedForm(call) : undefined;
      return after(posted ?? attempt(() => converter.read(bytes, type, contentType), unreadable), next);
    });
  };
}

function unreadable(error: unknown): never {
  // A converter's own words could say anything about the server, so only those of the parsers are passed on.
  const reason = error instanceof SyntaxError || error instanceof URIError ? `: ${toError(error).message}` : '';
  throw new Refusal(400, `The body cannot be read${reason}.`);
}

async function readParts(
  call: Call,
  type: MediaType,
  reader: FormReader,
  reading: Reading,
  next: WithBody,
): Promise<unknown> {
  const { readMultipart } = await import('./multipart.js');
  const { fields, files } = await readMultipart(call, type, reading.uploads);
  if (!reading.reactive) addAll(fields, call.parameters(''));
  const parts = addAll(new MultiValueMap<unknown>(), fields);
  for (const file of files) parts.add(file.name, await reader.readFile(file));
  return next(parts, fields);
}

function addAll<V>(target: MultiValueMap<V>, source: MultiValueMap<V>): MultiValueMap<V> {
  for (const [name, values] of source) for (const value of values) target.add(name, value);
  return target;
}

/** Spring's `Validator`: it notes what is wrong on the `errors` that it is given, or just returns false. */
export function validation(
  check: (payload: unknown, errors: object) => MaybePromise<unknown>,
): (payload: unknown) => Pending {
  return (payload) => {
    const found: string[] = [];
    const errors = {
      reject: (code: string, text = code) => void found.push(text),
      rejectValue: (field: string, code: string, text = code) => void found.push(`${field}: ${text}`),
      hasErrors: () => found.length > 0,
    };
    return after(check(payload, errors), (verdict) => {
      if (found.length === 0 && verdict !== false) return;
      throw new Refusal(
        400,
        found.length === 0 ? 'The request is not valid.' : `The request is not valid: ${found.join('; ')}`,
      );
    });
  };
}
