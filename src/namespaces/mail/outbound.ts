import { refused, required } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { anyValue, charset, choice, integer, text, verbatim } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { beanWith } from '../../container/build/methods.js';
import type { Message } from '../../messaging/message.js';
import { fromMessage, SimpleMailMessage } from './compose.js';
import type { MimeMessage } from './mime/parts.js';
import { linkProperties } from './properties.js';
import { MailSender, TRANSPORTS } from './sender.js';
import { javaMailProperties, mailProperties, Session, session } from './session.js';

const account = {
  host: text('The SMTP server; by default, as the JavaMail properties say.'),
  port: integer('Its port; by default 25, or 465 with TLS from the start.', { min: -1, max: 65_535 }),
  username: text('Who logs in.'),
  password: verbatim('The password, or an OAuth2 token.'),
};

const mailSender = beanWith('send', 'A JavaMailSenderImpl, or a bean whose send(mail) takes each mail.');

interface Given {
  readonly host: string | undefined;
  readonly port: number | undefined;
  readonly username: string | undefined;
  readonly password: string | undefined;
}

const accountOf = ({ host, port = -1, username, password }: Given): ConstructorParameters<typeof MailSender>[0] => ({
  host,
  port: port > 0 ? port : undefined,
  user: username,
  password: password || undefined,
});

async function sendWith(sender: { send(mail: MimeMessage): unknown }, message: Message): Promise<void> {
  await sender.send(await fromMessage(message, sender instanceof MailSender ? sender.defaultEncoding : undefined));
}

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  summary: 'Sends each message as a mail: text is the body, and bytes are an attachment.',
  shape: 'adapter',
  advised: true,
  attributes: { ...account, 'mail-sender': mailSender, 'java-mail-properties': javaMailProperties },
  exclusive: [...Object.keys(account), 'java-mail-properties'].map((name) => ['mail-sender', name]),
  flow: { caption: 'host' },
  check(definition) {
    if (
      ['mail-sender', 'host', 'java-mail-properties'].some((name) => definition.has(name)) ||
      definition.unchecked.length > 0
    )
      return;
    throw new Problem('SI2005', 'this adapter has no server', 'Add host, mail-sender or java-mail-properties.');
  },
  link: (definition, linker) =>
    linkProperties(definition, linker, (written) => written['mail.transport.protocol'] ?? 'smtp'),
  handler(values, handling, context) {
    const sender =
      values['mail-sender'] ?? new MailSender(accountOf(values), new Session(values['java-mail-properties']), context);
    return handling.consuming((message) => sendWith(sender, message));
  },
});

export const outboundClasses = [
  builtin('JavaMailSenderImpl', {
    summary: 'Sends mail through an SMTP server.',
    properties: {
      ...account,
      protocol: choice(TRANSPORTS, 'With smtps, TLS from the start.'),
      javaMailProperties: mailProperties,
      session,
      defaultEncoding: charset('The charset of text; by default ASCII where that will do, else UTF-8.'),
      defaultFileTypeMap: refused('Remove it, and give each attachment a contentType.'),
    },
    create(values, context) {
      if (values.session !== undefined && values.javaMailProperties !== undefined) {
        throw new Problem(
          'SI2006',
          '"session" and "javaMailProperties" exclude each other',
          'Put the properties in the session.',
        );
      }
      const given = values.session ?? new Session(values.javaMailProperties);
      return new MailSender(
        { ...accountOf(values), protocol: values.protocol },
        given,
        context,
        values.defaultEncoding?.name,
      );
    },
  }),
  builtin('MailSendingMessageHandler', {
    summary: 'The outbound adapter, as a bean for a service activator.',
    arguments: { mailSender: required(mailSender) },
    create: (values) => ({ handleMessage: (_: unknown, message: Message) => sendWith(values.mailSender, message) }),
  }),
  builtin('SimpleMailMessage', {
    summary: 'A mail of plain text, as a payload or the template for one.',
    properties: {
      from: text('The sender.'),
      replyTo: text('Where answers go.'),
      to: anyValue('The recipients: a list, or text with commas.'),
      cc: anyValue('Who gets a copy.'),
      bcc: anyValue('Who gets a copy that the others do not see.'),
      subject: text('The subject.'),
      text: verbatim('The body.'),
    },
    create: (values) => new SimpleMailMessage(values),
  }),
];
