import assert from 'node:assert/strict';
import { launch } from '../../support/cli.js';
import { ANY_PORT, urlOf } from '../../support/http.js';
import { classesOf, sample } from '../locations.js';

describe('samples/multipart-http', () => {
  it('servlet-config.xml hands a field and a file to its receiver', async () => {
    const options = ['--classpath', classesOf('multipart-http'), '--base-path', '/multipart-http', ...ANY_PORT];
    const running = launch([sample('multipart-http/servlet-config.xml'), ...options]);
    const body = new FormData();
    body.append('company', 'Acme');
    body.append('company-logo', new Blob([Buffer.alloc(2000)]), 'logo.png');
    assert.equal((await fetch(`${await urlOf(running)}/inboundAdapter.htm`, { method: 'POST', body })).status, 200);
    const { status, stdout } = await running.stop();
    assert.deepEqual([status, stdout], [0, 'company: Acme\ncompany-logo: logo.png, 2000 bytes\n']);
  });
});
