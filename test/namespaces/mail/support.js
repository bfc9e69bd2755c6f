import path from 'node:path';
import { root } from '../../support/files.js';
import { hasDovecot, startDovecot } from '../../support/servers/dovecot.js';
import { needs } from '../../support/servers/needs.js';

/** The bean "props". */
export const props = (properties) =>
  `<util:properties id="props">${Object.entries(properties)
    .map(([key, value]) => `<prop key="${key}">${value}</prop>`)
    .join('\n')}</util:properties>`;

/** The `defines` that make a context trust one of the test certificates. */
export const trusting = (name = 'server') => ({
  'javax.net.ssl.trustStore': path.join(root, `test/support/certificates/${name}.crt`),
});

/** A plain mail, with CRLF. An undefined value leaves a header out. */
export function mail(subject, body = 'body', headers = {}) {
  const all = { From: 'Stores <stores@example.test>', To: 'shop@example.test', Subject: subject, ...headers };
  const lines = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}\r\n`));
  return Buffer.concat([Buffer.from(`${lines.join('')}\r\n`), Buffer.from(body)]);
}

/** Call inside a `describe`. Gives the way to reach the server once it runs. */
export function withDovecot(more) {
  let server;
  needs('Dovecot 2.3 with IMAP and POP3', hasDovecot);
  before(async () => (server = await startDovecot(more)));
  after(() => server?.stop());
  return () => server;
}

const POLLER = '<int:poller fixed-delay="20" max-messages-per-poll="50" error-channel="errors"/>';

/** The three sources. Each sends to "in", and its failures to "errors". */
export const SOURCES = {
  'IMAP polling': { protocol: 'imap', element: 'inbound-channel-adapter', inner: POLLER },
  'IMAP IDLE': { protocol: 'imap', element: 'imap-idle-channel-adapter', own: 'error-channel="errors"' },
  POP3: { protocol: 'pop3', element: 'inbound-channel-adapter', inner: POLLER },
};

export const adapter = ({ element, own = '', inner = '' }, uri, attributes = 'should-delete-messages="true"') =>
  `<int-mail:${element} id="reader" channel="in" store-uri="${uri}" ${own} ${attributes}>${inner}</int-mail:${element}>`;

/** Text and HTML, a file, and an enclosed mail. */
export const MIXED = mail(
  'Delivery',
  `A preamble.
--outer
Content-Type: multipart/alternative; boundary=outer-2

--outer-2
Content-Type: text/plain; charset=windows-1252
Content-Transfer-Encoding: quoted-printable

It costs 5 =80, deli=
vered.
--outer-2
Content-Type: text/html

<p>Five</p>
--outer-2--
--outer
Content-Type: text/csv
Content-Disposition: attachment;
 filename*0*=UTF-8''%C3%9Cbersicht%20M%C3;
 filename*1*=%A4rz; filename*2=".csv"
Content-Transfer-Encoding: base64

YSwxCg==
--outer
Content-Type: message/rfc822

Subject: Inner

enclosed
--outer--
An epilogue.
`.replaceAll('\n', '\r\n'),
  {
    'MIME-Version': '1.0',
    'Content-Type': 'multipart/mixed; boundary="outer"',
    Date: 'Tue, 3 Mar 2026 10:00:00 +0100 (CET)',
  },
);
