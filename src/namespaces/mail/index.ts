import { builtin } from '../../config/builtin.js';
import type { Namespace } from '../../config/vocabulary.js';
import { JavaType } from '../../expression/index.js';
import { SimpleMailMessage } from './compose.js';
import { errorTypes } from './errors.js';
import { DefaultMailHeaderMapper, enricher, MailHeaders } from './headers.js';
import { eventTypes, imapIdleChannelAdapter } from './idle.js';
import { inboundChannelAdapter } from './inbound.js';
import { InternetAddress } from './mime/addresses.js';
import { Flag, Flags } from './mime/flags.js';
import { MimeMessage, MimeMultipart, MimePart, RecipientType } from './mime/parts.js';
import { outboundChannelAdapter, outboundClasses } from './outbound.js';
import { sessionClass } from './session.js';
import { mailToStringTransformer, transformerClass } from './transformer.js';

const JAKARTA = {
  Message: MimeMessage,
  'internet.MimeMessage': MimeMessage,
  Multipart: MimeMultipart,
  'internet.MimeMultipart': MimeMultipart,
  Part: MimePart,
  BodyPart: MimePart,
  'internet.MimeBodyPart': MimePart,
  'internet.InternetAddress': InternetAddress,
  Flags,
  Flags$Flag: Flag,
  'Flags.Flag': Flag,
  Message$RecipientType: RecipientType,
  'Message.RecipientType': RecipientType,
};

export const namespace: Namespace = {
  elements: [inboundChannelAdapter, imapIdleChannelAdapter, outboundChannelAdapter, enricher, mailToStringTransformer],
  classes: [
    ...outboundClasses,
    sessionClass,
    transformerClass,
    builtin('DefaultMailHeaderMapper', {
      summary: 'Gives the mail_ headers of a received mail.',
      create: () => new DefaultMailHeaderMapper(),
    }),
  ],
  types: [
    JavaType.of('org.springframework.integration.mail.MailHeaders', MailHeaders),
    JavaType.of('org.springframework.mail.SimpleMailMessage', SimpleMailMessage),
    ...Object.entries(JAKARTA).map(([name, exported]) => JavaType.of(`jakarta.mail.${name}`, exported)),
    ...errorTypes,
    ...eventTypes,
  ],
};
