import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { findJavaType } from '../../../../src/expression/index.ts';
import { MediaType } from '../../../../src/protocols/http/media-type.ts';
import { decodeItems } from '../../../../src/protocols/http/streams.ts';
import { start } from '../../../support/context.js';
import { eventually } from '../../../support/http.js';
import { scriptedServer, serve } from '../../../support/scripted-server.js';

const gateway = (url, attributes = '', inside = '') =>
  `<int-webflux:outbound-gateway request-channel="in" url="${url}" ${attributes}>${inside}</int-webflux:outbound-gateway>`;
const flux = (url, type = 'java.lang.String') =>
  gateway(url, `http-method="GET" reply-payload-to-flux="true" expected-response-type="${type}"`);
const EVENTS = { 'Content-Type': 'text/event-stream' };
const MEGABYTE = Buffer.alloc(1 << 20);

async function all(items) {
  const found = [];
  for await (const item of items) found.push(item);
  return found;
}

/** Waits until a count has not moved for many turns of the event loop, and gives it. */
async function settled(count) {
  let [last, still] = [-1, 0];
  await eventually(() => {
    [last, still] = [count(), count() === last ? still + 1 : 0];
    return last > 0 && still > 2000;
  });
  return last;
}

/** A server that sends one event, then keeps the response open. */
async function openStream() {
  const server = {};
  server.url = await serve((_, response) => {
    Object.assign(server, { response, closed: once(response, 'close') });
    response.writeHead(200, EVENTS).write('data:first\n\n');
  });
  return server;
}

describe('outbound WebFlux: responses', () => {
  it('gives each event as it comes', async () => {
    const server = await openStream();
    const { payload } = await (await start(flux(server.url))).request('in', 'x');
    assert.deepEqual(await payload.next(), { value: 'first', done: false });
    server.response.end('data:second\n\ndata:cut off');
    assert.deepEqual(await all(payload), ['second']);
  });

  it('gives whole events when they are the type', async () => {
    const { url } = await scriptedServer({ headers: EVENTS, body: ':hi\nid:7\nevent:sale\nretry:50\ndata:a\n\n' });
    const flow = await start(flux(url, 'org.springframework.http.codec.ServerSentEvent'));
    const [event] = await all((await flow.request('in', 'x')).payload);
    assert.deepEqual({ ...event }, { id: '7', event: 'sale', retry: 50, comment: 'hi', data: 'a' });
  });

  it('feeds a splitter, item by item', async () => {
    const { url } = await scriptedServer({
      headers: { 'Content-Type': 'application/x-ndjson' },
      body: '{"n":1}\n{"n":2}',
    });
    const flow = await start(`<int:chain input-channel="in" output-channel="out">
        ${flux(url, 'java.util.Map').replace('request-channel="in"', '')}<int:splitter/>
      </int:chain><int:channel id="out"><int:queue/></int:channel>`);
    await flow.send('in', 'x');
    assert.deepEqual(flow.payloads('out'), [{ n: 1 }, { n: 2 }]);
  });

  it('holds the server back while nothing reads, past any limit of size', async () => {
    let written = 0;
    const url = await serve(async (_, response) => {
      while (written++ < 100) if (!response.write(MEGABYTE)) await once(response, 'drain');
      response.end();
    });
    const { payload } = await (await start(flux(url, 'byte[]'))).request('in', 'x');
    assert.ok((await settled(() => written)) < 50);
    let size = 0;
    for await (const chunk of payload) size += chunk.length;
    assert.equal(size, 100 << 20);
  });

  it('hangs up when the reader leaves, even while it waits', async () => {
    const server = await openStream();
    const { payload } = await (await start(flux(server.url))).request('in', 'x');
    await payload.next();
    const waiting = payload.next();
    await payload.return();
    await server.closed;
    assert.equal((await waiting).done, true);
  });

  it('hangs up on a stream that the flow has dropped', async () => {
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    const server = await openStream();
    const flow = await start(flux(server.url).replace('url=', 'reply-channel="nullChannel" url='));
    await flow.send('in', 'x');
    await eventually(() => (collect(), server.response.destroyed));
  });

  it('fails the reader when the connection breaks', async () => {
    const server = await openStream();
    const { payload } = await (await start(flux(server.url))).request('in', 'x');
    await payload.next();
    server.response.destroy();
    await assert.rejects(payload.next(), { name: 'SocketException' });
  });

  it('fails at once, with the body, on an error status', async () => {
    const { url } = await scriptedServer({ status: 503, body: 'later' });
    const { cause } = await (await start(flux(url))).request('in', 'x').catch((error) => error);
    assert.deepEqual([cause.name, cause.responseBodyAsString], ['ServiceUnavailable', 'later']);
  });

  it('hands the raw response to a body extractor', async () => {
    const { url } = await scriptedServer({ status: 202, body: 'raw' });
    const flow = await start(`${gateway(url, 'body-extractor="raw"')}
      <bean id="raw" class="org.springframework.integration.webflux.support.ClientHttpResponseBodyExtractor"/>`);
    const { payload } = await flow.request('in', 'x');
    assert.deepEqual([payload.statusCode.value(), await text(payload.body)], [202, 'raw']);
  });
});

describe('outbound WebFlux: requests', () => {
  it('takes items only as fast as the server reads them', async () => {
    let made = 0;
    let held;
    const url = await serve((request, response) => (held = { request, response }));
    async function* items() {
      while (made++ < 100) yield MEGABYTE;
    }
    const replied = (await start(gateway(url))).request('in', items());
    await eventually(() => held);
    assert.ok((await settled(() => made)) < 50);
    let size = 0;
    for await (const chunk of held.request) size += chunk.length;
    held.response.end();
    await replied;
    assert.equal(size, 100 << 20);
  });

  it('writes events, and types a stream by its first item or by an expression', async () => {
    const { url, requests } = await scriptedServer();
    const flow = await start(gateway(url, `publisher-element-type-expression="headers['type']"`));
    await flow.request('in', Readable.from(['a\nb', { n: 1 }]), { contentType: 'text/event-stream' });
    await flow.request('in', Readable.from([{ n: 1 }]));
    await flow.request('in', Readable.from([]), { type: 'java.util.Map' });
    assert.deepEqual(
      requests.map(({ headers, body }) => [headers['content-type'], body]),
      [
        ['text/event-stream', 'data: a\ndata: b\n\ndata: {"n":1}\n\n'],
        ['application/json', '[{"n":1}]'],
        ['application/json', '[]'],
      ],
    );
  });

  it('breaks off the request when its stream fails', async () => {
    const { url, requests } = await scriptedServer();
    async function* items() {
      yield 'a';
      throw new Error('the disk is gone');
    }
    await assert.rejects((await start(gateway(url))).request('in', items()), /the disk is gone/);
    assert.deepEqual(requests, []);
  });

  it('closes the stream when the connection breaks', async () => {
    const url = await serve((request) => request.socket.destroy());
    const source = Readable.from(
      (function* () {
        for (;;) yield MEGABYTE;
      })(),
    );
    await assert.rejects((await start(gateway(url))).request('in', source), /failed/);
    await eventually(() => source.destroyed);
  });

  it('can still send all of a stream after a refused connection', async () => {
    const gone = createServer();
    const refusing = await serve(assert.fail, gone);
    const { url, requests } = await scriptedServer();
    await once(gone.close(), 'close');
    const flow = await start('<int-webflux:outbound-gateway request-channel="in" url-expression="headers.url"/>');
    const source = Readable.from(['a', 'b']);
    await assert.rejects(flow.request('in', source, { url: refusing }), /ECONNREFUSED/);
    await flow.request('in', source, { url });
    assert.equal(requests[0].body, 'ab');
  });

  it('does not retry with a stream that has been read', async () => {
    const { url, requests } = await scriptedServer({ status: 500 }, {});
    const retry =
      '<int-webflux:request-handler-advice-chain><int:retry-advice/></int-webflux:request-handler-advice-chain>';
    const flow = await start(gateway(url, '', retry));
    await assert.rejects(flow.request('in', Readable.from(['a'])), /a stream that an earlier request has read/);
    assert.equal(requests.length, 1);
  });

  it('fails the sender of an adapter, whose client’s filter sees the attributes', async () => {
    const { url, requests } = await scriptedServer({ status: 500 });
    const files = {
      'Tag.ts': `export class Tag { intercept(request, body, execution) {
        request.headers.set('X-Tenant', request.attributes.tenant);
        return execution.execute(request, body);
      } }`,
    };
    const flow = await start(
      `<bean id="tag" class="Tag"/>
      <bean id="builder" class="org.springframework.web.reactive.function.client.WebClient" factory-method="builder"/>
      <int-webflux:outbound-channel-adapter id="in" url="${url}" web-client="#{builder.filter(tag).build()}"
        attribute-variables-expression="{tenant: payload}"/>`,
      { files },
    );
    await assert.rejects(flow.send('in', 'north'), /500 Internal Server Error/);
    assert.equal(requests[0].headers['x-tenant'], 'north');
  });
});

describe('the items of a body', () => {
  const decode = (pieces, type, name, limit = 100) =>
    all(decodeItems(Readable.from(pieces), MediaType.parse(type), findJavaType(name), limit));

  it('are the same wherever the bytes are cut', async () => {
    const bodies = [
      [
        'application/json',
        'java.lang.Object',
        '[ {"a":"é\\\\\\"]"}, [1,[2]] ,3,"x,y",true ]',
        [{ a: 'é\\"]' }, [1, [2]], 3, 'x,y', true],
      ],
      ['application/x-ndjson', 'java.util.List', '[1]\r\n[2,3]\n', [[1], [2, 3]]],
      ['application/x-ndjson', 'java.lang.Long', '12\n9007199254740993', [12, 9007199254740993n]],
      ['text/event-stream', 'java.lang.String', 'data:é\r\ndata:b\r\n\r\ndata\n\n', ['é\nb', '']],
    ];
    for (const [type, name, body, items] of bodies) {
      const bytes = Buffer.from(body);
      for (let at = 1; at < bytes.length; at++) {
        assert.deepEqual(await decode([bytes.subarray(0, at), bytes.subarray(at)], type, name), items);
      }
    }
  });

  it('fail when the body ends inside one, or one is too large', async () => {
    await assert.rejects(decode([Buffer.from('[{"a":1}')], 'application/json', 'java.util.Map'), /inside a JSON array/);
    await assert.rejects(decode([Buffer.from('{"a":')], 'application/x-ndjson', 'java.util.Map'), SyntaxError);
    await assert.rejects(decode([Buffer.from('x'.repeat(101))], 'text/plain', 'java.lang.String'), /larger than 100/);
  });
});
