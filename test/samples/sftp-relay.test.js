import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { siRun } from '../support/cli.js';
import { filesIn, folderWith } from '../support/files.js';
import { hasSshd, startSshd } from '../support/servers/file-servers.js';
import { needs } from '../support/servers/needs.js';

describe('config-samples/sftp-relay', () => {
  const servers = {};
  needs('sshd and libnss-wrapper', hasSshd);
  before(async () => Object.assign(servers, { supplier: await startSshd(), depot: await startSshd() }));
  after(() => Promise.all(Object.values(servers).map((server) => server.stop())));

  function relay() {
    const lines = Object.values(servers).map(({ properties }) => readFileSync(properties.knownHostsResource.slice(5)));
    const defines = Object.entries(servers).flatMap(([name, { properties, password }]) =>
      Object.entries({ ...properties, password }).map(([key, value]) => `-D${name}.${key}=${value}`),
    );
    const knownHosts = `-DknownHosts=file:${folderWith({ hosts: Buffer.concat(lines) })}/hosts`;
    return siRun(['config-samples/sftp-relay/context.xml', '--until-idle', knownHosts, ...defines]);
  }

  it('moves each file once the other server has it', async () => {
    const outbox = servers.supplier.directory(
      { 'monday.csv': 'crate,3', 'tuesday.csv': 'sack,9', 'notes.txt': '' },
      'outbox',
    );
    const inbox = servers.depot.directory({}, 'inbox');
    assert.equal((await relay()).status, 0);
    assert.deepEqual(filesIn(inbox.local), { 'monday.csv': 'crate,3', 'tuesday.csv': 'sack,9' });
    assert.deepEqual(Object.keys(filesIn(outbox.local)), ['notes.txt', 'relayed/monday.csv', 'relayed/tuesday.csv']);
  });
});
