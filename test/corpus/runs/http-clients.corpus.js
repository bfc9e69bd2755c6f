import assert from 'node:assert/strict';
import { File } from '../../../src/index.ts';
import { launch } from '../../support/cli.js';
import { startFiles } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { ANY_PORT, urlOf } from '../../support/http.js';
import { classesOf, sample } from '../locations.js';

/** The client files name localhost:8080, which may be taken. So the server, on a free port, is the client's proxy. */
async function pair(name, ...options) {
  const server = launch([sample(`${name}/servlet-config.xml`), ...ANY_PORT, '--base-path', `/${name}`, ...options]);
  const { hostname, port } = new URL(await urlOf(server));
  const defines = { 'http.proxyHost': hostname, 'http.proxyPort': port, 'http.nonProxyHosts': 'none' };
  const client = await startFiles([sample(`${name}/http-outbound-config.xml`)], { defines });
  return { server, gateway: await client.bean('requestGateway') };
}

describe('the clients of samples/http and samples/multipart-http', () => {
  it('http-outbound-config.xml gets its echo from the server file', async () => {
    const { server, gateway } = await pair('http');
    assert.equal(await gateway.echo('Hello'), 'Hello from the other side');
    assert.equal((await server.stop()).status, 0);
  });

  it('http-outbound-config.xml posts a field and a file to the server file', async () => {
    const { server, gateway } = await pair('multipart-http', '--classpath', classesOf('multipart-http'));
    const logo = new File(folderWith({ 'logo.png': Buffer.alloc(2000) }), 'logo.png');
    const response = await gateway.postMultipartRequest({ company: 'Acme', 'company-logo': logo });
    assert.equal(response.statusCode.value(), 200);
    const { status, stdout } = await server.stop();
    assert.deepEqual([status, stdout], [0, 'company: Acme\ncompany-logo: logo.png, 2000 bytes\n']);
  });
});
