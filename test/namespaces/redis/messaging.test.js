import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { message } from '../../../src/messaging/message.ts';
import { start } from '../../support/context.js';
import { startReloadable } from '../../support/reloading.js';
import { eventually } from '../../support/servers/process.js';
import { sharedRedis } from '../../support/servers/redis.js';

const SERIALIZERS = 'org.springframework.data.redis.serializer';
const queue = (id) => `<int:channel id="${id}"><int:queue/></int:channel>`;
const COMMON = `${queue('out')}${queue('errors')}
  <bean id="text" class="${SERIALIZERS}.StringRedisSerializer"/>
  <bean id="json" class="${SERIALIZERS}.GenericJackson2JsonRedisSerializer"/>`;

describe('Redis lists and topics', () => {
  const redis = sharedRedis();
  let key;
  beforeEach(() => (key = redis.key()));
  const run = (xml, options) => start(redis.factory + COMMON + xml, options);
  const reading = (attributes) => `<int-redis:queue-inbound-channel-adapter id="reader" queue="${key}" ${attributes}/>`;
  const leftOver = async () => (await redis.client.keys(`${key}*`)).map((name) => name.slice(key.length));

  describe('the queue adapters', () => {
    it('write text as it is, and a number as Java would', async () => {
      const flow = await run(
        `<int-redis:queue-outbound-channel-adapter id="in" queue-expression="headers.to" left-push="false"/>`,
      );
      for (const payload of ['é', Buffer.of(1), 7]) await flow.send('in', payload, { to: key });
      const integer =
        'aced0005737200116a6176612e6c616e672e496e746567657212e2a0a4f781873802000149000576616c7565' +
        '787200106a6176612e6c616e672e4e756d62657286ac951d0b94e08b020000787000000007';
      const held = await redis.client.lrangeBuffer(key, 0, -1);
      assert.deepEqual(
        held.map((bytes) => bytes.toString('hex')),
        ['c3a9', '01', integer],
      );
    });

    it('carry every kind of payload in order, and leave nothing behind', async () => {
      const flow = await run(`<bean id="jdk" class="${SERIALIZERS}.JdkSerializationRedisSerializer"/>
        <int-redis:queue-outbound-channel-adapter id="in" queue="${key}" serializer="jdk"/>${reading('channel="out"')}`);
      const payloads = [
        'a\0😀',
        'é'.repeat(40_000),
        -7,
        2 ** 40,
        2n ** 60n,
        0.5,
        false,
        { at: new Date(5) },
        [2n ** 70n],
      ];
      for (const payload of payloads) await flow.send('in', payload);
      await flow.idle();
      assert.deepEqual(flow.payloads('out'), payloads);
      assert.deepEqual(await leftOver(), []);
    });

    it('take bytes from the left', async () => {
      await redis.client.rpush(key, 'a', 'b');
      const flow = await run(reading('channel="out" serializer="" right-pop="false"'));
      await flow.idle();
      assert.deepEqual(flow.payloads('out'), [Buffer.from('a'), Buffer.from('b')]);
    });

    for (const serializer of ['', 'serializer="json"']) {
      it(`carry a whole message, but no header that steers it, ${serializer || 'by default'}`, async () => {
        const flow =
          await run(`<int-redis:queue-outbound-channel-adapter id="in" queue="${key}" extract-payload="false" ${serializer}/>
          ${reading(`channel="out" expect-message="true" ${serializer}`)}`);
        await flow.send('in', { items: [1] }, { size: 2 ** 40, ReplyChannel: 'errors', errorChannel: 'errors' });
        const { payload, shared } = await flow.receive('out');
        assert.deepEqual([payload, shared], [{ items: [1] }, { size: 2 ** 40 }]);
      });
    }

    it('let no message inside a payload steer either', async () => {
      const flow = await run(`<int-redis:queue-outbound-channel-adapter id="in" queue="${key}" extract-payload="false"/>
        ${reading('channel="out" expect-message="true"')}`);
      await flow.send('in', [message('inner', { replyChannel: 'errors', kept: 1 })]);
      assert.deepEqual((await flow.receive('out')).payload[0].shared, { kept: 1 });
    });

    it('make only the classes that the configuration names', async () => {
      await redis.client.lpush(key, '{"@class":"shop.Order","n":2}', '{"@class":"shop.Other","__proto__":{"n":3}}');
      const files = { 'shop/Order.js': 'export class Order { n = 0; }', 'shop/Other.js': 'throw new Error("loaded");' };
      const flow = await run(
        `<bean class="shop.Order"/><int:channel id="typed" datatype="shop.Order"/>${reading('channel="out" serializer="json"')}`,
        { files },
      );
      await flow.idle();
      const found = flow.payloads('out').map((each) => [each.constructor.name, each.n]);
      assert.deepEqual(found, [
        ['Order', 2],
        ['Object', undefined],
      ]);
    });

    it('give what they cannot read to the error channel, with its bytes', async () => {
      const object = Buffer.from('aced0005737200046576696c', 'hex');
      await redis.client.lpush(key, 'plain', object);
      const flow = await run(reading('channel="out" error-channel="errors"'));
      await flow.idle();
      const [first, second] = flow.payloads('errors');
      assert.match(first.message, /name a StringRedisSerializer/);
      assert.match(second.message, /Java’s serialization format/);
      assert.deepEqual([second.failedMessage.payload, await leftOver()], [object, []]);
    });

    it('set aside an item that keeps failing, and go on meanwhile', async () => {
      await redis.client.lpush(key, '0', '5');
      const flow = await run(
        `${reading('serializer="text"')}<int:transformer input-channel="reader" output-channel="out" expression="10 / new Integer(payload)"/>`,
        { maxAttempts: 2, retryDelay: 50 },
      );
      await flow.idle();
      assert.deepEqual([flow.payloads('out'), flow.runtime.activity.failed], [[2], 2]);
      assert.deepEqual(await redis.client.lrange(`${key}:si-run:failed`, 0, -1), ['0']);
      assert.deepEqual(await leftOver(), [':si-run:failed']);
    });

    it('take one item at a time, and keep it from others for longer than a lease', async () => {
      await redis.client.lpush(key, 'slow', 'next');
      const defines = { 'si-run.redis.lease': '1200' };
      const first = await startReloadable(
        `${redis.factory}${COMMON}${reading('serializer="text"')}
        <int:service-activator input-channel="reader" output-channel="out" ref="probe" method="hold"/>`,
        { defines },
      );
      await first.holding('slow');
      assert.deepEqual(await redis.client.lrange(key, 0, -1), ['next']);
      const leaseEnd = async () => Number((await redis.client.zrange(`${key}:si-run:leases`, 0, 0, 'WITHSCORES'))[1]);
      const firstEnd = await leaseEnd();
      const second = await run(reading('channel="out" serializer="text"'), { defines });
      assert.equal((await second.receive('out')).payload, 'next');
      await eventually(async () => (await leaseEnd()) > firstEnd + 1300);
      await first.release('slow');
      await second.idle();
      assert.deepEqual([first.payloads('out'), second.payloads('out')], [['slow'], []]);
    });
  });

  describe('the queue gateways', () => {
    const both = (attributes, expression) => `
      <int-redis:queue-outbound-gateway request-channel="in" queue="${key}" ${attributes}/>
      <int-redis:queue-inbound-gateway request-channel="asked" queue="${key}" ${attributes}/>
      <int:transformer input-channel="asked" expression="${expression}"/>`;

    it('give each of many callers its own reply', async () => {
      const flow = await run(both('', 'payload + 1'));
      const numbers = Array.from({ length: 80 }, (_, index) => index);
      const replies = await Promise.all(numbers.map((each) => flow.request('in', each)));
      assert.deepEqual(
        replies.map(({ payload }) => payload - 1),
        numbers,
      );
    });

    it('carry headers both ways', async () => {
      const flow = await run(both('extract-payload="false" serializer="json"', 'payload + headers.suffix'));
      assert.equal((await flow.request('in', 'a', { suffix: 'b' })).payload, 'ab');
    });

    it('fail when no reply comes, and leave the request', async () => {
      const flow = await run(
        `<int-redis:queue-outbound-gateway request-channel="in" queue="${key}" reply-timeout="20"/>`,
      );
      await assert.rejects(flow.request('in', 'lonely'), { name: 'ReplyRequiredException' });
      assert.equal(await redis.client.rpop(await redis.client.rpop(key)), 'lonely');
    });

    it('wait for a body that comes after its id, as Spring sends it', async () => {
      const id = randomUUID();
      await run(`<int-redis:queue-inbound-gateway request-channel="asked" queue="${key}" serializer="text" receive-timeout="30000"/>
        <int:transformer input-channel="asked" expression="payload + '!'"/>`);
      await redis.client.lpush(key, id);
      await eventually(() => redis.client.exists(`${key}:si-run:taken`));
      await redis.client.lpush(id, 'late');
      assert.equal(await eventually(() => redis.client.rpop(`${id}.reply`)), 'late!');
      assert.equal(await redis.client.exists(id), 0);
    });

    it('let no request name another key', async () => {
      await redis.client.multi().lpush(`${key}.private`, 'secret').lpush(key, `${key}.private`).exec();
      const flow = await run(both('serializer="text"', 'payload'), { maxAttempts: 1 });
      await flow.idle();
      assert.match(flow.logged('error')[0], /received what is no id/);
      assert.deepEqual((await leftOver()).sort(), ['.private', ':si-run:failed']);
    });
  });

  describe('topics', () => {
    it('are heard by name and by pattern, from the start', async () => {
      const flow =
        await run(`<int-redis:outbound-channel-adapter id="in" topic-expression="headers.to" serializer="json"/>
        <int-redis:inbound-channel-adapter channel="out" topics="${key}" topic-patterns="${key}.*" serializer="json"/>`);
      for (const to of [key, `${key}.a`, `${key}x`]) await flow.send('in', { to }, { to });
      await flow.idle();
      const heard = flow.messages('out').map(({ payload, headers }) => [payload.to, headers.redis_messageSource]);
      assert.deepEqual(heard, [
        [key, key],
        [`${key}.a`, `${key}.*`],
      ]);
    });

    it('go through a converter, which cannot steer', async () => {
      const own = `import { message } from 'si-run';
        export const fromMessage = ({ payload, headers }) => JSON.stringify({ payload, size: headers.size, replyChannel: 'errors' });
        export const toMessage = (bytes) => { const { payload, ...headers } = JSON.parse(bytes); return message(payload, headers); };`;
      const flow = await run(
        `<int-redis:outbound-channel-adapter id="in" topic="${key}" message-converter="own"/>
        <int-redis:inbound-channel-adapter channel="out" topics="${key}" message-converter="own" serializer="" error-channel="errors"/>`,
        { files: { 'own.js': own } },
      );
      await flow.send('in', 'a', { size: 2 });
      await redis.client.publish(key, '{');
      const { payload, shared } = await flow.receive('out');
      assert.deepEqual([payload, shared], ['a', { size: 2 }]);
      assert.equal((await flow.receive('errors')).payload.name, 'MessageConversionException');
    });

    it('are handled no more at once than the executor allows, and none is lost behind a slow flow', async () => {
      const flow = await startReloadable(`${redis.factory}<task:executor id="two" pool-size="2"/>
        <int-redis:inbound-channel-adapter id="heard" topics="${key}" task-executor="two"/>
        <int:service-activator input-channel="heard" output-channel="nullChannel" expression="payload.length() == 1 ? @probe.hold(payload) : @probe.note(payload)"/>`);
      const rest = Array.from({ length: 2500 }, (_, index) => String(index).padEnd(200));
      await Promise.all(['a', 'b', ...rest].map((text) => redis.client.publish(key, text)));
      await flow.holding('b');
      assert.deepEqual([flow.held(), flow.notes], [['a', 'b'], []]);
      await flow.release('a');
      await flow.release('b');
      assert.deepEqual(await flow.noted(rest.length), rest);
    });

    const channel = (inner = '') => `
      <int-redis:publish-subscribe-channel id="in" topic-name="${key}" max-subscribers="2">${inner}</int-redis:publish-subscribe-channel>
      <int:bridge input-channel="in" output-channel="out"/>`;

    it('carry a channel to the subscribers of every context', async () => {
      const tapped = '<int-redis:interceptors><int:wire-tap channel="errors"/></int-redis:interceptors>';
      const [one, two] = [
        await run(`${channel(tapped)}<int:bridge input-channel="in" output-channel="out"/>`),
        await run(channel()),
      ];
      await one.send('in', 'news', { left: 'behind' });
      await Promise.all([one.idle(), two.idle()]);
      assert.deepEqual([one.payloads('out'), one.payloads('errors')], [['news', 'news'], ['news']]);
      assert.deepEqual(
        two.messages('out').map(({ payload, shared }) => [payload, shared]),
        [['news', {}]],
      );
    });

    it('carry a channel through a serializer and a converter, to no more subscribers than it allows', async () => {
      const own = `export const fromMessage = ({ payload }) => ({ wrapped: payload });
        export const toMessage = ({ wrapped }) => wrapped + 1;`;
      const xml = channel().replace(
        'max-subscribers="2"',
        'max-subscribers="1" serializer="json" message-converter="own"',
      );
      const options = { files: { 'own.js': own } };
      const flow = await run(xml, options);
      await flow.send('in', 1);
      assert.equal((await flow.receive('out')).payload, 2);
      await assert.rejects(
        run(`${xml}<int:bridge input-channel="in" output-channel="out"/>`, options),
        /no more than 1/,
      );
    });

    it('carry a channel to its own subscribers during a shutdown', async () => {
      const flow =
        await startReloadable(`${redis.factory}<int-redis:publish-subscribe-channel id="shared" topic-name="${key}"/>
        <int:service-activator input-channel="in" output-channel="shared" ref="probe" method="hold"/>
        <int:outbound-channel-adapter channel="shared" ref="probe" method="note"/>`);
      void flow.send('in', 'last');
      const stopping = flow.versions.stop(20_000);
      await eventually(() => flow.versions.current.runtime.activity.draining);
      await flow.release('last');
      await stopping;
      assert.deepEqual(flow.notes, ['last']);
    });

    it('are left when a reload turns the adapter off', async () => {
      const xml = (starts) =>
        `${redis.factory}<int-redis:inbound-channel-adapter channel="nullChannel" topics="${key}" auto-startup="${starts}"/>`;
      const flow = await startReloadable(xml(true));
      assert.equal(await redis.client.publish(key, 'a'), 1);
      await flow.reload(xml(false));
      await eventually(async () => (await redis.client.publish(key, 'b')) === 0);
    });
  });
});
