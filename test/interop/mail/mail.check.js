// si-run and the real Spring Integration run the same XML, on equal mailboxes of one Dovecot and on one SMTP server.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { utimesSync } from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { buildJava } from '../../../scripts/java.js';
import { mail, MIXED, withDovecot } from '../../namespaces/mail/support.js';
import { start } from '../../support/context.js';
import { beans, folderWith } from '../../support/files.js';
import { needs, program } from '../../support/servers/needs.js';
import { eventually } from '../../support/servers/process.js';
import { startSmtp } from '../../support/servers/smtp.js';

const MAILS = [
  mail('Plain', 'one\r\ntwo\r\n'),
  mail('=?ISO-8859-1?Q?Gr=FC=DFe?=\r\n aus Bern', 'S=FC=DF\r\n', {
    From: '=?UTF-8?B?WsO8cmljaA==?= <z@example.test>',
    To: '"Stores, East" <e@example.test>, w@example.test (West)',
    Cc: 'c@example.test',
    'Reply-To': 'r@example.test, s@example.test',
    'Message-ID': '<1@example.test>',
    'Content-Type': 'text/html; charset=ISO-8859-1',
    'Content-Transfer-Encoding': 'quoted-printable',
  }),
  mail(undefined, Buffer.from('1b2442467c4b5c1b28420d0a', 'hex'), {
    To: 'nobody:;',
    'Content-Type': 'text/plain; charset=ISO-2022-JP',
  }),
  MIXED,
];
const BINARY = mail('Picture', 'AP8K\r\n', {
  'Content-Type': 'image/png; name=a.png',
  'Content-Transfer-Encoding': 'base64',
});

const MEMBERS = [
  ...[
    'subject',
    'from',
    'from[0].personal',
    'from[0].address',
    'replyTo',
    'sender',
    'allRecipients',
    'sentDate',
    'receivedDate',
  ],
  ...[
    'messageID',
    'contentType',
    'encoding',
    'fileName',
    'disposition',
    'size',
    'lineCount',
    'flags',
    'folder.fullName',
  ],
  ...["getHeader('To')", "isMimeType('text/*')", 'getRecipients(T(jakarta.mail.Message$RecipientType).CC)'],
  "isMimeType('multipart/*') ? {content.count, content.preamble, content.getBodyPart(0).content.getBodyPart(0).content} : content",
  "isMimeType('multipart/*') ? {content.getBodyPart(1).fileName, content.getBodyPart(1).size, content.getBodyPart(2).content.subject} : null",
];

/** What comes after each source. Without a mapper or `simple-content`, Spring cannot read parts once the folder is closed. */
const WAYS = {
  members: {
    step: `<int:transformer expression="{payload}.![{${MEMBERS.map((each, at) => `m${at}: (${each})`).join(', ')}}][0]"/>`,
  },
  text: { step: '<int-mail:mail-to-string-transformer/>' },
  mapped: { step: '<int:transformer expression="payload"/>', attributes: 'header-mapper="mapper"', more: [BINARY] },
};
const CASES = ['imap', 'pop3'].flatMap((protocol) =>
  Object.entries(WAYS).map(([way, rest]) => ({ id: `${protocol}_${way}`, protocol, ...rest })),
);

/** What `Peer.java` would print for a value. */
function plain(value) {
  if (typeof value !== 'object' || value === null) return value ?? null;
  if (Buffer.isBuffer(value)) return `bytes ${value.toString('latin1')}`;
  if (value instanceof Date) return value.getTime();
  if (Array.isArray(value)) return value.map(plain);
  if (value.constructor !== Object) return String(value);
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, plain(item)]));
}

function comparable({ payload, headers }) {
  const kept = Object.entries(headers).filter(
    ([name, value]) => name !== 'id' && name !== 'timestamp' && value !== null,
  );
  // A departure: over IMAP, Spring has the server's spelling of the type.
  const spelled = kept.map(([name, value]) => [
    name,
    name === 'mail_contentType' ? value.replace(/"|; charset=us-ascii/g, '') : value,
  ]);
  const named =
    Object.hasOwn(payload, 'm0') && Object.fromEntries(MEMBERS.map((each, at) => [each, payload[`m${at}`]]));
  return { payload: named || payload, headers: Object.fromEntries(spelled) };
}

describe('mail, beside Spring', function () {
  this.timeout(300_000);
  needs('Java and Maven', () => program('java') && program('mvn'));
  const dovecot = withDovecot();
  const springBoxes = {};
  let smtp, java, answers;
  let said = '';

  function reading({ id, protocol, step, attributes = 'simple-content="true"', more = [] }, box) {
    for (const raw of [...MAILS, ...more]) utimesSync(box.put(raw, ''), 1e9, 1e9);
    return `<int-mail:inbound-channel-adapter id="${id}.in" store-uri="${box.uri(protocol)}" should-delete-messages="${protocol === 'pop3'}" ${attributes}>
        <int:poller fixed-delay="1000" max-messages-per-poll="10"/>
      </int-mail:inbound-channel-adapter>
      <int:chain input-channel="${id}.in" output-channel="${id}">${step}</int:chain>
      <int:channel id="${id}"><int:queue/></int:channel>`;
  }

  const common = () => `<bean id="mapper" class="org.springframework.integration.mail.support.DefaultMailHeaderMapper"/>
    <int-mail:outbound-channel-adapter id="in" host="127.0.0.1" port="${smtp.port}"/>`;

  async function ask(order) {
    java.stdin.write(`${JSON.stringify(order)}\n`);
    for (;;) {
      const { done, value } = await answers.next();
      assert.ok(!done, `Spring has ended:\n${said.slice(-3000)}`);
      if (value.startsWith('= ')) return JSON.parse(value.slice(2));
    }
  }

  before(async () => {
    smtp = await startSmtp();
    const body = common() + CASES.map((each) => reading(each, (springBoxes[each.id] = dovecot().mailbox()))).join('');
    const schemas = ['beans/spring-beans', 'integration/spring-integration', 'integration/mail/spring-integration-mail']
      .map((name) => `http://www.springframework.org/schema/${name}`)
      .map((url) => `${path.posix.dirname(url)} ${url}.xsd`);
    const xml = beans(
      body,
      `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${schemas.join(' ')}"`,
    );
    const { classes, jars } = buildJava(import.meta.dirname);
    const flags = [
      '-Xmx256m',
      '-XX:TieredStopAtLevel=1',
      '-XX:+UseSerialGC',
      '-Dfile.encoding=UTF-8',
      '-cp',
      [classes, jars].join(path.delimiter),
    ];
    java = spawn('java', [...flags, 'Peer', path.join(folderWith({ 'context.xml': xml }), 'context.xml')], {
      stdio: ['pipe', 'pipe', 'pipe'],
    });
    java.stderr.on('data', (bytes) => (said += bytes));
    answers = createInterface(java.stdout)[Symbol.asyncIterator]();
  });

  after(async () => {
    if (java?.kill()) await once(java, 'exit');
    await smtp?.stop();
  });

  for (const each of CASES) {
    it(`gives the same messages, and leaves the same flags: ${each.id}`, async () => {
      const box = dovecot().mailbox();
      const flow = await start(common() + reading(each, box));
      const [ours, springs] = [[], []];
      while (ours.length < MAILS.length + (each.more?.length ?? 0)) {
        springs.push(comparable(await ask({ channel: each.id })));
        ours.push(comparable(plain((await flow.receive(each.id)).toJSON())));
      }
      if (each.id === 'imap_mapped') {
        // A departure: Spring puts the multipart together again from the server's parts.
        const parts = ours[MAILS.indexOf(MIXED)];
        parts.payload = parts.payload.replace('A preamble.\n', '').replace('--outer-2--', '$&\r\n');
      }
      assert.deepEqual(ours, springs);
      await flow.stop(5000);
      await eventually(() => String(box.flags()) === String(springBoxes[each.id].flags()), 'the same flags');
    });
  }

  const TO = {
    mail_from: 'Shop <shop@example.test>',
    mail_to: 'a@example.test, B <b@example.test>',
    mail_subject: 'Grüße',
  };
  for (const [name, order] of Object.entries({
    'plain text': {
      text: 'one\ntwo',
      headers: { ...TO, mail_cc: 'c@example.test', mail_bcc: 'd@example.test', mail_replyTo: 'r@example.test' },
    },
    'text beyond ASCII': { text: 'Süße Grüsse aus Bern', headers: TO },
    HTML: { text: '<b>Привет, мир, как дела</b>', headers: { ...TO, mail_contentType: 'text/html; charset=KOI8-R' } },
    'an attachment': { bytes: '\0\xff\n', headers: { ...TO, mail_attachmentFilename: 'Übersicht.png' } },
  })) {
    it(`sends the same mail: ${name}`, async () => {
      smtp.mails.length = 0;
      await ask({ channel: 'in', ...order });
      await (await start(common())).send('in', order.text ?? Buffer.from(order.bytes, 'latin1'), order.headers);
      const [springs, ours] = smtp.mails.map(({ from, to, parsed }) => ({
        envelope: [from, to],
        headers: parsed.headers
          .map(({ key, value }) => (/^content-/.test(key) ? `${key}: ${value.replace(/;\s*boundary.*/, '')}` : key))
          .sort(),
        read: ['from', 'to', 'cc', 'replyTo', 'subject', 'text', 'html'].map((key) => parsed[key]),
        attachments: parsed.attachments.map(({ filename, mimeType, content }) => [
          filename,
          mimeType,
          Buffer.from(content),
        ]),
      }));
      assert.deepEqual(ours, springs);
    });
  }
});
