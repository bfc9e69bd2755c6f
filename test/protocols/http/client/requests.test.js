import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { File } from '../../../../src/index.ts';
import { StringSource } from '../../../../src/protocols/xml/index.ts';
import { launch } from '../../../support/cli.js';
import { diagnostics, mistake, start } from '../../../support/context.js';
import { beans, folderWith } from '../../../support/files.js';
import { ANY_PORT, serve, urlOf } from '../../../support/http.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';
import { scriptedServer } from '../../../support/scripted-server.js';

const TEXT = 'expected-response-type="java.lang.String"';
const gateway = (url, attributes = '', inside = '') =>
  `<int-http:outbound-gateway request-channel="in" url="${url}" ${attributes}>${inside}</int-http:outbound-gateway>`;
const variable = '<int-http:uri-variable name="v" expression="payload"/>';
const causedBy = (name, text) => (error) => {
  assert.equal(error.cause.name, name);
  assert.match(error.message, text);
  return true;
};

describe('outbound HTTP: URLs', () => {
  it('encodes by the older encode-uri: exactly once, or not at all', async () => {
    const { url, requests } = await scriptedServer();
    for (const [encodes, payload] of [
      [true, 'é&%'],
      [false, 'a%2Fb'],
    ]) {
      const flow = await start(gateway(`${url}/?q={v}`, `encode-uri="${encodes}"`, variable));
      await flow.request('in', payload);
    }
    assert.deepEqual(
      requests.map(({ line }) => line),
      ['POST /?q=%C3%A9%26%25', 'POST /?q=a%2Fb'],
    );
  });

  it('takes a whole URL as a variable when nothing is encoded', async () => {
    const { url, requests } = await scriptedServer();
    await (await start(gateway('{v}', 'encoding-mode="NONE"', variable))).request('in', `${url}/a?b=c`);
    assert.equal(requests[0].line, 'POST /a?b=c');
  });

  it('refuses a variable that would climb out of its path', async () => {
    const { url, requests } = await scriptedServer();
    const flow = await start(gateway(`${url}/users/{v}/profile`, '', variable));
    await assert.rejects(flow.request('in', '..'), causedBy('IllegalArgumentException', /lead out of its path/));
    await flow.request('in', '../x');
    assert.deepEqual(
      requests.map(({ line }) => line),
      ['POST /users/..%2Fx/profile'],
    );
  });

  it('never evaluates a URL or a variable that came from a message, even under trusted-spel', async () => {
    const { url, requests } = await scriptedServer();
    const flow = await start(`<int-http:outbound-gateway request-channel="in" trusted-spel="true"
      url-expression="'${url}/' + headers.path" uri-variables-expression="payload" http-method="GET"/>`);
    await flow.request('in', { v: '#{1+1}' }, { path: '1+1/{v}' });
    assert.equal(requests[0].line, 'GET /1+1/%23%7B1%2B1%7D');
  });

  it('refuses a URL that is not HTTP', async () => {
    const flow = await start('<int-http:outbound-gateway request-channel="in" url-expression="payload"/>');
    await assert.rejects(flow.request('in', '/relative'), /must start with http:\/\/ or https:\/\//);
  });

  it('sends the user of a URL as Basic credentials, and keeps them and the query out of errors', async () => {
    const { url, requests } = await scriptedServer({ status: 403 });
    const flow = await start(gateway(`${url.replace('//', '//ada:hush@')}/a?key=hush`));
    const error = await flow.request('in', 'x').catch((thrown) => thrown);
    assert.equal(requests[0].headers.authorization, 'Basic YWRhOmh1c2g=');
    assert.equal(error.cause.message, `403 Forbidden from POST ${url}/a`);
  });

  it('warns of a variable that nothing gives a value', async () => {
    const [found] = await diagnostics(gateway('http://127.0.0.1/{vv}', '', variable)).then((all) =>
      all.filter(({ code }) => code === 'SI5401'),
    );
    assert.equal(found.message, 'the URL’s variable "vv" has no value');
  });

  it('refuses a client’s settings beside a client', async () => {
    const found = await mistake(`<bean id="t" class="org.springframework.web.client.RestTemplate"/>
      ${gateway('http://127.0.0.1/', 'rest-template="t" encoding-mode="NONE"')}`);
    assert.equal(found.code, 'SI2006');
  });
});

describe('outbound HTTP: headers', () => {
  it('takes framing from the real body, and forwards no hop-by-hop header', async () => {
    const { url, requests } = await scriptedServer();
    const flow = await start(gateway(url, 'mapped-request-headers="*"'));
    await flow.request('in', 'longer', {
      'Content-Length': 2,
      'Transfer-Encoding': 'chunked',
      Connection: 'close',
      Upgrade: 'h2c',
      Expect: '100-continue',
      Host: 'shop.test',
      'Proxy-Authorization': 'Basic eA==',
      'Accept-Encoding': 'zstd, br;q=0.5',
      tenant: 'a',
    });
    assert.equal(requests[0].body, 'longer');
    assert.deepEqual(requests[0].headers, {
      host: url.slice('http://'.length),
      connection: 'keep-alive',
      tenant: 'a',
      'content-type': 'text/plain;charset=UTF-8',
      'user-agent': 'si-run',
      'accept-encoding': 'br;q=0.5',
      'content-length': '6',
    });
  });

  it('refuses a header value with a line break', async () => {
    const { url, requests } = await scriptedServer();
    const flow = await start(gateway(url));
    await assert.rejects(flow.request('in', 'x', { Referer: 'a\r\nX-Admin: 1' }), /invalid Referer header/);
    assert.deepEqual(requests, []);
  });

  it('lets no response steer the reply', async () => {
    const { url } = await scriptedServer({ headers: { replyChannel: 'x', errorChannel: 'x', Tenant: 'a' } });
    const flow = await start(`<bean id="f" class="org.springframework.http.client.SimpleClientHttpRequestFactory"/>
      <int:channel id="out"><int:queue/></int:channel>
      ${gateway(url, 'mapped-response-headers="*" request-factory="f" reply-channel="out"')}`);
    await flow.send('in', 'x');
    assert.deepEqual(Object.keys(flow.messages('out')[0].shared), ['Tenant', 'Content-Length', 'http_statusCode']);
  });

  it('proxies a request whose answer is longer, and packed', async () => {
    const upstream = await scriptedServer({
      status: 201,
      headers: { 'Content-Type': 'text/plain', 'Content-Encoding': 'gzip', ETag: '"1"' },
      body: gzipSync('a much longer answer'),
    });
    const proxy = await serve(`<int-http:inbound-gateway path="/a" request-channel="in"/>
      ${gateway(`${upstream.url}/b`, 'expected-response-type="byte[]"')}`);
    const response = await proxy.fetch('/a', { method: 'POST', body: 'hi', headers: { Authorization: 'Bearer t' } });
    assert.deepEqual(
      [response.status, response.headers.get('etag'), response.headers.get('content-length'), await response.text()],
      [201, '"1"', '20', 'a much longer answer'],
    );
    const [{ body, headers }] = upstream.requests;
    assert.deepEqual([body, headers.authorization, headers.host], ['hi', 'Bearer t', upstream.url.slice(7)]);
  });
});

describe('outbound HTTP: bodies', () => {
  it('sends a form that is already text byte for byte', async () => {
    const { url, requests } = await scriptedServer();
    const body = '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1\r\n--b--\r\n';
    await (await start(gateway(url))).request('in', body, { contentType: 'multipart/form-data; boundary=b' });
    assert.deepEqual([requests[0].body, requests[0].headers['content-type']], [body, 'multipart/form-data;boundary=b']);
  });

  it('sends a document as XML', async () => {
    const { url, requests } = await scriptedServer();
    await (await start(gateway(url))).request('in', new StringSource('<a>é</a>'));
    assert.deepEqual([requests[0].body, requests[0].headers['content-type']], ['<a>Ã©</a>', 'text/xml']);
  });

  it('streams a file, alone or as a part, with its length', async () => {
    const { url, requests } = await scriptedServer();
    const bytes = randomBytes(300_000);
    const flow = await start(gateway(url), { files: { 'logo.png': bytes } });
    const file = new File(path.join(flow.folder, 'logo.png'));
    await flow.request('in', file);
    await flow.request('in', { logo: file });
    const [alone, part] = requests;
    assert.deepEqual([alone.headers['content-type'], alone.headers['content-length']], ['image/png', '300000']);
    assert.ok(alone.body === bytes.toString('latin1'));
    const head = 'Content-Disposition: form-data; name="logo"; filename="logo.png"\r\nContent-Type: image/png';
    const sent = part.body.replaceAll(part.headers['content-type'].split('=')[1], 'b');
    assert.ok(sent === `--b\r\n${head}\r\nContent-Length: 300000\r\n\r\n${alone.body}\r\n--b--\r\n`);
    assert.equal(part.headers['content-length'], String(part.body.length));
  });

  it('fails before it connects if a file is missing', async () => {
    const { url, requests } = await scriptedServer();
    const flow = await start(gateway(url));
    await assert.rejects(flow.request('in', new File(flow.folder, 'none')), /there is no file/);
    assert.deepEqual(requests, []);
  });

  it('refuses a line break in the name of a part', async () => {
    const flow = await start(gateway((await scriptedServer()).url));
    await assert.rejects(flow.request('in', { 'a\r\nX: y': 1 }), /line break/);
  });

  it('passes an upload on with its name and type', async () => {
    const upstream = await scriptedServer({ body: 'kept' });
    const proxy = await serve(
      `<int-http:inbound-gateway path="/a" request-channel="in"/>${gateway(upstream.url, TEXT)}`,
    );
    const body = new FormData();
    body.append('owner', 'ada');
    body.append('file', new Blob(['a,b'], { type: 'text/csv' }), 'rows.csv');
    assert.equal((await proxy.fetch('/a', { method: 'POST', body })).status, 200);
    const [sent] = upstream.requests;
    const form = await new Response(sent.body, {
      headers: { 'content-type': sent.headers['content-type'] },
    }).formData();
    const file = form.get('file');
    assert.deepEqual(
      [form.get('owner'), file.name, file.type, await file.text()],
      ['ada', 'rows.csv', 'text/csv', 'a,b'],
    );
  });

  it('sends the whole message as JSON when the payload is not extracted', async () => {
    const { url, requests } = await scriptedServer();
    const flow = await start(`${gateway(url, 'extract-request-payload="false"')}
      <int-http:outbound-channel-adapter id="whole" url="${url}" extract-payload="false"/>`);
    await flow.request('in', 'a', { tenant: 1 });
    await flow.send('whole', 'a', { tenant: 1 });
    assert.equal(requests.length, 2);
    for (const { body } of requests) {
      const { payload, headers } = JSON.parse(body);
      assert.deepEqual([payload, Object.keys(headers)], ['a', ['tenant', 'id', 'timestamp']]);
    }
  });

  it('binds JSON to a class of the user’s, and to a list of them', async () => {
    const headers = { 'Content-Type': 'application/json' };
    const { url } = await scriptedServer({ headers, body: '[{"price":2},{"price":3}]' });
    const files = { 'Item.ts': 'export class Item { price = 0; double() { return this.price * 2; } }' };
    const flow = await start(gateway(url, 'expected-response-type="shop.Item[]"'), { files });
    assert.deepEqual(
      (await flow.request('in', 'x')).payload.map((item) => item.double()),
      [4, 6],
    );
  });

  it('lets a message choose no class that the context does not name', async () => {
    const { url, requests } = await scriptedServer();
    const files = { 'Hidden.ts': 'export class Hidden {}' };
    const flow = await start(gateway(url, 'expected-response-type-expression="payload"'), { files });
    await assert.rejects(flow.request('in', 'shop.Hidden'), causedBy('ClassNotFoundException', /names no class/));
    assert.deepEqual(requests, []);
  });

  it('reads and writes with a converter of the user’s', async () => {
    const { url, requests } = await scriptedServer({ headers: { 'Content-Type': 'text/csv' }, body: 'c,d' });
    const files = {
      'csv.ts': `export const supportedMediaTypes = ['text/csv'];
        export const read = (body: Buffer) => body.toString().split(',');
        export const write = (row: string[]) => row.join(',');`,
    };
    const flow = await start(gateway(url, 'message-converters="csv" expected-response-type="java.util.List"'), {
      files,
    });
    assert.deepEqual((await flow.request('in', ['a', 'b'])).payload, ['c', 'd']);
    assert.deepEqual([requests[0].body, requests[0].headers['content-type']], ['a,b', 'text/csv']);
  });

  it('reads a document with no converter', async () => {
    const { url } = await scriptedServer({ headers: { 'Content-Type': 'text/xml' }, body: '<a>é</a>' });
    const flow = await start(gateway(url, 'expected-response-type="javax.xml.transform.Source"'));
    assert.equal((await flow.request('in', 'x')).payload.node.documentElement.textContent, 'é');
  });

  it('marshals XML both ways with a MarshallingHttpMessageConverter', async () => {
    const { url, requests } = await scriptedServer({ headers: { 'Content-Type': 'text/xml' }, body: '<n>4</n>' });
    const files = {
      'oxm.ts': `export const marshal = (n) => '<n>' + n + '</n>';
        export const unmarshal = (node) => Number(node.textContent);`,
    };
    const flow = await start(
      `<bean id="xml" class="org.springframework.http.converter.xml.MarshallingHttpMessageConverter" c:_0-ref="oxm"/>
      ${gateway(url, 'message-converters="xml" expected-response-type="java.lang.Integer"')}`,
      { files },
    );
    assert.equal((await flow.request('in', 2)).payload, 4);
    assert.deepEqual([requests[0].body, requests[0].headers['content-type']], ['<n>2</n>', 'application/xml']);
  });

  it('unpacks Brotli, and fails on a body that is not what it claims', async () => {
    const { url } = await scriptedServer(
      { headers: { 'Content-Encoding': 'br' }, body: brotliCompressSync('packed') },
      { headers: { 'Content-Encoding': 'gzip' }, body: 'not packed' },
    );
    const flow = await start(gateway(url, TEXT));
    assert.equal((await flow.request('in', 'x')).payload, 'packed');
    await assert.rejects(flow.request('in', 'x'), causedBy('ResourceAccessException', /incorrect header check/));
  });

  it('gives an error flow the status, headers and body of a failure, under Spring’s classes', async () => {
    const { url } = await scriptedServer({ status: 429, headers: { 'Retry-After': '3' }, body: 'slow down' });
    const flow = await start(`${gateway(url)}
      <int:transformer input-channel="describe" expression="{payload.cause.statusCode.value(), payload.cause.responseBodyAsString,
        payload.cause.responseHeaders['Retry-After'][0], payload.cause instanceof T(org.springframework.web.client.HttpStatusCodeException),
        payload.cause instanceof T(org.springframework.web.client.HttpServerErrorException)}"/>`);
    const error = await flow.request('in', 'x').catch((thrown) => thrown);
    assert.deepEqual((await flow.request('describe', error)).payload, [429, 'slow down', '3', true, false]);
  });
});

describe('outbound HTTP: replies', () => {
  it('waits for room in the reply queue no longer than reply-timeout, or the older request-timeout', async () => {
    const { url } = await scriptedServer();
    for (const name of ['reply-timeout', 'request-timeout']) {
      const flow = await start(
        `<int:channel id="out"><int:queue capacity="1"/></int:channel>
        ${gateway(url, `reply-channel="out" ${name}="0"`)}`,
        { clock: new ManualClock() },
      );
      await flow.send('in', 'x');
      await assert.rejects(flow.send('in', 'x'), { name: 'MessageDeliveryException' });
    }
  });
});

describe('outbound HTTP: loading', () => {
  it('loads undici with the first request, and not before', async () => {
    const upstream = await scriptedServer({ body: 'there' });
    const cwd = folderWith({
      'context.xml': beans(`<int-http:inbound-gateway path="/loaded" request-channel="ask"/>
        <int:service-activator input-channel="ask" ref="loaded"/>
        <int-http:inbound-gateway path="/call" request-channel="in"/>${gateway(upstream.url, `http-method="GET" ${TEXT}`)}`),
      'loaded.ts': `import { createRequire } from 'node:module';
        export default () => String(Object.keys(createRequire(import.meta.url).cache).some((file) => /undici/.test(file)));`,
    });
    const url = await urlOf(launch(['context.xml', ...ANY_PORT], { cwd }));
    const answers = [];
    for (const route of ['/loaded', '/call', '/loaded']) answers.push(await (await fetch(url + route)).text());
    assert.deepEqual(answers, ['false', 'there', 'true']);
  });
});
