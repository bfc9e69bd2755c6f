import assert from 'node:assert/strict';
import { maskSecrets } from '../../../src/messaging/secrets.ts';
import { usualSearch } from '../../../src/namespaces/mail/imap.ts';
import { Flags } from '../../../src/namespaces/mail/mime/flags.ts';
import { storeUri } from '../../../src/namespaces/mail/store-uri.ts';
import { diagnostics } from '../../support/context.js';
import { adapter, props, SOURCES } from './support.js';

const { 'IMAP polling': POLLED, 'IMAP IDLE': IDLE } = SOURCES;
const REST = `<int:channel id="in"/><int:channel id="errors"/><bean id="any" class="java.util.HashMap"/>
  <int:bridge input-channel="in" output-channel="nullChannel"/><int:bridge input-channel="errors" output-channel="nullChannel"/>`;
const DELETE = 'should-delete-messages="true"';

const found = async (xml) =>
  (await diagnostics(xml + REST)).map(({ code, message }) => `${code} ${message}`).join('\n');

describe('checking mail elements', () => {
  it('names each mistake', async () => {
    for (const [xml, expected] of [
      [adapter(POLLED, 'smtp://mail.test'), /^SI2003 .*does not start with one of imap/],
      [adapter(POLLED, 'imap://me:50%@mail.test'), /^SI2003 .*a % that starts no escape$/],
      [adapter(POLLED, 'imap://me:a/b@mail.test'), /^SI2003 .*no valid host and port$/],
      [adapter(POLLED, 'pop3://mail.test/Sent'), /^SI2003 POP3 has no folder but INBOX/],
      [adapter(POLLED, 'pop3://mail.test', `${DELETE} search-term-strategy="any"`), /^SI2006 POP3 cannot search/],
      [adapter(POLLED, 'pop3://mail.test', 'should-delete-messages="false"'), /^SI5612 /],
      [adapter(POLLED, 'imap://mail.test', `${DELETE} protocol="pop3"`), /^SI2006 the protocol is pop3/],
      [adapter(POLLED, 'imap://mail.test', `${DELETE} user-flag="two words"`), /^SI2003 .*not an IMAP keyword/],
      [adapter(POLLED, 'imap://mail.test', `${DELETE} session="any" authenticator="any"`), /^SI2006 /],
      [adapter(POLLED, 'imap://mail.test', ''), /^SI2005 .*should-delete-messages/],
      [adapter(POLLED, ''), /^SI2005 this adapter has no mailbox/],
      [adapter(IDLE, 'pop3://mail.test'), /^SI2003 POP3 cannot tell of new mail/],
      ['<int-mail:outbound-channel-adapter channel="in"/>', /SI2005 this adapter has no server/],
      ['<int-mail:outbound-channel-adapter channel="in" host="mail.test" mail-sender="any"/>', /SI2006 /],
    ]) {
      assert.match(await found(xml), expected);
    }
  });

  it('judges each JavaMail property where it is written', async () => {
    const properties = props({
      'mail.imaps.timeout': 5000,
      'mail.imaps.timeuot': 5000,
      'mail.imap.port': 1993,
      'mail.imaps.socks.host': 'proxy.test',
      'mail.imaps.ssl.trust': '*',
      'mail.imaps.auth.mechanisms': 'NTLM',
      'mail.imaps.port': 'high',
      'mail.smtp.anything': 1,
    });
    const all = await diagnostics(
      properties + adapter(IDLE, 'imaps://mail.test', `${DELETE} java-mail-properties="props"`) + REST,
    );
    assert.deepEqual(
      all.map(({ line, code }) => `${line} ${code}`),
      ['3 SI5610', '4 SI5610', '5 SI2610', '6 SI5611', '7 SI2610', '8 SI2003'],
    );
    assert.match(all[0].fix, /timeout/);
  });

  it('reads a store URI whose user is an address, and masks its password', () => {
    const uri = 'imaps://me@mail.test:p@ss%2Fword@[::1]:1993/Work/2026';
    assert.deepEqual(storeUri.parse(uri), {
      protocol: 'imaps',
      host: '::1',
      port: 1993,
      user: 'me@mail.test',
      password: 'p@ss/word',
      folder: 'Work/2026',
    });
    assert.equal(maskSecrets(uri), 'imaps://me@mail.test:***********@[::1]:1993/Work/2026');
  });

  it('falls back on the flag for important mail where a server keeps no keywords', () => {
    assert.deepEqual(usualSearch(new Flags(['\\Seen', '\\Flagged']), 'taken'), { seen: false, flagged: false });
  });
});
