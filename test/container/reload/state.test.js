import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { PassThrough } from 'node:stream';
import { until } from '../../../src/container/lifecycle.ts';
import { folderWith } from '../../support/files.js';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { startReloadable } from '../../support/reloading.js';

const queue = (id, kind = '<int:queue/>') => `<int:channel id="${id}">${kind}</int:channel>`;
const tagging = (tag, input, poller = '') =>
  `<int:chain input-channel="${input}">${poller}<int:transformer expression="'${tag}:' + payload"/>
    <int:service-activator ref="probe" method="note"/></int:chain>`;
const holding = (input, output, poller = '') =>
  `<int:service-activator input-channel="${input}" output-channel="${output}" ref="probe" method="hold">${poller}</int:service-activator>`;
const OFTEN = '<int:poller fixed-delay="1"/>';
const part = (number, size = 2) => ({ correlationId: 'g', sequenceNumber: number, sequenceSize: size });

describe('what a reload carries over', () => {
  describe('queues', () => {
    it('gives what is queued to the new consumer, in order', async () => {
      const flow = await startReloadable(queue('q'));
      for (const each of 'abc') await flow.send('q', each);
      await flow.reload(queue('q') + tagging('new', 'q', OFTEN));
      assert.deepEqual(await flow.noted(3), ['new:a', 'new:b', 'new:c']);
    });

    it('brings the new version what an old flow queues, even two reloads later', async () => {
      const xml = (tag) => queue('q') + holding('in', 'q') + tagging(tag, 'q', OFTEN);
      const flow = await startReloadable(xml(1));
      void flow.send('in', 'a');
      await flow.reload(xml(2));
      await flow.reload(xml(3));
      await flow.release('a');
      assert.deepEqual(await flow.noted(1), ['3:a']);
    });

    it('lets waiting senders in when the capacity grows', async () => {
      const flow = await startReloadable(queue('q', '<int:queue capacity="1"/>'));
      const sends = [...'abc'].map((each) => flow.send('q', each));
      await flow.reload(queue('q', '<int:queue capacity="3"/>'));
      await Promise.all(sends);
      assert.deepEqual(flow.payloads('q'), ['a', 'b', 'c']);
    });

    it('keeps all when the capacity shrinks, and takes no more until there is room', async () => {
      const flow = await startReloadable(queue('q'));
      for (const each of 'abc') await flow.send('q', each);
      await flow.reload(queue('q', '<int:queue capacity="1"/>'));
      const sent = flow.send('q', 'd');
      const q = flow.bean('q');
      const taken = Array.from({ length: 4 }, () => [q.receive(0).payload, q.queueSize]);
      assert.deepEqual(taken.flat(), ['a', 2, 'b', 1, 'c', 1, 'd', 0]);
      await sent;
    });

    it('orders a queue anew when it becomes a priority queue, and keeps equals as they came', async () => {
      const flow = await startReloadable(queue('q'));
      for (const [each, priority] of Object.entries({ a: 1, b: 1, c: 5, d: 1, e: 5 })) {
        await flow.send('q', each, { priority });
      }
      await flow.reload(queue('q', '<int:priority-queue/>'));
      await flow.reload();
      assert.deepEqual(flow.payloads('q'), ['c', 'e', 'a', 'b', 'd']);
    });

    it('refuses a comparator that throws on what is queued', async () => {
      const flow = await startReloadable(queue('q'));
      for (const each of 'ab') await flow.send('q', each);
      const errors = await flow.edit(queue('q', '<int:priority-queue comparator="order"/>'), {
        'order.js': 'export function compare() { throw new Error("no order"); }',
      });
      assert.match(errors[0].message, /cannot take over: no order/);
      assert.deepEqual(flow.payloads('q'), ['a', 'b']);
    });

    it('keeps a queue that is in a store, once', async () => {
      const store = '<bean id="s" class="org.springframework.integration.store.SimpleMessageStore"/>';
      const flow = await startReloadable(store + queue('q', '<int:queue message-store="s"/>'));
      for (const each of 'ab') await flow.send('q', each);
      await flow.reload();
      assert.deepEqual(flow.payloads('q'), ['a', 'b']);
    });

    it('does not let the new consumer overtake a message that the old one is handling', async () => {
      const flow = await startReloadable(queue('q') + holding('q', 'out', OFTEN) + queue('out'));
      for (const each of 'ab') await flow.send('q', each);
      await flow.holding('a');
      await flow.reload();
      await flow.reload();
      assert.deepEqual([flow.held(), flow.bean('q').queueSize], [['a'], 1]);
      await flow.release('a');
      await flow.release('b');
      await flow.versions.idle();
      assert.deepEqual(flow.payloads('out'), ['a', 'b']);
    });

    it('has the old consumer finish what an old flow puts in a queue that is gone', async () => {
      const xml = queue('q') + holding('in', 'q') + tagging('old', 'q', '<int:poller cron="0 0 0 1 1 *"/>');
      const flow = await startReloadable(xml);
      void flow.send('in', 'a');
      await flow.reload(xml);
      await flow.reload(queue('other'));
      await flow.release('a');
      await flow.settled();
      assert.deepEqual(flow.notes, ['old:a']);
    });
  });

  describe('executors', () => {
    const xml = (tag, size) => `<task:executor id="pool" pool-size="${size}"/>
      ${queue('in', '<int:dispatcher task-executor="pool"/>')}${holding('in', 'out')}${tagging(tag, 'out')}`;

    it('runs the backlog on the new version, in order and within the one limit', async () => {
      const flow = await startReloadable(xml('old', 1));
      for (const each of 'abc') await flow.send('in', each);
      await flow.reload(xml('new', 1));
      await flow.send('in', 'd');
      for (const each of 'abcd') {
        await flow.holding(each);
        assert.deepEqual(flow.held(), [each]);
        await flow.release(each);
      }
      assert.deepEqual(await flow.noted(4), ['old:a', 'new:b', 'new:c', 'new:d']);
    });

    it('puts a larger pool to work at once', async () => {
      const flow = await startReloadable(xml('old', 1));
      for (const each of 'abcd') await flow.send('in', each);
      await flow.reload(xml('new', 3));
      await flow.holding('c');
      assert.deepEqual(flow.held(), ['a', 'b', 'c']);
    });

    it('finishes on the old version the backlog of an executor that is gone', async () => {
      const flow = await startReloadable(xml('old', 1));
      for (const each of 'ab') await flow.send('in', each);
      await flow.reload(queue('other'));
      for (const each of 'ab') await flow.release(each);
      await flow.settled();
      assert.deepEqual(flow.notes, ['old:a', 'old:b']);
    });
  });

  describe('groups and delays', () => {
    const aggregator = (attributes = '') =>
      `<int:aggregator input-channel="parts" output-channel="out" discard-channel="late" ${attributes}/>${queue('late')}`;

    it('completes a half-full group of an aggregator with no id, whatever is added before it', async () => {
      const flow = await startReloadable(aggregator() + queue('out'));
      await flow.send('parts', 'a', part(1));
      await flow.reload(`<int:aggregator input-channel="other"/>\n${aggregator()}${queue('out')}`);
      await flow.settled();
      await flow.send('parts', 'b', part(2));
      assert.deepEqual(flow.payloads('out'), [['a', 'b']]);
    });

    it('keeps the marker of a released group', async () => {
      const flow = await startReloadable(aggregator() + queue('out'));
      await flow.send('parts', 'a', part(1, 1));
      await flow.reload();
      await flow.send('parts', 'again', part(1, 1));
      assert.deepEqual([flow.payloads('out'), flow.payloads('late')], [[['a']], ['again']]);
    });

    it('expires a group at its own deadline, on the new version', async () => {
      const clock = new ManualClock();
      const xml = (tag) =>
        aggregator('group-timeout="1000" send-partial-result-on-expiry="true"') + tagging(tag, 'out');
      const flow = await startReloadable(xml('old'), { clock });
      await flow.send('parts', 'a', part(1));
      await clock.advance(600);
      await flow.reload(xml('new'));
      await flow.settled();
      await clock.advance(399);
      assert.deepEqual(flow.notes, []);
      await clock.advance(1);
      assert.deepEqual(flow.notes, ['new:a']);
    });

    it('does not have a reaper expire everything when its version ends', async () => {
      const flow = await startReloadable(`${aggregator('message-store="s"')}${queue('out')}
        <bean id="s" class="org.springframework.integration.store.SimpleMessageStore"/>
        <bean class="org.springframework.integration.store.MessageGroupStoreReaper" p:messageGroupStore-ref="s" p:expireOnDestroy="true"/>`);
      await flow.send('parts', 'a', part(1));
      await flow.reload();
      await flow.settled();
      await flow.send('parts', 'b', part(2));
      assert.deepEqual([flow.payloads('out'), flow.payloads('late')], [[['a', 'b']], []]);
    });

    it('releases each delay once and on time, even one that an old flow begins after the reload', async () => {
      const clock = new ManualClock();
      const xml = (tag) => `${holding('slow', 'in')}${tagging(tag, 'out')}
        <int:delayer id="d" input-channel="in" output-channel="out" default-delay="1000"/>`;
      const flow = await startReloadable(xml('old'), { clock });
      await flow.send('in', 'a');
      const slow = flow.send('slow', 'b');
      await clock.advance(500);
      await flow.reload(xml('new'));
      await flow.release('b');
      await slow;
      await flow.settled();
      await clock.advance(499);
      assert.deepEqual(flow.notes, []);
      await clock.advance(1);
      assert.deepEqual(flow.notes, ['new:a']);
      await clock.advance(5000);
      assert.deepEqual(flow.notes, ['new:a', 'new:b']);
    });

    it('lets a new trigger free a request that waits at the old barrier', async () => {
      const flow = await startReloadable(`<int:barrier id="b" input-channel="in" timeout="20000"/>
        <int:outbound-channel-adapter id="go" ref="b.handler" method="trigger"/>`);
      const reply = flow.request('in', 'request', { correlationId: 1 });
      await flow.reload();
      await flow.send('go', 'trigger', { correlationId: 1 });
      assert.deepEqual(await reply, ['request', 'trigger']);
    });
  });

  describe('stores', () => {
    it('redeems a claim check', async () => {
      const flow = await startReloadable(`
        <bean id="messageStore" class="org.springframework.integration.store.SimpleMessageStore"/>
        <int:claim-check-in input-channel="in"/><int:claim-check-out input-channel="out"/>`);
      const ticket = await flow.request('in', 'coat');
      await flow.reload();
      assert.equal(await flow.request('out', ticket), 'coat');
      assert.deepEqual(await flow.versions.stop(), { abandoned: 0, failed: 0, orderly: true });
    });

    it('remembers what an idempotent receiver has seen', async () => {
      const flow = await startReloadable(`<int:bridge id="b" input-channel="in" output-channel="out"/>${queue('out')}
        <int:idempotent-receiver endpoint="b" key-expression="payload" discard-channel="nullChannel"/>`);
      await flow.send('in', 'a');
      await flow.reload();
      for (const each of 'ab') await flow.send('in', each);
      assert.deepEqual(flow.payloads('out'), ['a', 'b']);
    });

    it('keeps the entries of a metadata store, even a lazy one', async () => {
      const flow = await startReloadable(
        '<bean id="m" lazy-init="true" class="org.springframework.integration.metadata.SimpleMetadataStore"/>',
      );
      (await flow.bean('m')).put('k', 'v');
      await flow.reload();
      assert.equal((await flow.bean('m')).get('k'), 'v');
    });
  });

  describe('replies', () => {
    it('answers a caller of the old version by the reply channel of the new', async () => {
      const xml = (consumer) => `${queue('q')}<int:channel id="replies"/>${consumer}
        <int:chain input-channel="in"><int:gateway request-channel="q" reply-channel="replies"/></int:chain>`;
      const flow = await startReloadable(xml(''));
      const reply = flow.request('in', 'a');
      await flow.reload(
        xml(
          `<int:transformer input-channel="q" output-channel="replies" expression="payload + '!'">${OFTEN}</int:transformer>`,
        ),
      );
      assert.equal(await reply, 'a!');
    });

    it('honours a token of header-channels-to-string', async () => {
      const xml = `${queue('q')}<int:header-enricher input-channel="in" output-channel="q">
        <int:header-channels-to-string/></int:header-enricher>`;
      const flow = await startReloadable(xml);
      const reply = flow.request('in', 'a');
      await flow.reload(`${xml}<int:bridge input-channel="q">${OFTEN}</int:bridge>`);
      assert.equal(await reply, 'a');
    });

    it('takes a channel in the header of a queued message to mean its successor', async () => {
      const flow = await startReloadable(queue('q') + tagging('old', 'out'));
      await flow.send('q', 'a', { replyChannel: flow.bean('out') });
      await flow.reload(`${queue('q')}${tagging('new', 'out')}<int:bridge input-channel="q">${OFTEN}</int:bridge>`);
      assert.deepEqual(await flow.noted(1), ['new:a']);
    });
  });

  describe('pollers', () => {
    const ticking = (poller, attributes = '') => `<int:outbound-channel-adapter id="out" ref="probe" method="note"/>
      <int:inbound-channel-adapter id="tick" channel="out" expression="'tick'" ${attributes}><int:poller ${poller}/></int:inbound-channel-adapter>`;

    for (const [poller, before] of [
      ['fixed-delay="1000"', 1],
      ['fixed-rate="1000"', 1],
      ['fixed-delay="5000" initial-delay="1000"', 0],
      ['cron="* * * * * *"', 0],
    ]) {
      it(`neither hastens nor puts off a poller with ${poller}`, async () => {
        const clock = new ManualClock(1_000_000);
        const flow = await startReloadable(ticking(poller), { clock });
        await clock.advance(600);
        await flow.reload();
        await clock.advance(399);
        assert.equal(flow.notes.length, before);
        await clock.advance(1);
        assert.equal(flow.notes.length, before + 1);
      });
    }

    it('counts a changed interval from the last poll', async () => {
      const clock = new ManualClock();
      const flow = await startReloadable(ticking('fixed-delay="60000"'), { clock });
      await clock.advance(600);
      await flow.reload(ticking('fixed-delay="1000"'));
      await clock.advance(399);
      assert.equal(flow.notes.length, 1);
      await clock.advance(1);
      assert.equal(flow.notes.length, 2);
    });

    it('does not fire again a trigger that has finished', async () => {
      const clock = new ManualClock();
      const once =
        'export default class { done = false; nextExecution({ now }) { if (!this.done) return (this.done = true), now; } }';
      const flow = await startReloadable(ticking('trigger="once"'), { clock, files: { 'once.js': once } });
      await clock.advance(10);
      await flow.reload();
      await clock.advance(10);
      assert.deepEqual(flow.notes, ['tick']);
    });

    it('finishes a poll that the reload cut short, and no more', async () => {
      const clock = new ManualClock();
      const xml = (tag) =>
        queue('q') +
        holding('q', 'out', '<int:poller fixed-delay="60000" max-messages-per-poll="2"/>') +
        tagging(tag, 'out');
      const flow = await startReloadable(xml('old'), { clock });
      for (const each of 'abc') await flow.send('q', each);
      await clock.advance(0);
      await flow.reload(xml('new'));
      for (const each of 'ab') {
        await flow.release(each);
        await clock.advance(10);
      }
      assert.deepEqual([flow.notes, flow.payloads('q')], [['old:a', 'new:b'], ['c']]);
    });

    it('keeps the rhythm of a scheduled task', async () => {
      const clock = new ManualClock();
      const xml =
        '<task:scheduled-tasks><task:scheduled ref="probe" method="note" fixed-delay="1000"/></task:scheduled-tasks>';
      const flow = await startReloadable(xml, { clock });
      await clock.advance(600);
      await flow.reload();
      await clock.advance(399);
      assert.equal(flow.notes.length, 1);
      await clock.advance(1);
      assert.equal(flow.notes.length, 2);
    });

    it('leaves an endpoint as the control bus left it, until auto-startup is edited', async () => {
      const xml = (automatic) =>
        `<int:control-bus input-channel="bus"/>${ticking('fixed-delay="1000"', `auto-startup="${automatic}"`)}`;
      const flow = await startReloadable(xml(true), { clock: new ManualClock() });
      const states = [];
      const reload = async (automatic) => (
        await flow.reload(xml(automatic)),
        states.push(flow.bean('tick').isRunning())
      );
      await flow.send('bus', 'tick.stop');
      await reload(true);
      await reload(true);
      await reload(false);
      await flow.send('bus', 'tick.start');
      await reload(false);
      await flow.send('bus', 'tick.stop');
      await reload(true);
      assert.deepEqual(states, [false, false, false, true, true]);
    });

    it('leaves a wire tap stopped', async () => {
      const flow = await startReloadable(`${queue('copies')}
        ${queue('in', '<int:queue/><int:interceptors><int:wire-tap id="tap" channel="copies"/></int:interceptors>')}`);
      flow.bean('tap').stop();
      await flow.reload();
      await flow.send('in', 'a');
      assert.deepEqual(flow.payloads('copies'), []);
    });
  });

  describe('files and standard input', () => {
    for (const attributes of ['', 'use-watch-service="true" prevent-duplicates="false"']) {
      it(`sends each file once, though a scan was half sent ${attributes}`, async () => {
        const folder = folderWith({ a: '', b: '', c: '' });
        const xml = (channel) => `
          <int-file:inbound-channel-adapter directory="${folder}" channel="${channel}" ${attributes}>${OFTEN}</int-file:inbound-channel-adapter>
          <int:transformer input-channel="${channel}" output-channel="names" expression="payload.name"/>
          ${holding('names', 'out')}${tagging(channel, 'out')}`;
        const flow = await startReloadable(xml('old'));
        await flow.release('a');
        await flow.holding('b');
        await flow.reload(xml('new'));
        folderWith({ d: '' }, folder);
        for (const each of 'bcd') await flow.release(each);
        await flow.versions.idle();
        assert.deepEqual(flow.notes, ['old:a', 'old:b', 'new:c', 'new:d']);
      });
    }

    it('keeps the order of what is appended without flushing', async () => {
      const folder = folderWith();
      const flow = await startReloadable(`${holding('slow', 'nullChannel')}<int-file:outbound-channel-adapter id="out"
        directory="${folder}" mode="APPEND_NO_FLUSH" filename-generator-expression="'log'"/>`);
      await flow.send('out', 'a');
      void flow.send('slow', 'keeps the old version');
      await flow.reload();
      await flow.send('out', 'b');
      await flow.reload();
      await flow.release('keeps the old version');
      await flow.versions.stop();
      assert.equal(readFileSync(path.join(folder, 'log'), 'utf8'), 'ab');
    });

    it('keeps the temporary file of a queued upload', async () => {
      const flow = await startReloadable(
        `${queue('q')}<int-http:inbound-channel-adapter path="/" supported-methods="POST" channel="q"/>`,
      );
      const body = new FormData();
      body.set('file', new Blob([Buffer.alloc(2 * 2 ** 20)]), 'large');
      const { url } = flow.logs.find(({ text }) => text === 'Listening');
      assert.equal((await fetch(url, { method: 'POST', body })).status, 200);
      await flow.reload();
      await flow.settled();
      assert.equal(flow.payloads('q')[0].getFirst('file').bytes.length, 2 * 2 ** 20);
    });

    it('keeps the lines that were read, and half a line', async () => {
      const stdin = new PassThrough();
      const xml = (tag) => `<int-stream:stdin-channel-adapter id="in">${OFTEN}</int-stream:stdin-channel-adapter>
        ${holding('in', 'out')}${tagging(tag, 'out')}`;
      const flow = await startReloadable(xml('old'), { stdin });
      stdin.write('a\nb\nha');
      await flow.holding('a');
      await flow.reload(xml('new'));
      stdin.end('lf\n');
      for (const each of ['a', 'b', 'half']) await flow.release(each);
      await until(() => flow.notes.length === 3);
      assert.deepEqual(flow.notes, ['old:a', 'new:b', 'new:half']);
      assert.deepEqual(
        flow.logs.filter(({ level }) => level === 'warn'),
        [],
      );
    });
  });
});
