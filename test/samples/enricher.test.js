import assert from 'node:assert/strict';
import { siRun } from '../support/cli.js';

const ask = (channel, login) =>
  siRun(['send', 'config-samples/enricher/context.xml', channel, '--json', JSON.stringify({ login })]);

describe('config-samples/enricher', () => {
  it('asks with the whole record, and copies only the listed fields', async () => {
    const { stdout, status } = await ask('byRecord', 'mira');
    assert.equal(stdout, '{"login":"mira","email":"mira@example.org","branch":"Harbour"}\n');
    assert.equal(status, 0);
  });

  it('asks with one field', async () => {
    assert.equal((await ask('byLogin', 'tomas')).stdout, '{"login":"tomas","email":"tomas@example.org"}\n');
  });

  it('falls back when the directory gives no reply', async () => {
    assert.equal((await ask('byLogin', 'nobody')).stdout, '{"login":"nobody","email":"unknown"}\n');
  });

  it('fails when the directory does', async () => {
    const { stderr, status } = await ask('byRecord', 'nobody');
    assert.match(stderr, /no member has the login/);
    assert.equal(status, 1);
  });
});
