// Between a message's payload and the body of an envelope, with or without a marshaller.
import type { Values } from '../../config/attribute.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { flag } from '../../config/kinds.js';
import type { Log } from '../../messaging/log.js';
import {
  isUnmarshaller,
  type Marshaller,
  marshaller,
  type Unmarshaller,
  unmarshaller,
} from '../../protocols/xml/index.js';
import type { SoapMessage } from './soap-message.js';

export const marshalling = {
  marshaller: marshaller('Writes payloads as XML, and reads them too unless there is an unmarshaller.'),
  unmarshaller: unmarshaller('Reads payloads from XML.'),
  'extract-payload': flag(true, 'With false and no marshaller, the payload that arrives is the whole SOAP message.'),
};

export function checkMarshalling(definition: Definition): void {
  if (definition.has('unmarshaller') && !definition.has('marshaller')) {
    const fix = 'Add "marshaller"; one bean may be both.';
    throw new Problem('SI2005', '"unmarshaller" needs a marshaller', fix, definition.at('unmarshaller'));
  }
}

export interface Marshallers {
  readonly marshaller: Marshaller;
  readonly unmarshaller: Unmarshaller;
}

export function marshallersOf(values: Omit<Values<typeof marshalling>, 'extract-payload'>): Marshallers | undefined {
  const { marshaller, unmarshaller = marshaller } = values;
  if (marshaller === undefined) return undefined;
  if (isUnmarshaller(unmarshaller)) return { marshaller, unmarshaller };
  throw new Problem('SI2012', 'the marshaller has no unmarshal method', 'Give it one, or add "unmarshaller".');
}

/** For when only the body goes on, and no mapper has put the attachments in a header. */
export function warnOfAttachments({ attachments }: SoapMessage, label: string, log: Log): void {
  if (!attachments.some((each) => 'content' in each)) return;
  log.warn({}, `${label} dropped ${attachments.length} attachment(s); a SoapAttachmentsHeaderMapper would keep them`);
}
