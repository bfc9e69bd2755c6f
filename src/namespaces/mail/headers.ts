// The mail_ headers: their names, their enricher, and how a received mail gives them.
import { headerEnricher, namedHeader } from '../../container/build/header-enricher.js';
import type { HeaderValues } from '../../messaging/message.js';
import { setOwn } from '../../messaging/message.js';
import { Flags } from './mime/flags.js';
import type { MimeMessage } from './mime/parts.js';

export const MailHeaders = {
  PREFIX: 'mail_',
  SUBJECT: 'mail_subject',
  TO: 'mail_to',
  CC: 'mail_cc',
  BCC: 'mail_bcc',
  FROM: 'mail_from',
  REPLY_TO: 'mail_replyTo',
  MULTIPART_MODE: 'mail_multipartMode',
  ATTACHMENT_FILENAME: 'mail_attachmentFilename',
  CONTENT_TYPE: 'mail_contentType',
  RAW_HEADERS: 'mail_raw',
  FLAGS: 'mail_flags',
  LINE_COUNT: 'mail_lineCount',
  RECEIVED_DATE: 'mail_receivedDate',
  SIZE: 'mail_size',
  EXPUNGED: 'mail_expunged',
} as const;

export const enricher = headerEnricher('Sets the headers that say how a message is sent as a mail.', [
  namedHeader('subject', MailHeaders.SUBJECT, 'The subject.'),
  namedHeader('to', MailHeaders.TO, 'The recipients: a list, or text with commas.'),
  namedHeader('cc', MailHeaders.CC, 'Who gets a copy.'),
  namedHeader('bcc', MailHeaders.BCC, 'Who gets a copy that the others do not see.'),
  namedHeader('from', MailHeaders.FROM, 'The sender.'),
  namedHeader('reply-to', MailHeaders.REPLY_TO, 'Where answers go.'),
  namedHeader('content-type', MailHeaders.CONTENT_TYPE, 'The type of a text payload, such as text/html.'),
  namedHeader('attachment-filename', MailHeaders.ATTACHMENT_FILENAME, 'The name under which bytes are attached.'),
  namedHeader('multipart-mode', MailHeaders.MULTIPART_MODE, 'For an attachment: 1 or 3 for mixed, 2 for related.'),
]);

export function standardHeaders(mail: MimeMessage): HeaderValues {
  const recipients = (type: string): string[] => mail.getRecipients(type)?.map(String) ?? [];
  return {
    [MailHeaders.FROM]: mail.from?.join(',') ?? '',
    [MailHeaders.TO]: recipients('To'),
    [MailHeaders.CC]: recipients('Cc'),
    [MailHeaders.BCC]: recipients('Bcc'),
    [MailHeaders.REPLY_TO]: mail.replyTo?.join(',') ?? '',
    [MailHeaders.SUBJECT]: mail.subject,
  };
}

export class DefaultMailHeaderMapper {
  toHeaders(mail: MimeMessage): HeaderValues {
    const raw: Record<string, string[]> = {};
    for (const { name, value } of mail.allHeaders) {
      if (Object.hasOwn(raw, name)) raw[name]?.push(value);
      else setOwn(raw, name, [value]);
    }
    return {
      ...standardHeaders(mail),
      [MailHeaders.RAW_HEADERS]: raw,
      [MailHeaders.FLAGS]: new Flags(mail.flags),
      [MailHeaders.LINE_COUNT]: mail.lineCount > 0 ? mail.lineCount : null,
      [MailHeaders.RECEIVED_DATE]: mail.receivedDate,
      [MailHeaders.SIZE]: mail.size > 0 ? mail.size : null,
      [MailHeaders.EXPUNGED]: mail.expunged,
      [MailHeaders.CONTENT_TYPE]: mail.contentType,
    };
  }
}
