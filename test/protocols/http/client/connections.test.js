import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { connect } from 'node:net';
import path from 'node:path';
import { gzipSync } from 'node:zlib';
import { certificate, clientKeyStore } from '../../../support/certificates.js';
import { mistake, start } from '../../../support/context.js';
import { folderWith } from '../../../support/files.js';
import { eventually } from '../../../support/http.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';
import { scriptedServer, serve } from '../../../support/scripted-server.js';

const gateway = (url, attributes = '') => `<int-http:outbound-gateway request-channel="in" url="${url}"
  http-method="GET" expected-response-type="java.lang.String" ${attributes}/>`;

/** A gateway on a request factory that has these properties. */
const through = (url, properties, inside = '', name = 'SimpleClientHttpRequestFactory') => `
  <bean id="factory" class="org.springframework.http.client.${name}" ${properties}>${inside}</bean>
  ${gateway(url, 'request-factory="factory"')}`;

const answer = async (flow, headers) => (await flow.request('in', 'x', headers)).payload;

/** The names of the failure's causes, and its message. */
async function failure(flow) {
  const { cause, message } = await flow.request('in', 'x').then(assert.fail, (error) => error);
  assert.equal(cause.name, 'ResourceAccessException');
  return `${cause.cause.name}: ${message.replace(/.* failed: /, '')}`;
}

describe('outbound HTTP: connections', () => {
  it('uses a connection again', async () => {
    const { url, requests } = await scriptedServer({ body: 'a' });
    const flow = await start(gateway(url));
    for (let count = 0; count < 10; count++) await answer(flow);
    // A connection is free only a turn after its response, so back-to-back requests take turns on two.
    assert.ok(new Set(requests.map(({ port }) => port)).size <= 2);
  });

  it('keeps to the size of an Apache pool', async () => {
    const { url, requests } = await scriptedServer({ body: 'a' });
    const flow = await start(`
      <bean id="pool" class="org.apache.http.impl.conn.PoolingHttpClientConnectionManager" p:defaultMaxPerRoute="2" p:maxTotal="9"/>
      <bean id="builder" class="org.apache.http.impl.client.HttpClientBuilder" factory-method="create" p:connectionManager-ref="pool"/>
      <bean id="client" factory-bean="builder" factory-method="build"/>
      ${through(url, '', '<constructor-arg ref="client"/>', 'HttpComponentsClientHttpRequestFactory')}`);
    await Promise.all(Array.from({ length: 12 }, () => answer(flow)));
    assert.deepEqual([requests.length, new Set(requests.map(({ port }) => port)).size], [12, 2]);
  });

  it('closes its connections when the context stops', async () => {
    let closed;
    const url = await serve((request, response) => ((closed = once(request.socket, 'close')), response.end('a')));
    const flow = await start(gateway(url));
    assert.equal(await answer(flow), 'a');
    await flow.stop();
    await closed;
  });

  it('names a refused connection as Java does', async () => {
    const server = createServer();
    const url = await serve(assert.fail, server);
    await once(server.close(), 'close');
    assert.match(await failure(await start(gateway(url))), /^ConnectException: connect ECONNREFUSED/);
  });

  it('fails on a response that is cut short', async () => {
    const url = await serve((request, response) => {
      response.writeHead(200, { 'Content-Length': 9 }).write('part', () => request.socket.end());
    });
    assert.match(await failure(await start(gateway(url))), /^(IO|Socket)Exception/);
  });

  it('times out on silence, and hangs up', async () => {
    const clock = new ManualClock();
    let held;
    const url = await serve((request) => (held = request.socket));
    const failed = failure(await start(through(url, 'p:readTimeout="PT5S"'), { clock }));
    await eventually(() => held);
    const closed = once(held, 'close');
    await clock.advance(5000);
    assert.equal(await failed, 'SocketTimeoutException: the server sent nothing for 5000 ms');
    await closed;
  });

  it('does not time out while the body keeps coming', async () => {
    const clock = new ManualClock();
    let held;
    const url = await serve((_, response) => (held = response));
    const answered = answer(await start(through(url, 'p:readTimeout="5000"'), { clock }));
    await eventually(() => held);
    for (const piece of 'abc') {
      await new Promise((resolve) => held.write(piece, resolve));
      await clock.advance(3000);
    }
    held.end();
    assert.equal(await answered, 'abc');
  });

  it('gives up on a TLS handshake after the connect timeout', async () => {
    const server = createServer();
    const url = await serve(
      assert.fail,
      server.on('clientError', () => undefined),
      'https',
    );
    assert.match(await failure(await start(through(url, 'p:connectTimeout="100"'))), /^SocketTimeoutException/);
  });

  it('limits a response by its stated length, as it comes, and once unpacked', async () => {
    const big = 'x'.repeat(1001);
    const url = await serve((request, response) => {
      if (request.url === '/stated') response.writeHead(200, { 'Content-Length': 1001 }).flushHeaders();
      if (request.url === '/chunked') response.write(big);
      if (request.url === '/packed') response.writeHead(200, { 'Content-Encoding': 'gzip' }).end(gzipSync(big));
      if (request.url === '/fits') response.end(big.slice(1));
    });
    const tooLarge = 'IOException: the response is larger than 1000 bytes; raise maxResponseSize to take it';
    for (const route of ['/stated', '/chunked', '/packed']) {
      assert.equal(await failure(await start(through(url + route, 'p:maxResponseSize="1000"'))), tooLarge);
    }
    const defines = { 'http.maxResponseSize': '1000' };
    assert.equal(await failure(await start(gateway(`${url}/chunked`), { defines })), tooLarge);
    assert.equal((await answer(await start(gateway(`${url}/fits`), { defines }))).length, 1000);
  });

  it('takes an empty body that claims to be packed, and fails on a packed one that is cut short', async () => {
    const url = await serve((request, response) => {
      response.writeHead(200, { 'Content-Encoding': 'gzip' }).flushHeaders();
      response.end(request.url === '/cut' ? gzipSync('some text').subarray(0, -10) : undefined);
    });
    assert.equal((await answer(await start(gateway(url)))).body, null);
    assert.equal(await failure(await start(gateway(`${url}/cut`))), 'IOException: unexpected end of file');
  });

  it('keeps credentials from another host that a redirect names', async () => {
    const other = await scriptedServer({ body: 'moved' });
    const first = await scriptedServer(
      { status: 301, headers: { Location: '/same' } },
      { status: 307, headers: { Location: `${other.url}/other` } },
    );
    const flow = await start(through(first.url, ''));
    assert.equal(await answer(flow, { Authorization: 'Bearer t', Cookie: 'a=1', Referer: 'r' }), 'moved');
    assert.deepEqual(
      [...first.requests, ...other.requests].map(({ headers }) => [
        headers.authorization,
        headers.cookie,
        headers.referer,
      ]),
      [
        ['Bearer t', 'a=1', 'r'],
        ['Bearer t', 'a=1', 'r'],
        [undefined, undefined, 'r'],
      ],
    );
  });

  it('gives up on a circle of redirects', async () => {
    const { url } = await scriptedServer({ status: 302, headers: { Location: '/' } });
    assert.equal(await failure(await start(through(url, ''))), 'IOException: there were more than 20 redirects');
  });
});

describe('outbound HTTP: TLS and proxies', () => {
  let server, client, files;

  before(() => {
    [server, client] = [certificate('server'), certificate('client')];
    files = { 'trusted.pem': server.cert, 'client.p12': clientKeyStore(), 'client.pem': `${client.key}${client.cert}` };
  });

  const secure = (options = server) =>
    serve(
      (request, response) => response.end(request.socket.getPeerCertificate().subject?.CN ?? 'anyone'),
      createSecureServer(options),
      'https',
    );

  const proxyOf = (url) => `<property name="proxy"><bean class="java.net.Proxy">
    <constructor-arg><util:constant static-field="java.net.Proxy.Type.HTTP"/></constructor-arg>
    <constructor-arg><bean class="java.net.InetSocketAddress" c:_0="127.0.0.1" c:_1="${new URL(url).port}"/></constructor-arg>
  </bean></property>`;

  it('refuses a certificate that nothing vouches for', async () => {
    assert.match(await failure(await start(gateway(await secure()))), /^SSLHandshakeException: self.signed/);
  });

  it('trusts the certificates of a trust store, named by a bean or by a system property', async () => {
    const url = await secure();
    assert.equal(await answer(await start(through(url, 'p:trustStore="trusted.pem"'), { files })), 'anyone');
    const defines = { 'javax.net.ssl.trustStore': path.join(folderWith(files), 'trusted.pem') };
    assert.equal(await answer(await start(gateway(url), { defines })), 'anyone');
  });

  it('refuses a trusted certificate that is for another host', async () => {
    const other = certificate('elsewhere');
    const flow = await start(through(await secure(other), 'p:trustStore="other.pem"'), {
      files: { 'other.pem': other.cert },
    });
    assert.match(await failure(flow), /^SSLHandshakeException: Hostname\/IP does not match/);
  });

  it('shows a client certificate from PKCS #12 or PEM', async () => {
    const url = await secure({ ...server, requestCert: true, ca: client.cert });
    for (const keys of ['p:keyStore="client.p12" p:keyStorePassword="changeit"', 'p:keyStore="client.pem"']) {
      assert.equal(await answer(await start(through(url, `p:trustStore="trusted.pem" ${keys}`), { files })), 'client');
    }
  });

  it('fails to load with a wrong password, or a trust store that is not PEM', async () => {
    const wrong = (properties) => mistake(through('https://127.0.0.1/', properties), { files });
    assert.match((await wrong('p:keyStore="client.p12" p:keyStorePassword="no"')).message, /key store cannot be read/);
    assert.match((await wrong('p:trustStore="client.p12"')).fix, /keytool -list -rfc/);
  });

  it('asks a proxy for a plain URL', async () => {
    const [proxy, origin] = [await scriptedServer({ body: 'proxied' }), await scriptedServer({ body: 'direct' })];
    assert.equal(await answer(await start(through(`${origin.url}/a?b=1`, '', proxyOf(proxy.url)))), 'proxied');
    const [{ line, headers }] = proxy.requests;
    assert.deepEqual([line, headers.host], [`GET ${origin.url}/a?b=1`, origin.url.slice(7)]);
  });

  it('takes a proxy from Java’s system properties, except for the hosts that they exempt', async () => {
    const [proxy, origin] = [await scriptedServer({ body: 'proxied' }), await scriptedServer({ body: 'direct' })];
    const defines = { 'http.proxyHost': '127.0.0.1', 'http.proxyPort': new URL(proxy.url).port };
    assert.equal(await answer(await start(gateway(origin.url), { defines })), 'direct');
    Object.assign(defines, { 'http.nonProxyHosts': '*.test', 'http.proxyUser': 'ada', 'http.proxyPassword': 'hush' });
    assert.equal(await answer(await start(gateway(origin.url), { defines })), 'proxied');
    assert.equal(proxy.requests[0].headers['proxy-authorization'], 'Basic YWRhOmh1c2g=');
  });

  it('tunnels TLS through a proxy, and still verifies the origin', async () => {
    const url = await secure();
    const asked = [];
    const tunnels = createServer().on('connect', (request, socket) => {
      asked.push(request.url);
      const origin = connect(new URL(url).port, '127.0.0.1', () => socket.write('HTTP/1.1 200 OK\r\n\r\n'));
      for (const side of [socket, origin]) side.on('error', () => undefined);
      socket.pipe(origin).pipe(socket);
    });
    const proxy = proxyOf(await serve(assert.fail, tunnels));
    assert.equal(await answer(await start(through(url, 'p:trustStore="trusted.pem"', proxy), { files })), 'anyone');
    assert.match(await failure(await start(through(url, '', proxy))), /^SSLHandshakeException/);
    assert.deepEqual(asked, [url.slice(8), url.slice(8)]);
  });

  it('says so when a proxy refuses a tunnel', async () => {
    const refusing = createServer().on('connect', (_, socket) => socket.end('HTTP/1.1 407 No\r\n\r\n'));
    const flow = await start(through(await secure(), '', proxyOf(await serve(assert.fail, refusing))));
    assert.match(await failure(flow), /the proxy refused a tunnel to .* with status 407/);
  });
});

describe('outbound HTTP: shared clients', () => {
  it('lets an interceptor change a request and send it again', async () => {
    const { url, requests } = await scriptedServer({ status: 401 }, { body: 'in' });
    const files = {
      'Token.ts': `export class Token { async intercept(request, body, execution) {
        const response = await execution.execute(request, body);
        if (response.statusCode.value() !== 401) return response;
        request.headers.set('Authorization', 'Bearer fresh');
        return execution.execute(request, body);
      } }`,
    };
    const flow = await start(
      `<bean id="builder" class="org.springframework.web.client.RestClient" factory-method="builder"/>
      <bean id="token" class="Token"/>
      ${gateway('/a', `rest-client="#{builder.baseUrl('${url}/v1').defaultHeader('X-Shop', 's').requestInterceptor(token).build()}"`)}`,
      { files },
    );
    assert.equal(await answer(flow), 'in');
    assert.deepEqual(
      requests.map(({ line, headers }) => [line, headers['x-shop'], headers.authorization]),
      [
        ['GET /v1/a', 's', undefined],
        ['GET /v1/a', 's', 'Bearer fresh'],
      ],
    );
  });

  it('takes a RestTemplate’s base URL, encoding and converters from its beans', async () => {
    const { url, requests } = await scriptedServer({ body: 'é' });
    const flow = await start(`<bean id="template" class="org.springframework.web.client.RestTemplate">
        <property name="uriTemplateHandler">
          <bean class="org.springframework.web.util.DefaultUriBuilderFactory" c:_0="${url}/v2" p:encodingMode="NONE"/>
        </property>
        <property name="messageConverters">
          <list><bean class="org.springframework.http.converter.StringHttpMessageConverter" c:_0="UTF-8"/></list>
        </property>
      </bean>${gateway('/a%2Fb', 'rest-template="template"')}`);
    assert.equal(await answer(flow), 'é');
    assert.deepEqual([requests[0].line, requests[0].headers.accept], ['GET /v2/a%2Fb', 'text/plain, */*']);
  });

  it('fails with whatever an error handler throws', async () => {
    const { url } = await scriptedServer({ status: 418, body: 'tea' });
    const files = {
      'strict.ts': 'export function handleError({ body }, { method }) { throw new Error(`${method} ${body}`); }',
    };
    await assert.rejects(answer(await start(gateway(url, 'error-handler="strict"'), { files })), /failed: GET tea$/);
  });
});
