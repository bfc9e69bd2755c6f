import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import path from 'node:path';
import { buffer } from 'node:stream/consumers';
import { folderWith } from '../../../support/files.js';
import { connection, eventually, serve } from '../../../support/http.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const TYPE = 'multipart/form-data; boundary=XX';
const part = (disposition, content) => `--XX\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`;
const file = (content, name = 'a.bin') => part(`name="doc"; filename="${name}"`, content);
const END = '--XX--\r\n';

/** Files past ten bytes go to a folder of the test's own. */
async function uploading({ resolver = '', adapter = '', rest = '', ...options } = {}) {
  const [spool, clock] = [folderWith(), new ManualClock()];
  const flow = await serve(
    `<bean class="org.springframework.web.multipart.commons.CommonsMultipartResolver" p:maxInMemorySize="10" p:uploadTempDir="file:${spool}" ${resolver}/>
    <int-http:inbound-channel-adapter path="/up" channel="kept" ${adapter}/>
    <int:channel id="kept"><int:queue/></int:channel>${rest}`,
    { clock, ...options },
  );
  const send = async (body, type = TYPE) =>
    (await flow.fetch('/up', { method: 'POST', body: Buffer.from(body, 'latin1'), headers: { 'Content-Type': type } }))
      .status;
  return { flow, clock, send, spooled: () => readdirSync(spool).map((name) => path.join(spool, name)) };
}

describe('a multipart request', () => {
  it('keeps small files in memory and the rest in private files, all readable alike', async () => {
    const { flow, send, spooled } = await uploading();
    const large = randomBytes(700_000);
    assert.equal(await send(file('123456') + file('abcdef') + file(large.toString('latin1')) + END), 200);
    assert.deepEqual(
      spooled().map((each) => statSync(each).mode & 0o777),
      [0o600, 0o600],
    );
    const uploads = flow.payloads('kept')[0].get('doc');
    const contents = [Buffer.from('123456'), Buffer.from('abcdef'), large];
    assert.deepEqual(
      uploads.map(({ bytes }) => bytes),
      contents,
    );
    assert.deepEqual(await Promise.all(uploads.map((each) => buffer(each.getInputStream()))), contents);
  });

  it('keeps a temporary file while its message waits in a queue, and deletes it after', async () => {
    const { flow, clock, send, spooled } = await uploading();
    await send(file('more than ten bytes') + END);
    await eventually(() => flow.calls() === 0);
    await clock.advance(60_000);
    const upload = flow.payloads('kept')[0].getFirst('doc');
    assert.equal(upload.bytes.toString(), 'more than ten bytes');
    await clock.advance(1000);
    assert.deepEqual(spooled(), []);
  });

  it('deletes temporary files at shutdown, but not one that was transferred', async () => {
    const { flow, send, spooled } = await uploading();
    await send(file('the first large file') + file('the second large file') + END);
    const target = path.join(flow.folder, 'mine');
    await flow.payloads('kept')[0].getFirst('doc').transferTo(target);
    await flow.stop();
    assert.deepEqual([spooled(), readFileSync(target, 'utf8')], [[], 'the first large file']);
  });

  it('takes the folders out of a file’s name', async () => {
    const { flow, send } = await uploading();
    const encoded = part(`name="doc"; filename="x"; filename*=UTF-8''..%2F%C3%A9.txt`, 'x');
    await send(file('x', '../../etc/passwd') + file('x', 'C:\\docs\\a;b.txt') + file('x', '..') + encoded + END);
    const names = flow
      .payloads('kept')[0]
      .get('doc')
      .map(({ originalFilename }) => originalFilename);
    assert.deepEqual(names, ['passwd', 'a;b.txt', '', 'é.txt']);
  });

  it('is 400 wherever it is cut off, and leaves nothing behind', async () => {
    const { flow, send, spooled } = await uploading();
    const whole = part('name="n"', '1') + file('more than ten bytes') + END;
    for (let length = 0; length < whole.length - 2; length++)
      assert.equal(await send(whole.slice(0, length)), 400, `at ${length}`);
    assert.deepEqual([spooled(), flow.payloads('kept'), flow.logged('error')], [[], [], []]);
  });

  it('is 400 with no boundary, or a part that has no name', async () => {
    const { send } = await uploading();
    assert.equal(await send(file('x') + END, 'multipart/form-data'), 400);
    assert.equal(await send(`--XX\r\nContent-Type: text/plain\r\n\r\nx\r\n${END}`), 400);
  });

  it('is 400 if the headers of a part never end, and is not taken without that part', async () => {
    const { flow, send, spooled } = await uploading();
    const broken = '--XX\r\nContent-Disposition: form-data; name="n"\r\nlost\r\n';
    assert.equal(await send(file('more than ten bytes') + broken + END), 400);
    assert.equal(await send(broken + file('more than ten bytes') + END), 400);
    assert.deepEqual([spooled(), flow.payloads('kept')], [[], []]);
  });

  for (const [what, settings, body] of [
    ['--max-upload-size', { maxUploadSize: 200 }, file('x'.repeat(200))],
    ['maxUploadSize', { resolver: 'p:maxUploadSize="200"' }, file('x'.repeat(200))],
    ['maxUploadSizePerFile', { resolver: 'p:maxUploadSizePerFile="100000"' }, file('x'.repeat(100_001))],
    ['--max-body-size in its fields together', { maxBodySize: 15 }, part('name="n"', '12345678').repeat(2)],
    ['a thousand parts', {}, part('name="n"', '1').repeat(1001)],
  ]) {
    it(`is 413 past ${what}, and leaves nothing behind`, async () => {
      const { flow, send, spooled } = await uploading(settings);
      assert.equal(await send(file('more than ten bytes') + body + END), 413);
      assert.deepEqual([spooled(), flow.payloads('kept')], [[], []]);
    });
  }

  it('deletes what a client had sent before it went', async () => {
    const { flow, spooled } = await uploading();
    const client = await connection(flow.port);
    await client.write(
      `POST /up HTTP/1.1\r\nHost: x\r\nContent-Type: ${TYPE}\r\nContent-Length: 99999\r\n\r\n${file('x'.repeat(500))}`,
    );
    await eventually(() => spooled().length === 1);
    client.socket.destroy();
    await eventually(() => spooled().length === 0 && flow.calls() === 0);
    assert.deepEqual([flow.payloads('kept'), flow.logged('error')], [[], []]);
  });

  it('reads fields in the resolver’s charset', async () => {
    const { flow, send } = await uploading({ resolver: 'p:defaultEncoding="ISO-8859-1"' });
    await send(part('name="n"', '\xe9') + END);
    assert.equal(flow.payloads('kept')[0].getFirst('n'), 'é');
  });

  it('is copied to a folder by FileCopyingMultipartFileReader', async () => {
    const folder = folderWith();
    const spring = 'org.springframework.integration.http';
    const rest = `<bean id="forms" class="${spring}.converter.MultipartAwareFormHttpMessageConverter">
      <property name="multipartFileReader">
        <bean class="${spring}.multipart.FileCopyingMultipartFileReader" c:directory="${folder}" p:prefix="up_" p:suffix=".dat"/>
      </property></bean>`;
    const { send } = await uploading({ adapter: 'message-converters="forms"', rest });
    await send(file('small') + END);
    const [name] = readdirSync(folder);
    assert.match(name, /^up_.+\.dat$/);
    assert.equal(readFileSync(path.join(folder, name), 'utf8'), 'small');
  });
});
