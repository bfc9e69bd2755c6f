import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { bean, flow, poll } from '../../src/flow/index.ts';
import { load, message } from '../../src/index.ts';
import { LOG_LEVELS } from '../../src/messaging/log.ts';
import { innermostTransaction } from '../../src/stores/transactions.ts';
import { start } from '../support/context.js';
import { beans, folderWith } from '../support/files.js';

const cleanUps = [];
const fileOf = (xml, files) => path.join(folderWith({ ...files, 'context.xml': beans(xml) }), 'context.xml');
const turn = () => new Promise(setImmediate);

async function embed(sources, options) {
  const logged = [];
  const log = { isLevelEnabled: () => true };
  for (const level of LOG_LEVELS) log[level] = (_, line) => /warn|error/.test(level) && logged.push(line);
  const context = await load(sources, { log, ...options });
  cleanUps.push(() => context.stop({ timeout: 0 }));
  return { context, logged };
}

async function serve(listener) {
  const server = createServer(listener);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  cleanUps.push(() => server.close().closeAllConnections());
  return async (target, body) => {
    const response = await fetch(
      `http://127.0.0.1:${server.address().port}${target}`,
      body && { method: 'POST', body },
    );
    return `${response.status} ${await response.text()}`;
  };
}

describe('embedding', () => {
  afterEach(() => Promise.all(cleanUps.splice(0).map((each) => each())));

  describe('a context', () => {
    it('takes properties, profiles and the program’s objects, and gives replies and beans', async () => {
      const file = fileOf(`<beans profile="shop">
        <int:gateway id="prices" default-request-channel="in"/>
        <int:transformer input-channel="in" expression="@rates.of(payload) + ' ' + (headers['unit'] ?: '\${unit}')"/>
      </beans>`);
      const rates = bean(
        'rates',
        new (class {
          of = (item) => item.length;
        })(),
      );
      const { context, logged } = await embed([file, rates], { profiles: ['shop'], properties: { unit: 'EUR' } });
      assert.equal((await context.request('in', 'vase')).payload, '4 EUR');
      assert.equal((await context.request('in', message('rug', { unit: 'CHF' }))).payload, '3 CHF');
      assert.equal((await (await context.bean('prices')).exchange(message('pot'))).payload, '3 EUR');
      assert.deepEqual(logged, []);
    });

    it('rejects with the failure of a flow, a missing reply, or the name that was meant', async () => {
      const failing = flow('orders').handle(() => Promise.reject(new Error('sold out')));
      const { context } = await embed([failing, flow('void').handle(() => null)]);
      await assert.rejects(context.send('orders', 1), /sold out/);
      await assert.rejects(context.request('orders', 1), /sold out/);
      await assert.rejects(context.request('void', 1, { timeout: 1 }), /"void" gave no reply within 1 ms/);
      await assert.rejects(context.send('ordres', 1), /no channel named "ordres". Did you mean "orders"/);
      await assert.rejects(context.bean('nothing'), /no bean named "nothing"/);
    });

    it('fails to load with every mistake, or with what is wrong in the call', async () => {
      const file = fileOf('<int:bridge input-channel="a" output-channel="b"/>\n<int:brige/>');
      await assert.rejects(load(file), /context\.xml:2:\d+: error SI2004[^]*context\.xml:3:1: error SI2001/);
      await assert.rejects(load(file, { profile: ['a'] }), /no option "profile". Did you mean "profiles"/);
      await assert.rejects(load([{}]), /paths of files/);
      await assert.rejects(load(flow('in').via('int:nothing')), /embedding\.test\.js:\d+:\d+: error SI2001/);
    });

    it('finishes what is under way when it is disposed of, then takes no more', async () => {
      let release;
      const held = new Promise((resolve) => (release = resolve));
      const { context } = await embed(flow('in').handle(() => held));
      const events = [];
      const reply = context.request('in', 1).then(({ payload }) => events.push(payload));
      const disposed = context[Symbol.asyncDispose]().then(() => events.push('stopped'));
      await assert.rejects(context.send('in', 2), /has been stopped/);
      await turn();
      release('replied');
      await Promise.all([reply, disposed]);
      assert.deepEqual(events, ['replied', 'stopped']);
    });

    it('counts what a stop leaves behind', async () => {
      const { context } = await embed(flow('in', { queue: true }));
      await context.send('in', 1);
      assert.deepEqual(await context.stop(), { abandoned: 1, failed: 0 });
    });
  });

  describe('a loop over a channel', () => {
    it('holds a source back, and ends when the context stops', async () => {
      let polled = 0;
      const numbers = poll(() => (polled < 3 ? ++polled : undefined), { poller: { fixedDelay: 1 } }).channel('out', {});
      const { context } = await embed(numbers, { start: false });
      await assert.rejects(context.send('out', 0), /has not started/);
      const messages = context.messages('out');
      await context.start();
      const stopped = context.idle().then(() => context.stop());
      const seen = [];
      for await (const { payload } of messages) {
        await new Promise((resolve) => setTimeout(resolve, 10));
        seen.push([payload, polled]);
      }
      assert.deepEqual(seen.flat(), [1, 1, 2, 2, 3, 3]);
      assert.deepEqual(await stopped, { abandoned: 0, failed: 0 });
    });

    it('fails the senders that wait when it is left', async () => {
      const { context } = await embed(flow('out', {}));
      const messages = context.messages('out');
      const sent = Promise.allSettled([context.send('out', 1), context.send('out', 2)]);
      for await (const { payload } of messages) if (payload === 1) break;
      const [first, second] = await sent;
      assert.equal(first.status, 'fulfilled');
      assert.match(second.reason.message, /The loop over channel "out".* has ended/);
      await assert.rejects(context.send('out', 3), /subscriber/);
    });

    it('leaves in a queue what it has not taken, and empties it during a stop', async () => {
      const { context } = await embed(flow('out', { queue: true }));
      const waiting = context.messages('out');
      const next = waiting.next();
      await waiting.return();
      assert.equal((await next).done, true);
      for (const number of [1, 2, 3]) await context.send('out', number);
      for await (const { payload } of context.messages('out')) if (payload === 1) break;
      const [rest, seen] = [context.messages('out'), []];
      const stopped = context.stop();
      for await (const { payload } of rest) seen.push(await turn().then(() => payload));
      assert.deepEqual([seen, await stopped], [[2, 3], { abandoned: 0, failed: 0 }]);
    });

    it('takes a message out of a persistent queue only once its turn has ended', async () => {
      const options = { durable: true, dataDir: folderWith() };
      const { context } = await embed(flow('out', { queue: true }), options);
      for (const number of [1, 2]) await context.send('out', number);
      const messages = context.messages('out');
      assert.deepEqual([(await messages.next()).value.payload, (await messages.next()).value.payload], [1, 2]);
      await context.stop({ timeout: 0 });
      const again = (await embed(flow('out', { queue: true }), options)).context.messages('out');
      assert.equal((await again.next()).value.payload, 2);
      await again.return();
    });
  });

  describe('mounted HTTP endpoints', () => {
    const ECHO = `<int-http:inbound-gateway path="/echo" supported-methods="POST" request-channel="in"/>
      <int:transformer input-channel="in" expression="payload + ' at ' + headers.http_requestUrl.replaceAll(':[0-9]+', '')"/>`;

    it('serve their own paths, and pass the others on with the body unread', async () => {
      const { context } = await embed(fileOf(ECHO), { basePath: '/api', maxBodySize: 10 });
      const ask = await serve((request, response) =>
        context.handler(request, response, async () => response.end(`host ${await text(request)}`)),
      );
      assert.equal(await ask('/api/echo?a=1', 'hi'), '200 hi at http://127.0.0.1/api/echo?a=1');
      assert.match(await ask('/api/echo'), /^405/);
      assert.match(await ask('/api/echo', 'more than ten bytes'), /^413/);
      for (const other of ['/echo', '/api/other', '/api/%zz']) assert.equal(await ask(other, 'hi'), '200 host hi');
      await context.stop();
      assert.match(await ask('/api/echo', 'hi'), /^503/);
      assert.equal(await ask('/', 'hi'), '200 host hi');
    });

    it('answer 404 when there is nothing to pass a request on to', async () => {
      for (const xml of [ECHO, ''])
        assert.match(await (await serve((await embed(fileOf(xml))).context.handler))('/x'), /^404/);
    });

    it('say so when something else has read the body', async () => {
      const { context, logged } = await embed(fileOf(ECHO));
      const ask = await serve((request, response) => text(request).then(() => context.handler(request, response)));
      assert.equal(await ask('/echo', 'hi'), '500 ');
      assert.match(logged.join(), /before any body parser/);
    });
  });

  describe('two contexts in one process', () => {
    it('have their own modules, properties, queues and embedded databases', async () => {
      const file = fileOf(
        `<jdbc:embedded-database id="db"><jdbc:script location="schema.sql"/></jdbc:embedded-database>
        <int:transformer input-channel="count" ref="counter"/>
        <int:transformer input-channel="name" expression="T(System).getProperty('name')"/>
        <int-jdbc:outbound-gateway request-channel="add" data-source="db" update="insert into t values (:payload)"
          query="select count(*) as n from t"/>
        <int:channel id="queue"><int:queue/></int:channel>`,
        { 'counter.ts': 'let count = 0; export default () => ++count;', 'schema.sql': 'create table t (x int);' },
      );
      const both = await Promise.all(['a', 'b'].map((name) => embed(file, { properties: { name } })));
      const [a, b] = both.map(({ context }) => context);
      const ask = async (context, channel) => (await context.request(channel, 1)).payload;
      const rows = async (context) => Object.values(await ask(context, 'add'))[0];
      assert.deepEqual([await ask(a, 'count'), await ask(a, 'count'), await ask(b, 'count')], [1, 2, 1]);
      assert.deepEqual([await ask(a, 'name'), await ask(b, 'name')], ['a', 'b']);
      assert.deepEqual([await rows(a), await rows(a), await rows(b)], [1, 2, 1]);
      await a.send('queue', 1);
      assert.deepEqual([(await b.stop()).abandoned, await rows(a), (await a.stop()).abandoned], [0, 3, 1]);
    });

    const TRANSACTED = `<bean id="transactionManager" class="org.springframework.integration.transaction.PseudoTransactionManager"/>
      <int:service-activator input-channel="in" ref="work"><int:transactional/></int:service-activator>`;

    it('do not join each other’s transactions', async () => {
      const { context: other } = await embed(
        fileOf(`<bean id="connectionFactory" class="org.apache.activemq.ActiveMQConnectionFactory">
            <property name="brokerURL" value="vm://localhost"/></bean>
          <int-jms:outbound-channel-adapter id="in" destination-name="audit" session-transacted="true"/>
          <int-jms:message-driven-channel-adapter channel="out" destination-name="audit"/>
          <int:channel id="out"><int:queue/></int:channel>`),
      );
      const work = bean('work', async (payload) => {
        await other.send('in', payload);
        if (payload === 'rolled back') throw new Error('undo');
      });
      const { context } = await embed([fileOf(TRANSACTED), work]);
      await assert.rejects(context.send('in', 'rolled back'), /undo/);
      await context.send('in', 'committed');
      const messages = other.messages('out');
      assert.equal((await messages.next()).value.payload, 'rolled back');
      await messages.return();
    });

    it('keep their transactions when the other stops', async () => {
      const other = await start(TRANSACTED, { parts: [bean('work', () => null)] });
      const work = bean('work', () => other.stop().then(() => innermostTransaction(own.runtime) !== undefined));
      const own = await start(TRANSACTED, { parts: [work] });
      assert.equal((await own.request('in', 1)).payload, true);
    });
  });
});
