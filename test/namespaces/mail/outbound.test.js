import assert from 'node:assert/strict';
import path from 'node:path';
import { causeChain } from '../../../src/messaging/failures.ts';
import { certificate } from '../../support/certificates.js';
import { start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { eventually } from '../../support/servers/process.js';
import { relayTo } from '../../support/servers/relay.js';
import { startSmtp } from '../../support/servers/smtp.js';
import { props, trusting } from './support.js';

const SENDER = 'org.springframework.mail.javamail.JavaMailSenderImpl';
const TO = { mail_to: 'stores@example.test', mail_from: 'shop@example.test' };

/** The names of a failure's causes, and their texts. */
async function failure(sending) {
  const chain = causeChain(
    await sending.then(
      () => assert.fail('It was sent'),
      (error) => error,
    ),
  );
  return chain.map(({ name, message }) => `${name}: ${message}`).join('\n');
}

describe('mail outbound-channel-adapter', () => {
  let smtp;
  afterEach(() => smtp?.stop());

  async function sending({ server, attributes = '', properties = {}, more = '', ...options } = {}) {
    await smtp?.stop();
    smtp = await startSmtp(server);
    const adapter = `<int-mail:outbound-channel-adapter id="in" host="127.0.0.1" port="${smtp.port}" java-mail-properties="props" ${attributes}/>`;
    return start(props(properties) + adapter + more, options);
  }

  it('refuses a domain that would hold a second recipient once it is in ASCII', async () => {
    const flow = await sending();
    for (const mark of ['\uff0c', '\uff1b']) {
      const sent = flow.send('in', 'text', { ...TO, mail_to: [`a@example.test${mark}root`] });
      assert.match(await failure(sent), /MailParseException.*is not a mail address/);
    }
  });

  it('sends text to the enricher’s recipients, and hides Bcc', async () => {
    const flow = await sending({
      more: `<int-mail:header-enricher input-channel="enrich" output-channel="in">
        <int-mail:to value="a@example.test, &quot;Stores, Zürich&quot; &lt;b@example.test>"/><int-mail:cc expression="{'c@example.test'}"/>
        <int-mail:bcc value="d@bücher.test"/><int-mail:from value="Shop &lt;shop@example.test>"/>
        <int-mail:reply-to value="help@example.test"/><int-mail:subject expression="'Grüße ' + payload.length()" overwrite="true"/>
      </int-mail:header-enricher>`,
    });
    await flow.send('enrich', 'Süß\n.\nend', { mail_subject: 'old' });
    const [{ from, to, parsed, raw, secure }] = smtp.mails;
    assert.deepEqual([from, secure], ['shop@example.test', false]);
    assert.deepEqual(to, ['a@example.test', 'b@example.test', 'c@example.test', 'd@bücher.test']);
    assert.deepEqual([parsed.subject, parsed.text.replaceAll('\r', '').trimEnd()], ['Grüße 9', 'Süß\n.\nend']);
    assert.deepEqual(
      [parsed.to[1].name, parsed.replyTo[0].address, parsed.bcc],
      ['Stores, Zürich', 'help@example.test', undefined],
    );
    assert.match(raw.toString('latin1'), /^[\r\n -~]*$/);
  });

  it('sends HTML in the charset that its type names, and bytes as an attachment', async () => {
    const flow = await sending({
      more: `<int-mail:header-enricher input-channel="html" output-channel="in"><int-mail:content-type value="text/html; charset=KOI8-R"/></int-mail:header-enricher>
        <int-mail:header-enricher input-channel="bytes" output-channel="in">
          <int-mail:attachment-filename value="Übersicht.pdf"/><int-mail:multipart-mode value="2"/>
        </int-mail:header-enricher>`,
    });
    await flow.send('html', '<b>Привет</b>', TO);
    await flow.send('bytes', Buffer.from([0, 255, 10]), TO);
    const [html, bytes] = smtp.mails;
    assert.equal(html.parsed.html.trim(), '<b>Привет</b>');
    const [{ filename, mimeType, content }] = bytes.parsed.attachments;
    assert.deepEqual(
      [filename, mimeType, [...new Uint8Array(content)]],
      ['Übersicht.pdf', 'application/pdf', [0, 255, 10]],
    );
    assert.match(String(bytes.raw), /multipart\/related/);
  });

  it('sends a map of text, HTML and attachments, which cannot name recipients', async () => {
    const file = path.join(folderWith({ 'stock.csv': 'a,1' }), 'stock.csv');
    const flow = await sending({
      more: `<int:transformer input-channel="make" output-channel="in" expression="{subject: 'Stock', text: 'plain', html: '&lt;i>rich&lt;/i>',
        attachments: {new java.io.File(payload), {filename: 'note.txt', content: 'hi'}}}"/>`,
    });
    await flow.send('make', file, TO);
    const { subject, text, html, attachments } = smtp.mails[0].parsed;
    assert.deepEqual([subject, text.trim(), html.trim()], ['Stock', 'plain', '<i>rich</i>']);
    assert.deepEqual(
      attachments.map((each) => `${each.filename}=${Buffer.from(each.content)}`),
      ['stock.csv=a,1', 'note.txt=hi'],
    );
    assert.match(await failure(flow.send('in', { text: 'x', bcc: 'x@example.test' }, TO)), /set the header mail_bcc/);
  });

  it('lets no value add a header or a recipient', async () => {
    const flow = await sending();
    const extra = '\r\nBcc: extra@example.test';
    for (const headers of [
      { mail_to: `a@example.test${extra}` },
      { mail_to: ['a@example.test, extra@example.test'] },
      { mail_to: ['all: a@example.test, extra@example.test;'] },
      { mail_to: '<a@example.test> <extra@example.test>' },
      { mail_from: 'a@example.test, extra@example.test' },
      { mail_replyTo: `"A${extra}" <a@example.test>` },
      { mail_contentType: `text/plain;${extra}` },
    ]) {
      assert.match(
        await failure(flow.send('in', 'x', { ...TO, ...headers })),
        /MailParseException/,
        JSON.stringify(headers),
      );
    }
    const named = '=?utf-8?q?A=0D=0ABcc=3A_extra=40example.test?= <stores@example.test>';
    await flow.send('in', Buffer.from('x'), {
      ...TO,
      mail_to: named,
      mail_subject: `Hi${extra}`,
      mail_attachmentFilename: `a"${extra}`,
    });
    assert.deepEqual(
      smtp.mails.map(({ to }) => to),
      [['stores@example.test']],
    );
    assert.doesNotMatch(String(smtp.mails[0].raw), /^Bcc/m);
  });

  it('says what a message lacks', async () => {
    const flow = await sending();
    assert.match(await failure(flow.send('in', 'x')), /no recipient; set the header mail_to/);
    assert.match(await failure(flow.send('in', Buffer.from('x'), TO)), /needs the header mail_attachmentFilename/);
    assert.match(await failure(flow.send('in', 7, TO)), /a number cannot be sent as a mail/);
  });

  it('sends to nobody if one recipient is refused, or with sendpartial to the rest', async () => {
    const server = {
      onRcptTo: ({ address }, _, done) => done(address.startsWith('gone') ? new Error('No such user') : null),
    };
    const headers = { ...TO, mail_cc: 'gone@example.test' };
    let flow = await sending({ server });
    assert.match(
      await failure(flow.send('in', 'x', headers)),
      /SendFailedException: .*gone@example.test \(550 No such user\); nobody/,
    );
    await flow.send('in', 'next', TO);
    assert.deepEqual(
      smtp.mails.map(({ parsed }) => parsed.text.trim()),
      ['next'],
    );
    flow = await sending({
      server,
      properties: { 'mail.smtp.sendpartial': true, 'mail.smtp.from': 'bounces@example.test' },
    });
    assert.match(await failure(flow.send('in', 'x', headers)), /the others got the mail/);
    assert.deepEqual(
      smtp.mails.map(({ from, to }) => [from, to]),
      [['bounces@example.test', ['stores@example.test']]],
    );
  });

  it('uses STARTTLS or TLS as the properties say, and checks the certificate', async () => {
    const starttls = { 'mail.smtp.starttls.enable': true };
    const tls = { 'mail.smtp.socketFactory.class': 'javax.net.ssl.SSLSocketFactory' };
    const elsewhere = { server: certificate('elsewhere'), defines: trusting('elsewhere') };
    for (const options of [
      { properties: starttls, defines: trusting() },
      { properties: tls, server: { secure: true }, defines: trusting() },
      { properties: { ...starttls, 'mail.smtp.ssl.trust': '127.0.0.1' } },
      { properties: { ...starttls, 'mail.smtp.ssl.checkserveridentity': false }, ...elsewhere },
    ]) {
      await (await sending(options)).send('in', 'x', TO);
      assert.equal(smtp.mails[0].secure, true);
    }
    for (const [options, expected] of [
      [{ properties: starttls }, /SSLHandshakeException/],
      [{ properties: starttls, ...elsewhere }, /SSLHandshakeException/],
      [{ properties: { 'mail.smtp.starttls.required': true }, server: { disabledCommands: ['STARTTLS'] } }, /STARTTLS/],
    ]) {
      assert.match(await failure((await sending(options)).send('in', 'x', TO)), expected);
      assert.deepEqual(smtp.mails, []);
    }
  });

  it('reports a refused login once, without the password, and tries again by itself', async () => {
    let tries = 0;
    const onAuth = ({ username, password }, _, done) =>
      ++tries < 3 ? done(new Error(`${password} is wrong`)) : done(null, { user: username });
    const flow = await sending({ server: { onAuth }, attributes: 'username="shop" password="s3cret-word"' });
    const text = await failure(flow.send('in', 'x', TO));
    assert.match(text, /MailAuthenticationException/);
    await eventually(() => flow.logged('info').some((line) => /connected again/.test(line)));
    assert.equal(flow.logged('warn').length, 1);
    assert.doesNotMatch(text + JSON.stringify(flow.logs), /s3cret-word/);
    await flow.send('in', 'x', TO);
    assert.equal(smtp.mails[0].user, 'shop');
  });

  it('logs in with a fresh OAuth2 token each time, through a JavaMailSenderImpl with a session', async () => {
    const onAuth = ({ method, accessToken }, _, done) =>
      done(null, accessToken === 't3' ? { data: { status: '401' } } : { user: `${method} ${accessToken}` });
    smtp = await startSmtp({ authMethods: ['PLAIN', 'XOAUTH2'], onAuth });
    const flow = await start(
      `${props({ 'mail.smtp.host': '127.0.0.1', 'mail.smtp.port': smtp.port, 'mail.smtp.auth.mechanisms': 'XOAUTH2' })}
      <bean id="session" class="jakarta.mail.Session" factory-method="getInstance"><constructor-arg ref="props"/><constructor-arg ref="tokens"/></bean>
      <bean id="sender" class="${SENDER}" p:session-ref="session" p:defaultEncoding="ISO-8859-1"/>
      <int-mail:outbound-channel-adapter id="in" mail-sender="sender"/>`,
      {
        files: {
          'tokens.js':
            'let n = 0; export const getPasswordAuthentication = async () => ({ userName: "shop", password: `t${++n}` });',
        },
      },
    );
    await flow.send('in', 'café au lait', TO);
    await flow.bean('sender').send({ to: 'a@example.test', from: 'b@example.test', text: 'direct' });
    assert.deepEqual(
      smtp.mails.map(({ user }) => user),
      ['XOAUTH2 t1', 'XOAUTH2 t2'],
    );
    assert.match(String(smtp.mails[0].raw), /charset=ISO-8859-1[^]*caf=E9/);
    assert.match(await failure(flow.send('in', 'x', TO)), /MailAuthenticationException/);
  });

  it('fails the sender when the server is away or silent', async () => {
    const flow = await sending({ server: { onMailFrom() {} }, properties: { 'mail.smtp.timeout': 300 } });
    assert.match(await failure(flow.send('in', 'x', TO)), /MailSendException[^]*SocketTimeoutException/);
    const relay = await relayTo(smtp.port);
    await relay.stop();
    const away = await start(`<int-mail:outbound-channel-adapter id="in" host="127.0.0.1" port="${relay.port}"/>`);
    assert.match(await failure(away.send('in', 'x', TO)), /MailSendException[^]*ConnectException/);
  });

  it('hands a SimpleMailMessage, with the headers applied, to a sender of the user’s', async () => {
    const flow = await start(
      `<bean id="template" class="org.springframework.mail.SimpleMailMessage" p:to="a@example.test" p:subject="Template" p:text="body"/>
      <int:transformer input-channel="in" output-channel="out" expression="new org.springframework.mail.SimpleMailMessage(@template)"/>
      <int:service-activator input-channel="out">
        <bean class="org.springframework.integration.mail.outbound.MailSendingMessageHandler"><constructor-arg ref="own"/></bean>
      </int:service-activator>`,
      { files: { 'own.js': 'export default { sent: [], send(mail) { this.sent.push(mail); } };' } },
    );
    await flow.send('in', 'x', { mail_subject: 'Changed' });
    const [mail] = flow.bean('own').sent;
    assert.deepEqual([mail.subject, mail.content, String(mail.allRecipients)], ['Changed', 'body', 'a@example.test']);
  });
});
