import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { causeChain } from '../../../src/messaging/failures.ts';
import { FILE_SERVERS } from '../../support/servers/file-servers.js';
import { needs } from '../../support/servers/needs.js';
import { relayTo } from '../../support/servers/relay.js';

export const SI = 'org.springframework.integration';

/** Declares the tests once for each protocol. The `server` that they are given is filled in before the first runs. */
export function eachServer(title, declare) {
  for (const { protocol, program, present, start } of FILE_SERVERS) {
    describe(`${protocol}: ${title}`, () => {
      const server = {};
      const relays = [];
      needs(program, present);
      before(async () => Object.assign(server, await start()));
      afterEach(() => Promise.all(relays.splice(0).map((relay) => relay.stop())));
      after(() => server.stop?.());
      /** For FTP it passes on only the commands; the data goes straight to the server. */
      server.relay = async () => (relays.push(await relayTo(server.port)), relays.at(-1));
      /** The bean "server": a pool, which spares the tests a login for each step. */
      server.pool = (changes, properties = '') => `
        ${server.factory(changes, 'login')}
        <bean id="server" class="${SI}.file.remote.session.CachingSessionFactory" c:_0-ref="login" ${properties}/>`;
      /** More bytes than can be on their way at once, so that a transfer which nobody reads is unfinished. */
      server.large = () => Buffer.alloc(protocol === 'ftp' ? 2 ** 25 : 2 ** 22, randomBytes(1021));
      declare(server, `int-${protocol}`, protocol);
    });
  }
}

/** Asserts that the work fails, with this in the text of the error or of one of its causes. Gives the error. */
export async function failure(work, pattern) {
  const error = await work.then(
    () => assert.fail('It did not fail'),
    (thrown) => thrown,
  );
  assert.match(
    causeChain(error)
      .map(({ message }) => message)
      .join('\n'),
    pattern,
  );
  return error;
}
