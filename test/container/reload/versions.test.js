import assert from 'node:assert/strict';
import { once } from 'node:events';
import { Agent, get } from 'node:http';
import { createServer } from 'node:net';
import path from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { until } from '../../../src/container/lifecycle.ts';
import { beans, folderWith } from '../../support/files.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { startReloadable } from '../../support/reloading.js';

const QUEUE = '<int:channel id="q"><int:queue/></int:channel>';
const HOLD = '<int:service-activator input-channel="in" output-channel="held" ref="probe" method="hold"/>';
const answering = (text) => `${HOLD}<int:transformer input-channel="held" expression="'${text} ' + payload"/>`;
const SERVICE = `export default class {
  async start() { if (this.fails) throw new Error('cannot start'); if (this.waits) await globalThis.probe.hold(this.waits); }
  stop() {}
  close() { globalThis.probe.notes.push('closed ' + this.name); }
}`;
const files = { 'Service.js': SERVICE };
const service = (name, more = '') => `<bean class="Service" p:name="${name}" destroy-method="close" ${more}/>`;

describe('reload', () => {
  it('finishes a flow on the old version, and only then destroys its beans', async () => {
    const flow = await startReloadable(service('old') + answering('old'), { files });
    const first = flow.request('in', 'a');
    await flow.reload(service('new') + answering('new'));
    const second = flow.request('in', 'b');
    await flow.release('b');
    assert.deepEqual([await second, flow.notes], ['new b', []]);
    await flow.release('a');
    await flow.settled();
    assert.deepEqual([await first, flow.notes], ['old a', ['closed old']]);
  });

  it('logs what changed, and how long it took', async () => {
    const flow = await startReloadable(answering('old'));
    await flow.reload(answering('new'), { 'unrelated.txt': '' });
    const { changed, milliseconds } = flow.logs.find(({ text }) => text === 'Reloaded');
    assert.deepEqual([changed, typeof milliseconds], [[path.join(flow.folder, 'context.xml')], 'number']);
  });

  it('is called for by a change of content, and not by other files or a save that changes nothing', async () => {
    const xml = `${answering('old')}<int:resource-inbound-channel-adapter pattern="*.txt" channel="found">
      <int:poller fixed-delay="1"/></int:resource-inbound-channel-adapter>
      <int:outbound-channel-adapter id="found" ref="probe" method="note"/>`;
    const flow = await startReloadable(xml);
    folderWith({ 'context.xml': beans(xml), 'out.xml': '', 'out.ts': '', 'polled.txt': '' }, flow.folder);
    await flow.noted(1);
    folderWith({ 'polled.txt': 'again' }, flow.folder);
    assert.equal(flow.versions.isOutdated(), false);
    folderWith({ 'probe.ts': '' }, flow.folder);
    assert.equal(flow.versions.isOutdated(), true);
  });

  it('is called for by a schema or a stylesheet that another includes', async () => {
    const xsl = (body) =>
      `<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">${body}</xsl:stylesheet>`;
    const xsd = (body) => `<schema xmlns="http://www.w3.org/2001/XMLSchema">${body}</schema>`;
    const flow = await startReloadable(
      `<int-xml:validating-filter input-channel="a" schema-location="main.xsd"/>
      <int-xml:xslt-transformer input-channel="b" xsl-resource="main.xsl"/>`,
      {
        files: {
          'main.xsd': xsd('<include schemaLocation="part.xsd"/>'),
          'part.xsd': xsd(''),
          'main.xsl': xsl('<xsl:include href="part.xsl"/>'),
          'part.xsl': xsl(''),
        },
      },
    );
    folderWith({ 'part.xsd': xsd(' '), 'part.xsl': xsl(' ') }, flow.folder);
    assert.deepEqual(
      flow.versions.inputs.changed().map((file) => path.basename(file)),
      ['part.xsd', 'part.xsl'],
    );
  });

  it('never serves a file that was read half written', async () => {
    const xml = (more) => `<context:property-placeholder location="app.properties"/>${more}
      <int:transformer input-channel="in" expression="'\${word:default}'"/>`;
    const flow = await startReloadable(xml(''), { files: { 'app.properties': 'word=one' } });
    const slow = 'export default class { init() { return globalThis.probe.hold("init"); } }';
    const edited = flow.edit(xml('<bean class="Slow" init-method="init"/>'), {
      'app.properties': 'wo',
      'Slow.js': slow,
    });
    await flow.holding('init');
    folderWith({ 'app.properties': 'word=two' }, flow.folder);
    await flow.release('init');
    await flow.release('init');
    await edited;
    assert.deepEqual([await flow.request('in', ''), flow.count('Reloaded')], ['two', 1]);
  });

  it('lets go of every version that has ended, or failed', async () => {
    const marked =
      'export default class { constructor() { globalThis.probe.notes.push(new WeakRef(this)); } start() { if (this.fails) throw new Error("no"); } stop() {} }';
    const xml = (fails = '') => `<bean class="Marked" p:fails="${fails}"/>${QUEUE}<task:executor id="pool"/>
      <bean id="transactionManager" class="org.springframework.integration.transaction.PseudoTransactionManager"/>
      <int:channel id="replies"/><int-http:inbound-gateway path="/" request-channel="q" reply-channel="replies"/>
      <int:bridge input-channel="q" output-channel="parts"><int:poller fixed-delay="1" task-executor="pool"><int:transactional/></int:poller></int:bridge>
      <int:aggregator input-channel="parts" output-channel="later" group-timeout="60000"/>
      <int:delayer id="d" input-channel="later" default-delay="60000"/>
      <int-file:inbound-channel-adapter directory="${folder}" channel="nullChannel" use-watch-service="true"><int:poller fixed-delay="60000"/></int-file:inbound-channel-adapter>`;
    const folder = folderWith();
    const flow = await startReloadable(xml(), { files: { 'Marked.js': marked } });
    await flow.send('parts', 'a', { correlationId: 1, sequenceSize: 2 });
    await flow.send('later', 'b');
    await flow.reload();
    assert.equal((await flow.edit(xml('yes'))).length, 1);
    await flow.reload(xml());
    await flow.settled();
    setFlagsFromString('--expose-gc');
    const collect = runInNewContext('gc');
    for (let round = 0; round < 3; round++) await new Promise((done) => setImmediate(done, collect()));
    assert.deepEqual(
      flow.notes.map((each) => each.deref() !== undefined),
      [false, false, false, true],
    );
  });

  it('runs the modules again only if one has changed', async () => {
    const module = (text) => ({ 'm.ts': `globalThis.probe.notes.push('${text}'); export default () => '${text}';` });
    const xml = (channel) => `<int:transformer input-channel="${channel}" ref="m"/>`;
    const flow = await startReloadable(xml('a'), { files: module('first') });
    await flow.reload(xml('b'));
    await flow.reload(undefined, module('second'));
    assert.deepEqual([await flow.request('b', ''), flow.notes], ['second', ['first', 'second']]);
  });

  describe('that fails', () => {
    const base = `${QUEUE}${answering('old')}`;
    for (const [what, code, xml, others] of [
      ['malformed XML', 'SI1003', `${base}<oops>`],
      ['an unknown channel', 'SI2004', `${base}<int:bridge input-channel="x" output-channel="nowhere"/>`],
      ['a module that does not compile', 'SI3002', base, { 'probe.js': 'export {' }],
      ['a module that throws', 'SI3005', base, { 'probe.js': 'throw new Error("no")' }],
      ['a bean that cannot start', 'SI4002', base + service('new', 'p:fails="true"')],
    ]) {
      it(`keeps the old version and its state, given ${what}`, async () => {
        const flow = await startReloadable(base, { files });
        await flow.send('q', 'kept');
        const errors = await flow.edit(xml, others);
        assert.deepEqual(
          errors.map((each) => each.code),
          [code],
        );
        const reply = flow.request('in', 'a');
        await flow.release('a');
        assert.deepEqual([await reply, flow.payloads('q')], ['old a', ['kept']]);
        assert.deepEqual(await flow.versions.stop(), { abandoned: 0, failed: 0, orderly: true });
      });
    }

    it('lets no poller or timer of the new version run, and destroys its beans', async () => {
      const clock = new ManualClock();
      const delay = '<int:delayer id="d" input-channel="in" output-channel="q" default-delay="1000"/>';
      const flow = await startReloadable(QUEUE + delay, { files, clock });
      await flow.send('q', 'queued');
      await flow.send('in', 'delayed');
      const edited = flow.edit(`${QUEUE}${delay.replace('"q"', '"nullChannel"')}
        <int:bridge input-channel="q" output-channel="nullChannel" phase="-1"><int:poller fixed-delay="10"/></int:bridge>
        ${service('slow', 'p:waits="start"')}${service('bad', 'p:fails="true"')}`);
      await flow.holding('start');
      await clock.advance(500);
      await flow.release('start');
      assert.equal((await edited).length, 1);
      await clock.advance(500);
      assert.deepEqual(
        [flow.payloads('q'), flow.notes],
        [
          ['queued', 'delayed'],
          ['closed bad', 'closed slow'],
        ],
      );
    });

    const STORE = '<bean id="messageStore" class="org.springframework.integration.store.SimpleMessageStore"/>';
    for (const [what, xml, edited] of [
      ['channel "in"', QUEUE.replace('"q"', '"in"'), '<int:channel id="in"/>'],
      ['aggregator', '<int:aggregator input-channel="in"/>', '<int:aggregator input-channel="other"/>'],
      [
        'aggregator "a"',
        '<int:aggregator id="a" input-channel="in"/>',
        `${STORE}<int:aggregator id="a" input-channel="in" message-store="messageStore"/>`,
      ],
      ['delayer "d"', '<int:delayer id="d" input-channel="in" default-delay="60000"/>', QUEUE],
      ['barrier "b"', '<int:barrier id="b" input-channel="in" timeout="60000"/>', QUEUE],
      ['bean "messageStore"', `${STORE}<int:claim-check-in input-channel="in" output-channel="nullChannel"/>`, QUEUE],
    ]) {
      it(`refuses to orphan a message in ${what}`, async () => {
        const flow = await startReloadable(xml, { clock: new ManualClock() });
        void flow.send('in', 'a', { correlationId: 1, sequenceSize: 2 });
        const [{ code, line, message }, ...rest] = await flow.edit(edited);
        assert.deepEqual([code, line, rest], ['SI4004', 2, []]);
        assert.ok(message.startsWith(`this edit would orphan 1 message in ${what} (`), message);
      });
    }

    it('takes the same edit once the queue is empty', async () => {
      const flow = await startReloadable(QUEUE);
      await flow.send('q', 'a');
      assert.equal((await flow.edit(answering('new'))).length, 1);
      assert.deepEqual(flow.payloads('q'), ['a']);
      await flow.reload();
    });
  });

  describe('and HTTP', () => {
    const serving = (text) => `<int:channel id="in"/>${answering(text)}
      <int-http:inbound-gateway path="/{name}" request-channel="in" payload-expression="#pathVariables.name"/>`;
    const portOf = ({ logs }) => logs.findLast(({ text }) => text === 'Listening').port;
    const call = (port, name, agent) =>
      new Promise((resolve, reject) => {
        const request = get({ host: '127.0.0.1', port, path: `/${name}`, agent }, async (response) =>
          resolve([(await response.toArray()).join(''), request.reusedSocket]),
        );
        request.on('error', reject);
      });

    it('keeps a connection open, and answers its request under way on the old version', async () => {
      const flow = await startReloadable(serving('old'));
      const agent = new Agent({ keepAlive: true });
      const first = call(portOf(flow), 'a', agent);
      await flow.holding('a');
      await flow.reload(serving('new'));
      await flow.release('a');
      assert.deepEqual(await first, ['old a', false]);
      await flow.settled();
      const second = call(portOf(flow), 'b', agent);
      await flow.release('b');
      assert.deepEqual([await second, flow.count('Listening')], [['new b', true], 1]);
    });

    it('closes the port when the last endpoint goes, but answers the request under way', async () => {
      const flow = await startReloadable(serving('old'));
      const first = call(portOf(flow), 'a', false);
      await flow.holding('a');
      await flow.reload(QUEUE);
      const port = portOf(flow);
      const own = createServer().listen(port, '127.0.0.1');
      await once(own, 'listening');
      own.close();
      await flow.release('a');
      assert.equal((await first)[0], 'old a');
    });

    it('keeps the old version if the port that the new one needs is busy', async () => {
      const other = createServer().listen(0, '127.0.0.1');
      await once(other, 'listening');
      const { port } = other.address();
      const flow = await startReloadable(QUEUE, { port });
      await flow.send('q', 'kept');
      const errors = await flow.edit(QUEUE + serving('new'));
      await once(other.close(), 'close');
      assert.deepEqual(
        errors.map(({ code }) => code),
        ['SI4001'],
      );
      await flow.reload();
      assert.deepEqual([portOf(flow), flow.payloads('q')], [port, ['kept']]);
    });
  });

  it('makes one more reload of all the requests that come during one', async () => {
    const flow = await startReloadable(QUEUE, { files });
    void flow.edit(service('slow', 'p:waits="start"'));
    await flow.holding('start');
    const edits = [1, 2, 3].map((number) => flow.edit(`<int:transformer input-channel="in" expression="${number}"/>`));
    await flow.release('start');
    await Promise.all(edits);
    assert.deepEqual([flow.count('Reloaded'), await flow.request('in', '')], [2, 3]);
  });

  it('gives up on a version that never starts, once there is a newer edit', async () => {
    const flow = await startReloadable(QUEUE, { files, shutdownTimeout: 0 });
    void flow.edit(service('stuck', 'p:waits="start"'));
    await flow.holding('start');
    await flow.reload('<int:transformer input-channel="in" expression="7"/>');
    await flow.release('start');
    assert.deepEqual([await flow.noted(1), await flow.request('in', '')], [['closed stuck'], 7]);
  });

  it('stops during a reload without switching, and destroys the beans of both versions', async () => {
    const flow = await startReloadable(service('old'), { files });
    void flow.edit(service('new', 'p:waits="start"'));
    await flow.holding('start');
    const stopped = flow.versions.stop();
    await flow.noted(1);
    await flow.release('start');
    assert.deepEqual(await stopped, { abandoned: 0, failed: 0, orderly: true });
    assert.deepEqual([flow.notes, flow.count('Reloaded')], [['closed old', 'closed new'], 0]);
  });

  it('drains at a stop what an old flow passes to the new version', async () => {
    const flow = await startReloadable(`${HOLD}<int:channel id="held"><int:queue/></int:channel>
      <int:service-activator input-channel="held" ref="probe" method="note"><int:poller cron="0 0 0 1 1 *"/></int:service-activator>`);
    void flow.send('in', 'a');
    await flow.reload();
    const stopped = flow.versions.stop();
    await until(() => flow.versions.current.runtime.activity.draining);
    await flow.release('a');
    assert.deepEqual([await stopped, flow.notes], [{ abandoned: 0, failed: 0, orderly: true }, ['a']]);
  });

  it('counts as abandoned what an old flow leaves in a group that is gone', async () => {
    const flow = await startReloadable(`${HOLD}<int:aggregator input-channel="held"/>`);
    void flow.send('in', 'a', { correlationId: 1, sequenceSize: 2 });
    await flow.reload(QUEUE);
    await flow.release('a');
    await flow.settled();
    assert.equal((await flow.versions.stop()).abandoned, 1);
  });

  it('tells a bean to bring in no more while the old flows finish', async () => {
    const feeder = `export default class {
      start() {} stop() { globalThis.probe.notes.push('stop'); } handOver() { globalThis.probe.notes.push('handOver'); } }`;
    const flow = await startReloadable(`<bean class="Feeder"/>${answering('old')}`, { files: { 'Feeder.js': feeder } });
    void flow.request('in', 'a');
    await flow.reload();
    assert.deepEqual(flow.notes, ['handOver']);
    await flow.release('a');
    assert.deepEqual(await flow.noted(2), ['handOver', 'stop']);
  });
});
