import assert from 'node:assert/strict';
import { diagnostics, mistake, start } from '../../support/context.js';
import { sharedRedis } from '../../support/servers/redis.js';

const DATA = 'org.springframework.data.redis';
const OUT = '<int:channel id="out"><int:queue/></int:channel>';
const MANAGER =
  '<bean id="transactionManager" class="org.springframework.integration.transaction.PseudoTransactionManager"/>';
const JSON_TEMPLATE = `
  <bean id="template" class="${DATA}.core.RedisTemplate" p:connectionFactory-ref="redisConnectionFactory">
    <property name="keySerializer"><bean class="${DATA}.serializer.RedisSerializer" factory-method="string"/></property>
    <property name="defaultSerializer">
      <bean class="${DATA}.serializer.JacksonJsonRedisSerializer"><constructor-arg value="java.lang.Object"/></bean>
    </property>
  </bean>`;

describe('Redis collections and commands', () => {
  const redis = sharedRedis();
  let key;
  beforeEach(() => (key = redis.key()));

  describe('the store outbound adapter', () => {
    const writing = (attributes, more = '') =>
      start(`${redis.factory}${more}<int-redis:store-outbound-channel-adapter id="in" ${attributes}/>`);

    it('appends a payload, or its elements, to the list that a header names', async () => {
      const flow = await writing('');
      for (const payload of ['a', ['b', 'c'], []]) await flow.send('in', payload, { redis_key: key });
      assert.deepEqual(await redis.client.lrange(key, 0, -1), ['a', 'b', 'c']);
      await assert.rejects(flow.send('in', 'x'), /there is no key/);
      await assert.rejects(flow.send('in', ['d', 5], { redis_key: key }), /writes only text, and this is a number/);
      assert.equal(await redis.client.llen(key), 3);
    });

    it('replaces or adds to scores', async () => {
      const flow = await writing(`key="${key}" collection-type="ZSET" zset-increment-expression="headers['adds']"`);
      await flow.send('in', { a: 2, b: 3.5 });
      await flow.send('in', ['a', 'c'], { adds: true, redis_zsetScore: 4 });
      await flow.send('in', 'b');
      assert.deepEqual(await redis.client.zrange(key, 0, -1, 'WITHSCORES'), ['b', '1', 'c', '4', 'a', '6']);
    });

    it('puts a map, or one value under a key, and takes only text as a property', async () => {
      const flow = await writing(
        `key-expression="'${key}'" collection-type="PROPERTIES" map-key-expression="headers['name']"`,
      );
      await flow.send('in', { a: '1' });
      await flow.send('in', '2', { name: 'b' });
      await assert.rejects(flow.send('in', '3'), /there is no map key/);
      await assert.rejects(flow.send('in', 3, { name: 'c' }), /must be text/);
      assert.deepEqual({ ...(await redis.client.hgetall(key)) }, { a: '1', b: '2' });
    });

    it('writes a list as one value, through the serializers of a template', async () => {
      const attributes = `key="${key}" collection-type="SET" redis-template="template" extract-payload-elements="false"`;
      await (await writing(attributes, JSON_TEMPLATE)).send('in', [1, 9_007_199_254_740_993n]);
      assert.deepEqual(await redis.client.smembers(key), ['[1,9007199254740993]']);
    });
  });

  describe('the store inbound adapter', () => {
    const polling = (attributes, steps, rest) =>
      start(`${redis.factory}${OUT}${MANAGER}
        <int-redis:store-inbound-channel-adapter id="polled" key-expression="'${key}'" ${attributes}>
          <int:poller fixed-delay="5"><int:transactional synchronization-factory="sync"/></int:poller>
        </int-redis:store-inbound-channel-adapter>
        <int:transaction-synchronization-factory id="sync">${steps}</int:transaction-synchronization-factory>
        ${rest}`);

    it('gives a list that a splitter can read, and renames it after the flow', async () => {
      await redis.client.rpush(key, '{"n":1}', '{"n":2}');
      const rename = `<int:after-commit expression="#store.rename('${key}.done')"/>`;
      const flow = await polling(
        'redis-template="template"',
        rename,
        `${JSON_TEMPLATE}<int:splitter input-channel="polled" output-channel="out"/>`,
      );
      await flow.idle();
      assert.deepEqual(flow.payloads('out'), [{ n: 1 }, { n: 2 }]);
      assert.deepEqual([await redis.client.exists(key), await redis.client.llen(`${key}.done`)], [0, 2]);
    });

    it('asks and changes a sorted set on the server', async () => {
      await redis.client.zadd(key, 18, 'a', 18, 'b', 19, 'c');
      const flow = await polling(
        'collection-type="ZSET"',
        '<int:after-commit expression="payload.removeByScore(18, 18)"/>',
        '<int:transformer input-channel="polled" output-channel="out" expression="{payload.size(), payload.rangeByScore(18, 18).size()}"/>',
      );
      assert.deepEqual(
        [(await flow.receive('out')).payload, (await flow.receive('out')).payload],
        [
          [3, 2],
          [1, 0],
        ],
      );
    });

    it('gives a map, and fails a change that it cannot make on the server', async () => {
      await redis.client.hset(key, { a: '1', b: '2' });
      const flow = await polling(
        'collection-type="MAP"',
        `<int:after-rollback expression="#store.remove('a')"/>`,
        `<int:transformer input-channel="polled" output-channel="out" expression="payload['a'] == null ? payload['b'] : payload.replace('a', 'x')"/>`,
      );
      assert.equal((await flow.receive('out')).payload, '2');
      assert.match(flow.logged('error')[0], /a Redis MAP has no "replace" here/);
    });
  });

  describe('the command gateway', () => {
    const asking = (attributes, more = '', files) =>
      start(`${redis.factory}${more}<int-redis:outbound-gateway request-channel="in" ${attributes}/>`, { files });
    const ask = async (flow, command, payload, headers) =>
      (await flow.request('in', payload, { redis_command: command, ...headers })).payload;

    it('takes its arguments from the payload, and keeps large integers exact', async () => {
      const flow = await asking('');
      assert.equal(await ask(flow, 'SET', [key, 9_007_199_254_740_992n]), 'OK');
      assert.equal(await ask(flow, 'incr', key), 9_007_199_254_740_993n);
      assert.deepEqual(await ask(flow, 'MGET', [key, `${key}.none`]), [Buffer.from('9007199254740993'), null]);
      await assert.rejects(ask(flow, 'GET', `${key}.none`), { name: 'ReplyRequiredException' });
      await assert.rejects(ask(flow, 'LPOP', key), /WRONGTYPE/);
    });

    it('takes arguments from expressions that see the command, and blocks no other flow', async () => {
      const flow = await asking(
        `argument-expressions="headers.list, #cmd == 'LPUSH' ? payload : null, headers['wait']" use-command-variable="true"`,
      );
      const waiting = ask(flow, 'BRPOP', '', { list: key, wait: 30 });
      assert.equal(await ask(flow, 'LPUSH', 'x', { list: key }), 1);
      assert.equal(String(await waiting), 'x');
    });

    it('takes arguments from a bean, or none', async () => {
      const files = {
        'own.js':
          'export const resolve = (name, { payload }) => [name + payload]; export const serialize = (text) => `<${text}>`;',
      };
      const own = await asking(
        `command-expression="'ECHO'" arguments-strategy="own" arguments-serializer="own"`,
        '',
        files,
      );
      assert.equal(String((await own.request('in', '!')).payload), '<ECHO!>');
      assert.equal(String(await ask(await asking('arguments-strategy=""'), 'PING', 'unused')), 'PONG');
    });

    it('gives no reply for nil if none is required', async () => {
      const flow = await asking(
        'requires-reply="false" reply-channel="out" redis-template="template"',
        OUT + JSON_TEMPLATE,
      );
      await flow.send('in', key, { redis_command: 'GET' });
      assert.deepEqual(flow.payloads('out'), []);
    });

    it('refuses a command that would change the shared connection', async () => {
      const flow = await asking('');
      for (const command of ['SELECT', ' multi', 'subscribe'])
        await assert.rejects(ask(flow, command, '1'), /cannot be sent/);
    });
  });

  it('lets expressions use a template', async () => {
    const flow = await start(`${redis.factory}${JSON_TEMPLATE}
      <int:transformer input-channel="in" expression="{
        @template.opsForValue().setIfAbsent(payload, {a: 1}, T(java.time.Duration).ofSeconds(100)),
        @template.boundValueOps(payload).setIfAbsent(2),
        @template.opsForValue().get(payload)['a'],
        @template.getExpire(payload) > 0,
        @template.delete(payload),
        @template.hasKey(payload)}"/>`);
    assert.deepEqual((await flow.request('in', key)).payload, [true, false, 1, true, true, false]);
  });
});

describe('mistakes in the redis namespace', () => {
  const FACTORY = `<bean id="redisConnectionFactory" class="${DATA}.connection.jedis.JedisConnectionFactory"/>`;
  const codes = async (xml) =>
    (await diagnostics(xml)).filter(({ severity }) => severity === 'error').map(({ code }) => code);

  for (const [what, xml, code] of [
    ['no factory', '<int-redis:store-outbound-channel-adapter id="in"/>', 'SI2009'],
    [
      'a map key for a list',
      `${FACTORY}<int-redis:store-outbound-channel-adapter id="in" map-key-expression="'a'"/>`,
      'SI2006',
    ],
    ['no topic', `${FACTORY}<int-redis:inbound-channel-adapter channel="nullChannel"/>`, 'SI2005'],
    ['a cluster', `<bean class="${DATA}.connection.RedisClusterConfiguration" p:clusterNodes="a:1"/>`, 'SI2007'],
  ]) {
    it(`finds ${what} without connecting`, async () => assert.deepEqual(await codes(xml), [code]));
  }

  it('refuses a trust store with no TLS', async () => {
    const found = await mistake(FACTORY.replace('/>', ' p:trustStore="trusted.pem"/>'), {
      files: { 'trusted.pem': '' },
    });
    assert.equal(found.code, 'SI2590');
  });
});
