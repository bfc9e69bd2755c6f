import assert from 'node:assert/strict';
import path from 'node:path';
import { Readable } from 'node:stream';
import { mistake, start } from '../../../support/context.js';
import { folderWith } from '../../../support/files.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

const OUT = '<int:channel id="out"><int:queue/></int:channel>';

describe('stream-transformer', () => {
  const chunks = () => Readable.from([Buffer.from([0x61]), Buffer.from([0xe9])]);

  it('gives bytes, or text in a charset', async () => {
    const flow = await start(
      '<int:stream-transformer input-channel="bytes"/><int:stream-transformer input-channel="text" charset="ISO-8859-1"/>',
    );
    assert.deepEqual((await flow.request('bytes', chunks())).payload, Buffer.from([0x61, 0xe9]));
    assert.equal((await flow.request('text', chunks())).payload, 'aé');
  });

  it('closes the resource behind the stream, after a failure too', async () => {
    const flow = await start('<int:stream-transformer input-channel="in"/>');
    let closed = 0;
    const headers = { closeableResource: { close: () => closed++ } };
    assert.equal((await flow.request('in', chunks(), headers)).headers.closeableResource, undefined);
    const broken = new Readable({ read: () => broken.destroy(new Error('cut off')) });
    await assert.rejects(flow.request('in', broken, headers), /cut off/);
    assert.equal(closed, 2);
  });
});

describe('resource-inbound-channel-adapter', () => {
  async function polling(attributes, files, more = '') {
    const clock = new ManualClock();
    const xml = `${OUT}${more}<int:resource-inbound-channel-adapter channel="out" ${attributes}><int:poller fixed-delay="100"/></int:resource-inbound-channel-adapter>`;
    const flow = await start(xml, { clock, files });
    await clock.advance(0);
    return { flow, clock, names: () => flow.payloads('out').map((list) => list.map(({ filename }) => filename)) };
  }

  it('sends the files that are new at each poll', async () => {
    const { flow, clock, names } = await polling('pattern="/in/**/*.txt"', {
      'in/a.txt': '',
      'in/deep/b.txt': '',
      'in/c.csv': '',
    });
    await clock.advance(100);
    folderWith({ 'in/d.txt': '' }, flow.folder);
    await clock.advance(100);
    assert.deepEqual(names(), [['a.txt', 'b.txt'], ['d.txt']]);
  });

  it('gives resources that can be read', async () => {
    const folder = folderWith({ 'a.txt': 'é' });
    const { flow } = await polling(`pattern="file:${folder}/*"`);
    const [[resource]] = flow.payloads('out');
    assert.deepEqual(
      [resource.getContentAsString('UTF-8'), resource.contentLength(), String(resource), resource.URL],
      ['é', 2, `file [${path.join(folder, 'a.txt')}]`, `file:${folder}/a.txt`],
    );
  });

  it('sends nothing for a file that does not exist', async () =>
    assert.deepEqual((await polling('pattern="absent.txt"')).names(), []));

  it('asks a filter and a resolver of the user’s', async () => {
    const files = {
      'custom.ts': `export const getResources = async (pattern) => [{ filename: pattern }, { filename: 'no' }];
        export const filter = (all) => all.filter(({ filename }) => filename !== 'no');`,
    };
    assert.deepEqual((await polling('pattern="p" filter="custom" pattern-resolver="custom"', files)).names(), [['p']]);
  });

  it('takes Spring’s accept-once filter as a bean', async () => {
    const once = '<bean id="once" class="org.springframework.integration.util.AcceptOnceCollectionFilter"/>';
    const { clock, names } = await polling('pattern="*.txt" filter="once"', { 'a.txt': '' }, once);
    await clock.advance(300);
    assert.deepEqual(names(), [['a.txt']]);
  });
});

describe('spel-function', () => {
  const files = { 'Tools.ts': 'export class Tools { static async twice(text) { return text + text; } }' };

  it('may be async, and may replace a built-in function', async () => {
    const xml = `<int:spel-function id="jsonPath" class="com.acme.Tools" method="twice"/>
      <int:transformer input-channel="in" expression="#jsonPath(payload) + '!'"/>`;
    assert.equal((await (await start(xml, { files })).request('in', 'a')).payload, 'aa!');
  });

  it('suggests the method that was meant', async () => {
    const { code, fix } = await mistake('<int:spel-function id="f" class="com.acme.Tools" method="twise"/>', { files });
    assert.deepEqual([code, fix], ['SI3004', 'Did you mean "twice"?']);
  });
});

describe('spel-property-accessors', () => {
  it('asks beans of the user’s first, wherever it stands in the file', async () => {
    const files = {
      'Reader.ts': `export class Reader {
        canRead(target, key) { return typeof target === 'number'; }
        read(target, key) { return key + target; }
      }`,
    };
    const xml = `<int:transformer input-channel="in" expression="{payload.name, payload[2], 'ab'[1], 'ab'.empty}"/>
      <int:spel-property-accessors>
        <int:index-accessors><bean class="com.acme.Reader"/></int:index-accessors>
        <bean class="com.acme.Reader"/>
      </int:spel-property-accessors>`;
    assert.deepEqual((await (await start(xml, { files })).request('in', 5)).payload, ['name5', 7, 'b', false]);
  });

  it('refuses a bean that is no accessor', async () => {
    const { code, fix } = await mistake(
      '<int:spel-property-accessors><ref bean="errorChannel"/></int:spel-property-accessors>',
    );
    assert.deepEqual([code, fix], ['SI2012', 'Give it the methods canRead(target, name) and read(target, name).']);
  });
});

describe('enricher', () => {
  it('waits for a reply from past a queue, and clones with clone()', async () => {
    const files = { 'find.ts': 'export default async () => "found";' };
    const flow = await start(
      `<int:channel id="slow"><int:queue/></int:channel>
      <int:service-activator input-channel="slow" ref="find"><int:poller fixed-delay="1"/></int:service-activator>
      <int:enricher input-channel="in" request-channel="slow" should-clone-payload="true"><int:property name="note" expression="payload"/></int:enricher>`,
      { files },
    );
    class Note {
      note = '';
      clone = () => new Note();
    }
    const original = new Note();
    assert.deepEqual([(await flow.request('in', original)).payload.note, original.note], ['found', '']);
  });
});
