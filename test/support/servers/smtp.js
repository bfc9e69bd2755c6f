// An SMTP server in the test's own process, on a free loopback port.
import { once } from 'node:events';
import { buffer } from 'node:stream/consumers';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { certificate } from '../certificates.js';
import { eventually } from './process.js';

/**
 * Takes mail from anyone, with or without a login, and offers STARTTLS with the certificate "server". `options` are those
 * of smtp-server. Each of `mails` is `{ from, to, user, secure, raw, parsed }`: the envelope, the session, the bytes, and
 * what postal-mime reads in them (`subject`, `text`, `html`, `attachments`, …).
 */
export async function startSmtp(options = {}) {
  const mails = [];
  const server = new SMTPServer({
    ...certificate('server'),
    authOptional: true,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ username }, _, done) => done(null, { user: username }),
    onData(stream, { envelope, user, secure }, done) {
      const [from, to] = [envelope.mailFrom.address, envelope.rcptTo.map(({ address }) => address)];
      buffer(stream)
        .then(async (raw) => mails.push({ from, to, user, secure, raw, parsed: await PostalMime.parse(raw) }))
        .then(() => done(), done);
    },
    ...options,
  });
  // A client that breaks off is no failure of the server's.
  server.on('error', () => undefined);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    port: server.server.address().port,
    mails,
    /** Waits until it has so many mails, and gives them all. */
    received: (count = 1) => eventually(() => mails.length >= count && mails, `${count} mails`),
    stop: () => new Promise((resolve) => server.close(resolve)),
  };
}
