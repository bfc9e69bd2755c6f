// si-run and the real Spring Integration on one Redis and one MQTT broker. Both run the same XML.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { buildJava } from '../../../scripts/java.js';
import { start } from '../../support/context.js';
import { beans, folderWith } from '../../support/files.js';
import { needsMosquittoProgram, ownMosquitto } from '../../support/servers/mosquitto.js';
import { needs, program } from '../../support/servers/needs.js';
import { LETTUCE, needsRedisProgram, ownRedis, redisClient } from '../../support/servers/redis.js';

const SERIALIZERS = 'org.springframework.data.redis.serializer';
const queue = (id) => `<int:channel id="${id}"><int:queue/></int:channel>`;

/** What `Peer.java` would print for a value. */
function plain(value) {
  if (Buffer.isBuffer(value)) return `0x${value.toString('hex')}`;
  if (Array.isArray(value) || value instanceof Set) return Array.from(value, plain);
  return value instanceof Map ? Object.fromEntries(Array.from(value, (entry) => entry.map(plain))) : value;
}

describe('si-run beside Spring', function () {
  this.timeout(300_000);
  needs('Java and Maven', () => program('java') && program('mvn'));
  needsRedisProgram();
  needsMosquittoProgram();
  let redis, broker, client, java, answers, flow;

  /** Each side reads the lists and topics with its own name, and writes to the other's. */
  const xml = (own, other) => `
    <bean id="redisConnectionFactory" class="${LETTUCE}">
      <constructor-arg value="127.0.0.1"/><constructor-arg value="${redis.port}"/>
    </bean>
    <bean id="text" class="${SERIALIZERS}.StringRedisSerializer"/>
    <bean id="jdk" class="${SERIALIZERS}.JdkSerializationRedisSerializer"/>
    <bean id="json" class="${SERIALIZERS}.RedisSerializer" factory-method="json"/>
    ${['got', 'results'].map(queue).join('')}
    <int-redis:queue-outbound-channel-adapter id="toText" queue="${other}.text"/>
    <int-redis:queue-outbound-channel-adapter id="toJdk" queue="${other}.jdk" serializer="jdk"/>
    <int-redis:queue-outbound-channel-adapter id="toJson" queue="${other}.json" serializer="json"/>
    <int-redis:queue-inbound-channel-adapter channel="got" queue="${own}.text" serializer="text"/>
    <int-redis:queue-inbound-channel-adapter channel="got" queue="${own}.jdk"/>
    <int-redis:queue-inbound-channel-adapter channel="got" queue="${own}.json" serializer="json"/>
    <int-redis:queue-outbound-gateway request-channel="ask" reply-channel="got" queue="${other}.asked"/>
    <int-redis:queue-inbound-gateway request-channel="asked" queue="${own}.asked"/>
    <int:transformer input-channel="asked" expression="payload + 1"/>
    <int-redis:outbound-channel-adapter id="publish" topic-expression="'${other}.' + headers.to"/>
    <int-redis:inbound-channel-adapter channel="got" topics="${own}.news" topic-patterns="${own}.w*"/>
    <int-redis:outbound-gateway request-channel="command" reply-channel="results"/>
    ${['LIST', 'SET', 'ZSET', 'MAP']
      .flatMap((type) => [true, false].map((extracts) => [type, extracts]))
      .map(
        ([type, extracts]) => `<int-redis:store-outbound-channel-adapter id="${type}.${extracts}" key="${own}.store"
            collection-type="${type}" extract-payload-elements="${extracts}"/>`,
      )
      .join('')}
    <int-mqtt:outbound-channel-adapter id="toMqtt" url="tcp://127.0.0.1:${broker.port}" client-id="${own}-out"
        default-topic="${other}/heat"/>
    <int-mqtt:message-driven-channel-adapter channel="got" url="tcp://127.0.0.1:${broker.port}" client-id="${own}-in"
        topics="${own}/#" qos="2"/>`;

  async function spring(expression) {
    java.stdin.write(`${expression}\n`);
    for (;;) {
      const { value, done } = await answers.next();
      assert.ok(!done, 'Spring has ended');
      if (value.startsWith('= ')) return JSON.parse(value.slice(2));
    }
  }

  const springSends = (channel, payload, headers = '{:}') =>
    spring(`@'${channel}'.send(new org.springframework.messaging.support.GenericMessage(${payload}, ${headers}))`);
  const springGets = (part = 'payload', channel = 'got') => spring(`@${channel}.receive(20000).${part}`);

  before(async () => {
    [redis, broker] = await Promise.all([ownRedis(), ownMosquitto()]);
    client = redisClient(redis.port);
    const { classes, jars } = buildJava(import.meta.dirname);
    const known = beans(xml('spring', 'si'));
    const uris = [...known.matchAll(/xmlns(?::[\w-]+)?="([^"]+)"/g)].map(([, uri]) => uri);
    const schemaOf = (uri) => `${uri} ${uri}/spring-${uri.split('/schema/')[1].replace('/', '-')}.xsd`;
    const locations = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="${uris.map(schemaOf).join(' ')}"`;
    const folder = folderWith({ 'context.xml': beans(xml('spring', 'si'), locations) });
    const small = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
    java = spawn('java', [...small, '-cp', `${classes}:${jars}`, 'Peer', path.join(folder, 'context.xml')], {
      cwd: folder,
      stdio: ['pipe', 'pipe', process.env.SHOW_SPRING ? 'inherit' : 'ignore'],
    });
    answers = createInterface(java.stdout)[Symbol.asyncIterator]();
    assert.equal(await spring('1 + 1'), 2);
  });
  beforeEach(async () => (flow = await start(xml('si', 'spring'))));
  after(async () => {
    if (java?.exitCode === null) await once((java.kill('SIGKILL'), java), 'exit');
    client?.disconnect();
    await Promise.all([redis?.stop(), broker?.stop()]);
  });

  const TEXT = ["'é😀 € '", 'é😀 € '];
  const SCALARS = [TEXT, ['7', 7], ['5000000000L', 5_000_000_000], ['1.5', 1.5], ['true', true]];
  const LONG = ["'x'.repeat(70000)", 'x'.repeat(70_000)];
  const NESTED = [
    "new java.util.LinkedHashMap({a: 1, b: new java.util.ArrayList({'x', 5000000000L}), c: new java.util.HashMap({d: true})})",
    { a: 1, b: ['x', 5_000_000_000], c: { d: true } },
  ];

  for (const [channel, values] of Object.entries({
    toText: [TEXT],
    toJdk: [...SCALARS, LONG],
    toJson: [...SCALARS, NESTED],
  })) {
    it(`passes values both ways through a list, by ${channel}`, async () => {
      for (const [written, value] of values) {
        await springSends(channel, written);
        assert.deepEqual((await flow.receive('got')).payload, value);
        await flow.send(channel, value);
        assert.deepEqual(await springGets(), value);
      }
    });
  }

  it('asks and answers through the queue gateways', async () => {
    await springSends('ask', '41');
    assert.equal(await springGets(), 42);
    await flow.send('ask', 6);
    assert.equal((await flow.receive('got')).payload, 7);
    assert.deepEqual(await client.keys('*-*-*'), []);
  });

  it('publishes and subscribes, with the same source header', async () => {
    for (const to of ['news', 'weather']) {
      await springSends('publish', TEXT[0], `{to: '${to}'}`);
      const { payload, headers } = await flow.receive('got');
      await flow.send('publish', TEXT[1], { to });
      const theirs = await spring("{@got.receive(20000)}.![{payload, headers['redis_messageSource']}][0]");
      assert.deepEqual([payload, headers.redis_messageSource.replace('si', 'spring')], theirs);
    }
  });

  it('stores the same bytes', async () => {
    const READS = {
      LIST: ['LRANGE', 0, -1],
      SET: ['SMEMBERS'],
      ZSET: ['ZRANGE', 0, -1, 'WITHSCORES'],
      MAP: ['HGETALL'],
    };
    const cases = [
      ...['LIST', 'SET', 'ZSET'].map((type) => [type, true, "{'b', 'a'}", ['b', 'a']]),
      ['ZSET', true, '{b: 2, a: 3.5}', { b: 2, a: 3.5 }],
      ['MAP', true, "{b: 'x', a: 'y'}", { b: 'x', a: 'y' }],
      ['MAP', true, ...TEXT],
      ...Object.keys(READS).flatMap((type) =>
        [...SCALARS, ["'ab'.bytes", Buffer.from('ab')]].map((each) => [type, false, ...each]),
      ),
    ];
    for (const [type, extracts, written, value] of cases) {
      await client.del('si.store', 'spring.store');
      assert.equal(await springSends(`${type}.${extracts}`, written, "{redis_mapKey: 'k', redis_zsetScore: 4}"), true);
      await flow.send(`${type}.${extracts}`, value, { redis_mapKey: 'k', redis_zsetScore: 4 });
      const [command, ...rest] = READS[type];
      const held = async (key) => plain(await client.callBuffer(command, key, ...rest)).sort();
      assert.deepEqual(await held('si.store'), await held('spring.store'), `${type} ${written}`);
    }
  });

  it('gives the results of commands in the same shapes', async () => {
    const commands = `PING hi,ECHO hi,SET a 1,GET a,GET none,INCR a,INCRBYFLOAT a 0.5,STRLEN a,MGET a none,EXISTS a,
      EXPIRE a 99,PERSIST a,TTL a,TYPE a,SETNX a 2,GETSET a 3,SETEX b 9 x,PSETEX b 9000 x,MSET c 1 d 2,MSETNX c 1,RENAME c e,RENAMENX e d,
      COPY d f,DEL d,KEYS f,RPUSH l x y z,LRANGE l 0 -1,LSET l 0 w,LINDEX l 0,LTRIM l 0 1,LLEN l,RPOP l,BLPOP l 1,SADD s x,
      SISMEMBER s x,SMEMBERS s,SUNION s,SMOVE s t x,SPOP t,HSET h k 1,HSETNX h k 2,HMSET h k 3,HEXISTS h k,HGET h k,HGETALL h,
      HKEYS h,HVALS h,HINCRBY h k 1,HINCRBYFLOAT h k 0.5,HDEL h k,ZADD z 1.5 m,ZSCORE z m,ZINCRBY z 1 m,ZRANGE z 0 -1,ZRANK z m,
      ZCARD z,ZREM z m,PUBLISH nobody x,PFADD p x,SETBIT bits 1 1,GETBIT bits 1`.split(/,\s*/);
    const results = async (run) => {
      await client.del([...'abcdefhlpstz', 'bits']);
      const found = {};
      for (const line of commands) found[line] = await run(...line.split(' '));
      return found;
    };
    const theirs = await results(async (name, ...args) => {
      const sent = await springSends('command', `new String[]{'${args.join("','")}'}`, `{redis_command: '${name}'}`);
      return sent.error ? sent.error.replace(/.*ReplyRequired.*/s, 'no reply') : springGets('payload', 'results');
    });
    const ours = await results((name, ...args) =>
      flow.send('command', args, { redis_command: name }).then(
        () => plain(flow.payloads('results')[0]),
        (error) => (error.name === 'ReplyRequiredException' ? 'no reply' : error.message),
      ),
    );
    assert.deepEqual(ours, theirs);
  });

  it('passes MQTT messages both ways at each QoS, with the same headers', async () => {
    const names = ['mqtt_receivedQos', 'mqtt_duplicate', 'mqtt_receivedRetained'];
    for (const qos of [0, 1, 2]) {
      await springSends('toMqtt', TEXT[0], `{mqtt_qos: ${qos}}`);
      const { payload, headers } = await flow.receive('got');
      await flow.send('toMqtt', TEXT[1], { mqtt_qos: qos });
      const [text, theirs] = await spring("{@got.receive(20000)}.![{payload, headers.?[key != 'id']}][0]");
      assert.deepEqual([payload, text, headers.mqtt_receivedQos], [TEXT[1], TEXT[1], qos]);
      assert.deepEqual(Object.keys(headers).sort(), ['id', ...Object.keys(theirs)].sort());
      for (const name of names) assert.equal(headers[name], theirs[name], name);
    }
  });
});
