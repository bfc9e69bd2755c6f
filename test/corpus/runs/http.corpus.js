import assert from 'node:assert/strict';
import { launch } from '../../support/cli.js';
import { ANY_PORT, urlOf } from '../../support/http.js';
import { sample } from '../locations.js';

describe('samples/http', () => {
  it('servlet-config.xml answers a POST, and only a POST', async () => {
    const running = launch([sample('http/servlet-config.xml'), '--base-path', '/http', ...ANY_PORT]);
    const url = `${await urlOf(running)}/receiveGateway`;
    const response = await fetch(url, { method: 'POST', body: 'Hello' });
    assert.deepEqual([response.status, await response.text()], [200, 'Hello from the other side']);
    assert.equal((await fetch(url)).status, 405);
    assert.equal((await running.stop()).status, 0);
  });
});
