import assert from 'node:assert/strict';
import { chmodSync } from 'node:fs';
import { start } from '../../support/context.js';
import { PASSWORD } from '../../support/servers/dovecot.js';
import { eventually } from '../../support/servers/process.js';
import { startSmtp } from '../../support/servers/smtp.js';
import { adapter, mail, MIXED, props, SOURCES, trusting, withDovecot } from './support.js';

const { 'IMAP polling': IMAP, 'IMAP IDLE': IDLE, POP3 } = SOURCES;
const queue = (id) => `<int:channel id="${id}"><int:queue/></int:channel>`;
const QUEUES = queue('in') + queue('errors');
const KEEP = 'should-delete-messages="false"';
const DELETE = 'should-delete-messages="true"';
const MAPPER = '<bean id="mapper" class="org.springframework.integration.mail.support.DefaultMailHeaderMapper"/>';

const subjects = async (flow, count) => {
  const all = [];
  while (all.length < count) all.push((await flow.receive('in')).payload.subject);
  return all;
};

describe('reading mail', () => {
  const dovecot = withDovecot();
  let box, smtp;
  after(() => smtp?.stop());
  beforeEach(() => (box = dovecot().mailbox()));

  const reading = (source, attributes, more = '', options = {}) =>
    start(adapter(source, box.uri(source.protocol), attributes) + QUEUES + more, options);

  for (const [name, source] of Object.entries(SOURCES)) {
    describe(`by ${name}`, () => {
      it('sends a broken mail to the error channel, keeps one too large or filtered out, and goes on', async () => {
        box.put(mail('no parts', 'text\r\n', { 'Content-Type': 'multipart/mixed; boundary=b' }));
        box.put(mail('odd charset', 'text\r\n', { 'Content-Type': 'text/plain; charset=x-martian' }));
        box.put(mail('large', `${'x'.repeat(70)}\r\n`.repeat(40)));
        box.put(mail('unwanted', 'text\r\n'));
        box.put(mail('good', '.\r\n..dots\r\n'));
        const filter = `mail-filter-expression="subject != 'unwanted' and from[0].address matches '.*@example.test'"`;
        const flow = await reading(source, `${DELETE} ${filter} max-fetch-size="2"`, '', { maxBodySize: 2000 });
        assert.equal((await flow.receive('in')).payload.content, '.\r\n..dots\r\n');
        const errors = flow.payloads('errors');
        assert.deepEqual(
          errors.map(({ name, cause }) => [name, cause.name]),
          ['ParseException', 'UnsupportedEncodingException', 'RangeError'].map((cause) => [
            'MessageConversionException',
            cause,
          ]),
        );
        assert.match(String(errors[0].failedMessage.payload), /Subject: no parts/);
        await flow.stop(0);
        // Dovecot itself marks what POP3 retrieves.
        assert.deepEqual(box.flags(), source === POP3 ? ['S', 'S'] : ['', '']);
      });

      it('reports a refused login once, tries again with a new token, and logs no secret', async () => {
        box.put(mail('let in'));
        const { protocol } = source;
        const tokens = `let tries = 0;
          export const getPasswordAuthentication = () => ({ userName: '${box.user}', password: ++tries < 3 ? 'stale-token' : '${PASSWORD}' });`;
        const flow = await start(
          adapter(
            source,
            `${protocol}://127.0.0.1:${dovecot().ports[protocol]}/INBOX`,
            `${DELETE} authenticator="tokens" java-mail-properties="props"`,
          ) +
            props({ [`mail.${protocol}.auth.mechanisms`]: 'XOAUTH2' }) +
            `${QUEUES}<int-event:inbound-channel-adapter channel="errors" payload-expression="#root"
                event-types="org.springframework.integration.mail.event.MailIntegrationEvent"/>`,
          { files: { 'tokens.js': tokens } },
        );
        assert.deepEqual(await subjects(flow, 1), ['let in']);
        assert.deepEqual(
          flow.payloads('errors').map(({ cause }) => cause.name),
          ['AuthenticationFailedException'],
        );
        assert.equal(flow.logged('warn').filter((text) => /refused the login/.test(text)).length, 1);
        assert.doesNotMatch(JSON.stringify(flow.logs), /stale-token|open-sesame/);
        await eventually(() => dovecot().log().includes(`Login: user=<${box.user}>, method=XOAUTH2`));
      });
    });
  }

  for (const source of [IMAP, POP3]) {
    const { protocol } = source;

    it(`uses TLS and STARTTLS for ${protocol}, and checks the certificate`, async () => {
      for (const [scheme, properties] of [
        [`${protocol}s`, {}],
        [protocol, { [`mail.${protocol}.starttls.enable`]: true }],
      ]) {
        box = dovecot().mailbox();
        box.put(mail('secret'));
        const xml =
          adapter(source, box.uri(scheme), `${DELETE} java-mail-properties="props"`) + props(properties) + QUEUES;
        const wary = await start(xml);
        assert.equal((await wary.receive('errors')).payload.cause.name, 'SSLHandshakeException');
        await wary.stop(0);
        assert.deepEqual(await subjects(await start(xml, { defines: trusting() }), 1), ['secret']);
        await eventually(() => new RegExp(`Login: user=<${box.user}>.*, TLS`).test(dovecot().log()));
      }
    });

    it(`is not held up by a mail that the ${protocol} server cannot read`, async () => {
      box.put(mail('before'));
      chmodSync(box.put(mail('damaged'), ''), 0);
      box.put(mail('after'));
      const flow = await reading(source, DELETE);
      assert.deepEqual((await subjects(flow, 2)).sort(), ['after', 'before']);
      await eventually(() => flow.payloads('errors').some(({ message }) => /cannot read the mail/.test(message)));
      await flow.stop(0);
      assert.equal(box.flags().length, 1);
    });
  }

  it('takes its server from a session and a protocol, and gives each POP3 mail once though it stays', async () => {
    box.put(mail('one'));
    const settings = {
      'mail.pop3.host': '127.0.0.1',
      'mail.pop3.socketFactory.port': dovecot().ports.pop3s,
      'mail.pop3.socketFactory.class': 'javax.net.ssl.SSLSocketFactory',
    };
    const flow = await start(
      `${props(settings)}${QUEUES}
      <bean id="session" class="javax.mail.Session" factory-method="getDefaultInstance"><constructor-arg ref="props"/><constructor-arg ref="login"/></bean>
      <int-mail:inbound-channel-adapter channel="in" protocol="pop3" session="session" ${KEEP}>${POP3.inner}</int-mail:inbound-channel-adapter>`,
      {
        defines: trusting(),
        files: {
          'login.js': `export const getPasswordAuthentication = () => ({ userName: '${box.user}', password: '${PASSWORD}' });`,
        },
      },
    );
    assert.deepEqual(await subjects(flow, 1), ['one']);
    box.put(mail('two'));
    assert.deepEqual(await subjects(flow, 1), ['two']);
    assert.equal(box.flags().length, 2);
  });

  it('passes over read and answered mail, and marks a mail only when its flow has ended', async () => {
    box.put(mail('read'), 'S');
    box.put(mail('answered'), 'R');
    box.put(mail('new'), '');
    const flow = await start(
      `${adapter(IMAP, box.uri('imap'), KEEP)}${queue('errors')}<int:channel id="in"/><int:outbound-channel-adapter channel="in" ref="gate" method="take"/>`,
      {
        files: {
          'gate.js':
            'export default { take(mail) { return new Promise((open) => Object.assign(this, { mail, open })); } };',
        },
      },
    );
    const gate = flow.bean('gate');
    await eventually(() => gate.mail);
    assert.deepEqual([gate.mail.subject, box.flags()], ['new', ['S', 'R', '']]);
    gate.open();
    await eventually(() => box.flags()[2] === 'Sa');
  });

  it('uses the user flag, leaves mail unread if told to, and keeps flags that a transaction sets', async () => {
    box.put(mail('one'));
    const source = { ...IDLE, inner: '<int-mail:transactional synchronization-factory="steps"/>' };
    const flow = await reading(
      source,
      `${KEEP} should-mark-messages-as-read="false" user-flag="taken" auto-close-folder="false"`,
      `<bean id="transactionManager" class="org.springframework.integration.transaction.PseudoTransactionManager"/>
      <int:transaction-synchronization-factory id="steps">
        <int:after-commit expression="payload.setFlag(T(jakarta.mail.Flags.Flag).FLAGGED, true)"/>
      </int:transaction-synchronization-factory>`,
    );
    const { payload, headers } = await flow.receive('in');
    await eventually(() => box.flags()[0] === 'Fa');
    assert.deepEqual(
      [payload.flags.userFlags, payload.folder.fullName, typeof headers.closeableResource.close],
      [['taken'], 'INBOX', 'function'],
    );
    assert.deepEqual(flow.logged('warn'), []);
  });

  it('searches as a strategy says, again after each cancel-idle-interval', async () => {
    box.put(mail('invoice 1'), 'S');
    box.put(mail('letter'));
    const strategy = `export default { asked: [], generateSearchTerm(flags, folder) {
      this.asked.push([flags.contains('\\\\Seen'), folder.name]);
      return this.asked.length < 3 ? { subject: 'nothing' } : { subject: 'invoice', deleted: false };
    } };`;
    const flow = await reading(IDLE, `${DELETE} search-term-strategy="strategy" cancel-idle-interval="1"`, '', {
      files: { 'strategy.js': strategy },
    });
    assert.deepEqual(await subjects(flow, 1), ['invoice 1']);
    assert.deepEqual(flow.bean('strategy').asked[0], [true, 'INBOX']);
  });

  it('gives the content as the payload with a header mapper, which cannot steer the message', async () => {
    box.put(mail('=?ISO-8859-1?Q?Gr=FC=DFe?=', 'text', { Cc: 'a@example.test, B <b@example.test>' }));
    box.put(MIXED);
    const flow = await reading(IMAP, `${KEEP} header-mapper="mapper"`, MAPPER);
    const [text, parts] = [await flow.receive('in'), await flow.receive('in')];
    const { mail_subject, mail_from, mail_cc, mail_raw, mail_flags, mail_receivedDate, contentType } = text.headers;
    assert.deepEqual(
      [text.payload, mail_subject, mail_from, mail_cc, mail_raw.To, contentType],
      [
        'text',
        'Grüße',
        'Stores <stores@example.test>',
        ['a@example.test', 'B <b@example.test>'],
        ['shop@example.test'],
        'text/plain',
      ],
    );
    assert.ok(mail_flags.contains('\\Seen') && mail_receivedDate instanceof Date);
    assert.deepEqual([Buffer.isBuffer(parts.payload), parts.headers.contentType], [true, 'application/octet-stream']);

    box = dovecot().mailbox();
    box.put(Buffer.concat([Buffer.from('replyChannel: errors\r\n'), MIXED]));
    const files = {
      'own.js':
        'export const toHeaders = (mail) => Object.fromEntries(mail.allHeaders.map(({ name, value }) => [name, value]));',
    };
    const own = await reading(POP3, `${DELETE} header-mapper="own" embedded-parts-as-bytes="false"`, '', { files });
    const { payload, headers } = await own.receive('in');
    assert.deepEqual([payload.count, headers.Subject, headers.replyChannel], [3, 'Delivery', undefined]);
  });

  it('forwards a mail that has been through a persistent queue', async () => {
    smtp = await startSmtp();
    box.put(MIXED);
    await start(
      `${adapter(IDLE, box.uri('imap'))}${QUEUES}
      <int:chain input-channel="in"><int:poller fixed-delay="10"/>
        <int-mail:header-enricher><int-mail:to value="archive@example.test"/></int-mail:header-enricher>
        <int-mail:outbound-channel-adapter host="127.0.0.1" port="${smtp.port}"/>
      </int:chain>`,
      { durable: true },
    );
    const [{ to, parsed }] = await smtp.received();
    assert.deepEqual(
      [to, parsed.subject, parsed.attachments[0].filename],
      [['archive@example.test'], 'Delivery', 'Übersicht März.csv'],
    );
  });

  it('names a folder that is not there', async () => {
    const flow = await start(adapter(IMAP, box.uri('imap').replace('INBOX', 'Ordres')) + QUEUES);
    assert.match((await flow.receive('errors')).payload.message, /the folder Ordres cannot be opened/);
  });
});
