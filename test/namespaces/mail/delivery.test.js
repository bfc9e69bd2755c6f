import { deliverySuite } from '../../support/delivery-suite.js';
import { relayTo } from '../../support/servers/relay.js';
import { adapter, mail, SOURCES, withDovecot } from './support.js';

describe('mail sources', () => {
  const dovecot = withDovecot();

  for (const [name, source] of Object.entries(SOURCES)) {
    deliverySuite(name, {
      atLeastOnce: true,
      redeliversFailed: true,
      async open() {
        const [box, relay] = [dovecot().mailbox(), await relayTo(dovecot().ports[source.protocol])];
        // One source marks mail, and the others delete it.
        const attributes = `should-delete-messages="${name !== 'IMAP polling'}"`;
        return {
          xml: adapter(source, box.uri(source.protocol, relay.port), attributes).replace('error-channel="errors"', ''),
          id: 'payload.subject',
          put: (id) => box.put(mail(id)),
          leave: () => relay.stop(),
          comeBack: () => relay.start(),
          close: () => relay.stop(),
        };
      },
    });
  }
});
