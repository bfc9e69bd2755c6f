import { withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { charset } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { transforming } from '../../container/build/transforming.js';
import { describe } from '../../expression/index.js';
import type { Charset } from '../../messaging/charset.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { type Message, message } from '../../messaging/message.js';
import { standardHeaders } from './headers.js';
import { MimeMessage } from './mime/parts.js';

const attributes = { charset: withDefault('UTF-8', charset('How the bytes of a multipart become text.')) };

/** As in Spring, the result has the mail's headers, and none of the request's. */
function toText(mail: unknown, partsCharset: Charset): Message {
  if (!(mail instanceof MimeMessage))
    throw new IllegalArgumentException(`the payload is ${describe(mail)}, not a mail`);
  const { content } = mail;
  if (Buffer.isBuffer(content))
    throw new IllegalArgumentException(`a mail of the type ${mail.contentType} is not text`);
  return message(typeof content === 'string' ? content : partsCharset.decode(content.raw), standardHeaders(mail));
}

const summary = 'Turns a mail into its text, with its addresses and subject as headers.';

export const mailToStringTransformer = consumer('mail-to-string-transformer', {
  summary,
  attributes,
  handler: (values, handling) => transforming(handling, ({ payload }) => toText(payload, values.charset)),
});

export const transformerClass = builtin('MailToStringTransformer', {
  summary,
  properties: attributes,
  create: (values) => ({ transform: (payload: unknown) => toText(payload, values.charset) }),
});
