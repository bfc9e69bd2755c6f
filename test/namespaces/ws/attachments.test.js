import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { File } from '../../../src/index.ts';
import { mimeParts } from '../../../src/namespaces/ws/mime.ts';
import { mistake, start } from '../../support/context.js';
import { folderWith } from '../../support/files.js';
import { connection, eventually, serve } from '../../support/http.js';
import { scriptedServer } from '../../support/scripted-server.js';
import { envelope, FAULT, multipart, XML } from './envelopes.js';

const HEADER = 'emagiz_ws_attachments';
const HELPER = 'T(com.emagiz.components.ws.AttachmentHeader)';
const ROOT = ['Content-Type: text/xml', envelope('<a/>')];
const SCAN = ['Content-Type: image/png\r\nContent-ID: <scan>', '\x89PNG\r\n--edg'];

const mapper = (directory, properties = '') =>
  `<bean id="mapper" class="com.emagiz.components.ws.SoapAttachmentsHeaderMapper" p:directory="${directory}" ${properties}/>`;

const shown = (attachments) =>
  attachments?.map(({ contentId, contentType, file }) => [contentId, contentType, readFileSync(file.path, 'latin1')]);

/** A gateway whose requests wait in the queue "seen". */
async function receiving(properties, options = {}) {
  const directory = path.join(folderWith(), 'parts');
  const flow = await serve(
    `${mapper(directory, properties)}<int:channel id="seen"><int:queue/></int:channel>
    <int-ws:inbound-gateway request-channel="seen" header-mapper="mapper" reply-timeout="0"/>`,
    options,
  );
  const post = (request) => flow.fetch('/', { method: 'POST', ...request });
  return { ...flow, directory, post, received: () => flow.messages('seen')[0].headers[HEADER] };
}

async function sending(responses, properties, extra = '') {
  const directory = folderWith({ 'kept.txt': 'kept' });
  const { url, requests } = await scriptedServer(...responses);
  const flow = await start(`${mapper(directory, properties)}${extra}
    <int-ws:outbound-gateway request-channel="in" uri="${url}" header-mapper="mapper"/>`);
  return { ...flow, directory, requests };
}

describe('SOAP attachments: arriving', () => {
  it('writes each part to a private file, whatever the sender calls it', async () => {
    const flow = await receiving();
    const odd = ['Content-ID: <../../up>\r\nContent-Disposition: attachment; filename="../up"', 'b'];
    assert.equal((await flow.post(multipart([ROOT, SCAN, odd]))).status, 202);
    const parts = flow.received();
    assert.deepEqual(shown(parts), [
      ['scan', 'image/png', SCAN[1]],
      ['../../up', 'application/octet-stream', 'b'],
    ]);
    assert.deepEqual(
      parts.map(({ file }) => [path.dirname(file.path), statSync(file.path).mode & 0o077]),
      [
        [flow.directory, 0],
        [flow.directory, 0],
      ],
    );
  });

  it('finds an envelope that is not the first part', async () => {
    const flow = await receiving();
    await flow.post(multipart([SCAN, [`${ROOT[0]}\r\nContent-ID: <root@shop>`, ROOT[1]]], '; start=<root@shop>'));
    assert.deepEqual(shown(flow.received()), [['scan', 'image/png', SCAN[1]]]);
  });

  it('takes a part that is larger than what may be held in memory', async () => {
    const flow = await receiving('', { maxBodySize: 1000 });
    const large = randomBytes(3_000_000).toString('latin1');
    await flow.post(multipart([ROOT, [SCAN[0], large]]));
    assert.ok(shown(flow.received())[0][2] === large);
  });

  it('sets no header on a request with no parts, or when they are ignored', async () => {
    const plain = await receiving();
    await plain.post({ headers: XML, body: ROOT[1] });
    const ignoring = await receiving('p:ignoreIncoming="true"');
    await ignoring.post(multipart([ROOT, SCAN]));
    assert.deepEqual(
      [plain.received(), ignoring.received(), readdirSync(ignoring.directory)],
      [undefined, undefined, []],
    );
  });

  it('leaves no file when a request is too large, or ends early', async () => {
    const flow = await receiving('p:maxIncomingSize="15"');
    assert.equal((await flow.post(multipart([ROOT, SCAN, SCAN]))).status, 413);
    const { headers, body } = multipart([ROOT, SCAN]);
    assert.equal((await flow.post({ headers, body: body.subarray(0, -12) })).status, 400);
    assert.deepEqual([readdirSync(flow.directory), flow.messages('seen')], [[], []]);
  });

  it('leaves no file when the client goes in the middle of a part', async () => {
    const flow = await receiving();
    const { headers, body } = multipart([ROOT, SCAN, [SCAN[0], 'x'.repeat(100)]]);
    const client = await connection(flow.port);
    const head = `POST / HTTP/1.1\r\nHost: a\r\nContent-Type: ${headers['Content-Type']}\r\nContent-Length: ${body.length}`;
    await client.write(`${head}\r\n\r\n${body.toString('latin1', 0, body.length - 50)}`);
    await eventually(() => readdirSync(flow.directory).length === 2);
    client.socket.destroy();
    await eventually(() => readdirSync(flow.directory).length === 0);
    assert.deepEqual(flow.messages('seen'), []);
  });

  it('warns when it drops parts for want of a mapper', async () => {
    const flow = await serve('<int-ws:inbound-gateway id="g" request-channel="nullChannel" reply-timeout="0"/>');
    await flow.fetch('/', { method: 'POST', ...multipart([ROOT, SCAN]) });
    assert.match(flow.logged('warn').at(-1), /dropped 1 attachment/);
  });

  it('leaves no file of a request that never becomes a message', async () => {
    const flow = await receiving();
    assert.equal((await flow.post(multipart([[ROOT[0], envelope('')], SCAN]))).status, 500);
    assert.deepEqual(readdirSync(flow.directory), []);
  });

  /** A gateway whose reply has the request's parts, and then a file of its own. */
  async function replying(content, properties = '') {
    const directory = folderWith({ 'own.bin': content });
    const flow = await serve(`${mapper(directory, properties)}
      <int-ws:inbound-gateway request-channel="in" header-mapper="mapper"/>
      <int:header-enricher input-channel="in">
        <int:header name="${HEADER}" overwrite="true" expression="${HELPER}.copy(headers).add('own', null, 'own.bin').build()"/>
      </int:header-enricher>`);
    const left = () => readdirSync(directory).map((name) => (name === 'own.bin' ? name : 'the request’s'));
    return { ...flow, left: () => left().sort() };
  }

  it('deletes the files of a reply once it is sent, unless told not to, and keeps the request’s', async () => {
    for (const [properties, left] of [
      ['', ['the request’s']],
      ['p:deleteOutgoingReplyFiles="false"', ['own.bin', 'the request’s']],
    ]) {
      const flow = await replying('ours', properties);
      const response = await flow.fetch('/', { method: 'POST', ...multipart([ROOT, SCAN]) });
      const body = Buffer.from(await response.arrayBuffer()).toString('latin1');
      assert.ok(body.includes(`Content-ID: <scan>\r\nContent-Transfer-Encoding: binary\r\n\r\n${SCAN[1]}\r\n--`));
      assert.ok(body.includes('\r\n\r\nours\r\n--'));
      await eventually(() => flow.calls() === 0);
      assert.deepEqual(flow.left(), left);
    }
  });

  it('deletes the files of a reply whose client goes in the middle of it', async () => {
    const flow = await replying(Buffer.alloc(32 * 1024 * 1024));
    const { socket, write } = await connection(flow.port);
    socket.once('data', () => socket.destroy());
    await write(
      `POST / HTTP/1.1\r\nHost: a\r\nContent-Type: text/xml\r\nContent-Length: ${ROOT[1].length}\r\n\r\n${ROOT[1]}`,
    );
    await eventually(() => flow.left().length === 0 && flow.calls() === 0);
    assert.deepEqual(flow.logged('error'), []);
  });

  it('needs its directory to exist when it may not create it', async () => {
    assert.equal(
      (await mistake(mapper(path.join(folderWith(), 'none'), 'p:autoCreateDirectory="false"'))).code,
      'SI1007',
    );
  });
});

describe('SOAP attachments: leaving', () => {
  const OK = { headers: XML, body: ROOT[1] };

  it('sends what the helper lists, keeps the files, and gives a reply with an empty list', async () => {
    const flow = await sending(
      [OK],
      '',
      `<int:header-enricher input-channel="attach" output-channel="in">
        <int:header name="${HEADER}" expression="${HELPER}.create().add('one', 'text/plain', headers.file).add(null, null, 'kept.txt').build()"/>
      </int:header-enricher>`,
    );
    const file = new File(folderWith({ 'a.txt': 'first' }), 'a.txt');
    const reply = await flow.request('attach', '<a/>', { file });
    const parts = flow.requests[0].body.split(/--[\w-]{32}/).slice(2, -1);
    assert.equal(
      parts[0],
      '\r\nContent-Type: text/plain\r\nContent-ID: <one>\r\nContent-Transfer-Encoding: binary\r\n\r\nfirst\r\n',
    );
    assert.match(parts[1], /octet-stream\r\nContent-ID: <[\da-f-]{36}>\r\n.*\r\n\r\nkept\r\n$/);
    assert.deepEqual([reply.headers[HEADER], file.exists()], [[], true]);
  });

  it('lists the parts of a response, even one with an empty body', async () => {
    const flow = await sending([multipart([ROOT, SCAN]), multipart([[ROOT[0], envelope('')], SCAN])]);
    for (const payload of ['<?xml version="1.0" encoding="UTF-8"?><a/>', '']) {
      const reply = await flow.request('in', '<a/>');
      assert.deepEqual([reply.payload, shown(reply.headers[HEADER])], [payload, [['scan', 'image/png', SCAN[1]]]]);
    }
  });

  it('keeps no file of a fault', async () => {
    const { headers, body } = multipart([[ROOT[0], FAULT], SCAN]);
    const flow = await sending([{ status: 500, headers, body }]);
    await assert.rejects(flow.request('in', '<a/>'), /No such item/);
    assert.deepEqual(readdirSync(flow.directory), ['kept.txt']);
  });

  it('refuses a name that leads out of the directory, and a line break in a content id', async () => {
    const flow = await sending([OK]);
    const outside = path.join(folderWith({ 'other.txt': 'x' }), 'other.txt');
    const send = (entry) => flow.request('in', '<a/>', { [HEADER]: [entry] });
    await assert.rejects(send({ file: outside }), /does not stay inside its directory/);
    await assert.rejects(send({ file: path.relative(flow.directory, outside) }), /does not stay inside its directory/);
    await assert.rejects(send({ file: 'kept.txt', contentId: 'a\r\nX: y' }), /line break/);
    assert.deepEqual(flow.requests, []);
  });

  it('copies a list and deletes its files in an expression, but none that is only named by text', async () => {
    const flow = await start(`<int:transformer input-channel="in"
      expression="${HELPER}.copy(headers).deleteFiles().build().size() + T(com.emagiz.util.Newline).CRLF.characters"/>`);
    const folder = folderWith({ a: '', b: '' });
    const listed = [{ file: new File(folder, 'a') }, { file: path.join(folder, 'b') }];
    assert.equal((await flow.request('in', 'x', { [HEADER]: listed })).payload, '2\r\n');
    assert.deepEqual([existsSync(path.join(folder, 'a')), existsSync(path.join(folder, 'b'))], [false, true]);
  });
});

describe('MIME parts', () => {
  it('are the same wherever the bytes are cut', async () => {
    const { body } = multipart([
      ['Content-Type: text/plain;\r\n charset=utf-8', 'a\r\n--edg\r\n'],
      ['Content-Transfer-Encoding: BASE64', 'aGVs\r\nbG8hIQ=='],
      ['Content-Transfer-Encoding: quoted-printable', 'caf=E9 au=\r\n lait=3D'],
    ]);
    const bytes = Buffer.concat([Buffer.from('preamble\r\n'), body]);
    for (let at = 1; at < bytes.length; at++) {
      const found = [];
      for await (const { headers, content } of mimeParts(
        Readable.from([bytes.subarray(0, at), bytes.subarray(at)]),
        'edge',
      )) {
        found.push([headers.get('content-type'), (await buffer(content)).toString('latin1')]);
      }
      assert.deepEqual(found, [
        ['text/plain; charset=utf-8', 'a\r\n--edg\r\n'],
        [undefined, 'hello!!'],
        [undefined, 'café au lait='],
      ]);
    }
  });
});
