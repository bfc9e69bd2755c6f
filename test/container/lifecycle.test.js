import assert from 'node:assert/strict';
import { mistake, mistakes, start } from '../support/context.js';
import { beans } from '../support/files.js';
import { ManualClock } from '../../src/testing/manual-clock.ts';

const files = {
  'Part.ts': `const turn = () => new Promise(setImmediate);
    export class Part {
      constructor(readonly name: string) {}
      note(what: string) { (globalThis as any).events.push(what + ' ' + this.name); }
      async open() { await turn(); this.note('open'); }
      async close() { await turn(); this.note('close'); }
      fail() { throw new Error('no luck'); }
      async work(payload: string) { await (globalThis as any).gate; this.note(payload); }
    }`,
  'Service.ts': `import { Part } from './Part.js';
    export class Service extends Part {
      phase = 0; autoStartup = true;
      async start() { if (this.name === 'bad') this.fail(); this.note('start'); }
      stop() { this.note('stop'); }
      flush() { this.note('flush'); }
      drain() { this.note('drain'); }
    }`,
};
const part = (name, more = '') =>
  `<bean id="${name}" class="Part" c:_0="${name}" init-method="open" destroy-method="close" ${more}/>`;
const service = (name, more = '') => `<bean id="${name}" class="Service" c:_0="${name}" ${more}/>`;
const QUEUED = `${part('p')}<int:channel id="q"><int:queue/></int:channel>
  <int:service-activator input-channel="q" ref="p" method="work"><int:poller fixed-delay="3600000" max-messages-per-poll="1"/></int:service-activator>`;

describe('the life of a context', () => {
  let events;

  beforeEach(() => {
    events = globalThis.events = [];
    globalThis.gate = undefined;
  });

  it('awaits init and destroy methods, in the order of dependence and its reverse', async () => {
    const flow = await start(part('a', 'depends-on="b"') + part('b') + part('idle', 'lazy-init="true"'), { files });
    await flow.stop();
    assert.deepEqual(events, ['open b', 'open a', 'close a', 'close b']);
  });

  it('calls the default methods of <beans> on the beans that have them', async () => {
    const xml = beans(
      '<bean class="Part" c:_0="a"/><bean class="java.lang.String"/>',
      'default-init-method="open" default-destroy-method="(inferred)"',
    );
    await (await start(xml, { files })).stop();
    assert.deepEqual(events, ['open a', 'close a']);
  });

  it('starts by phase, stops in reverse, and leaves out what is not to start', async () => {
    const xml =
      service('late', 'p:phase="5"') + service('early', 'p:phase="-5"') + service('off', 'p:autoStartup="false"');
    await (await start(xml, { files })).stop();
    assert.deepEqual(events, ['start early', 'start late', 'stop late', 'stop early']);
  });

  it('wires every consumer before any source runs, whatever the phases say', async () => {
    const clock = new ManualClock();
    const flow = await start(
      `<int:inbound-channel-adapter id="a" expression="1" phase="-9"><int:poller fixed-delay="9"/></int:inbound-channel-adapter>
       <int:bridge input-channel="a" output-channel="out" phase="9"/><int:channel id="out"><int:queue/></int:channel>`,
      { clock },
    );
    await clock.advance(0);
    assert.deepEqual(flow.payloads('out'), [1]);
  });

  it('holds back an endpoint with auto-startup off until it is started', async () => {
    const flow = await start('<int:transformer id="t" input-channel="in" expression="1" auto-startup="false"/>');
    await assert.rejects(flow.request('in', 0), /channel "in" \(.*context\.xml:2:25\) has no subscribers/);
    flow.bean('t').start();
    assert.equal((await flow.request('in', 0)).payload, 1);
  });

  it('destroys what it built when a bean fails, and reports every failure once', async () => {
    const found = await mistakes(
      `${part('a')}\n<bean id="b" class="Part" init-method="fail"/>\n<bean class="Part" p:x-ref="b"/>\n<bean class="Part" init-method="opne"/>`,
      { files },
    );
    assert.deepEqual(
      found.map(({ code, line, message }) => [code, line, message]),
      [
        ['SI3005', 3, 'cannot create "b": no luck'],
        ['SI3004', 5, 'Part has no method "opne"'],
      ],
    );
    assert.deepEqual(events, ['open a', 'close a']);
  });

  it('stops what it started when something fails to start', async () => {
    const found = await mistake(`${part('a')}${service('good')}\n${service('bad', 'p:phase="1"')}`, { files });
    assert.deepEqual([found.code, found.line], ['SI4002', 3]);
    assert.deepEqual(events, ['open a', 'start good', 'stop good', 'close a']);
  });

  it('finishes the message under way, and the queue behind it, before it destroys beans', async () => {
    let release;
    globalThis.gate = new Promise((resolve) => (release = resolve));
    const flow = await start(QUEUED, { files });
    for (const payload of ['one', 'two', 'three']) await flow.send('q', payload);
    const stopping = flow.stop();
    setImmediate(release);
    assert.deepEqual(await stopping, { abandoned: 0, failed: 0, orderly: true });
    assert.deepEqual(events, ['open p', 'one p', 'two p', 'three p', 'close p']);
  });

  it('reports what is left at the deadline', async () => {
    globalThis.gate = new Promise(() => undefined);
    const flow = await start(QUEUED, { files });
    for (const payload of ['one', 'two']) await flow.send('q', payload);
    assert.equal((await flow.stop(20)).abandoned, 2);
    assert.deepEqual(flow.logs.find(({ payloads }) => payloads).payloads, ['two']);
  });

  it('goes on destroying past a bean that throws', async () => {
    const flow = await start(`${part('a')}<bean class="Part" destroy-method="fail"/>`, { files });
    assert.equal((await flow.stop()).orderly, false);
    assert.deepEqual(events, ['open a', 'close a']);
    assert.match(flow.logged('error')[0], /^Destroying bean .* failed: no luck/);
  });
});
