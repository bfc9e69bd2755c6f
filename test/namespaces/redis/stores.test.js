import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { redisBackend } from '../../../src/namespaces/redis/stores/backend.ts';
import { backendContract } from '../../stores/contract/backend.js';
import { inspect, persistenceContract } from '../../stores/contract/persistence.js';
import { OUT, part, POLLER, QUEUE, storesContract, take } from '../../stores/contract/stores.js';
import { mistake, start } from '../../support/context.js';
import { eventually } from '../../support/servers/process.js';
import { needsRedisProgram, ownRedis, redisClient, redisFactory, sharedRedis } from '../../support/servers/redis.js';

const REDIS = 'org.springframework.integration.redis';
const on = 'c:_0-ref="redisConnectionFactory"';

const stores = (region, channelStore = 'RedisChannelMessageStore') => `
  <bean id="channelStore" class="${REDIS}.store.${channelStore}" ${on} p:region="${region}"/>
  <bean id="store" class="${REDIS}.store.RedisMessageStore" ${on} c:_1="${region}"/>
  <bean id="metadata" class="${REDIS}.metadata.RedisMetadataStore" ${on} c:_1="${region}"/>
  <bean id="locks" class="${REDIS}.util.RedisLockRegistry" ${on} c:_1="${region}"/>`;

describe('the stores on Redis', () => {
  const redis = sharedRedis();
  let mark;
  before(() => (mark = redis.key()));
  const beans = (region) => redis.factory + stores(`${mark}-${region}`);

  describe('as a backend', () => {
    backendContract(async () => {
      const flow = await start(redis.factory);
      return redisBackend(await flow.bean('redisConnectionFactory'), redis.key(), flow.runtime.log);
    });
  });
  describe('in flows', () => storesContract(beans));
  describe('across runs', () => persistenceContract(beans));

  it('give priority to any queue of a priority store', async () => {
    const flow = await start(redis.factory + stores(redis.key(), 'RedisChannelPriorityMessageStore') + QUEUE);
    for (const priority of [1, 9, 5]) await flow.send('in', priority, { priority });
    assert.deepEqual(await take(flow, 3, 'in'), [9, 5, 1]);
  });

  it('keep metadata as Spring does, and leave only two counters of an emptied region', async () => {
    const region = redis.key();
    await redis.client.hset(region, 'seen é', '1');
    const flow = await start(`${redis.factory}${stores(region)}${OUT}${POLLER}${QUEUE}
      <int:aggregator input-channel="in" output-channel="out" message-store="store" lock-registry="locks" expire-groups-upon-completion="true"/>`);
    assert.equal(await flow.bean('metadata').putIfAbsent('seen é', '2'), '1');
    for (const number of [1, 2]) await flow.send('in', number, part('g', number, 2));
    assert.deepEqual(await take(flow, 1), [[1, 2]]);
    await flow.stop();
    const left = await redis.client.keys(`si-run:{${region}}*`);
    assert.deepEqual(left.map((key) => key.split(':').at(-1)).sort(), ['format', 'last-id']);
  });

  it('refuse a newer format, and leave it untouched', async () => {
    const region = redis.key();
    await redis.client.set(`si-run:{${region}}:format`, 2);
    assert.equal((await mistake(redis.factory + stores(region))).code, 'SI2521');
    assert.deepEqual(await redis.client.keys(`*${region}*`), [`si-run:{${region}}:format`]);
  });

  // The file is never made anew: every later version must read it as it is.
  it('open what version 1 of the format wrote', async () => {
    const region = redis.key();
    for (const [command, key, ...rest] of JSON.parse(readFileSync(new URL('format-1.json', import.meta.url), 'utf8'))) {
      await redis.client.call(command, key.replace('REGION', region), ...rest);
    }
    const flow = await start(`${redis.factory}${stores(region)}${OUT}${POLLER}${QUEUE}
      <int:aggregator id="join" input-channel="parts" output-channel="out" message-store="store"/>
      <int:claim-check-out input-channel="claims" output-channel="out" message-store="store"/>`);
    assert.deepEqual(await take(flow, 3, 'in'), ['claimed by a dead process', { n: 2n ** 70n }, Buffer.of(0, 255)]);
    const [dead] = await inspect(flow, 'channelStore').deadLetters(undefined, { offset: 0, limit: 9 });
    assert.match(dead.error, /on purpose/);
    await flow.send('parts', 'second', part('g', 2, 2));
    await flow.send('claims', await flow.bean('metadata').get('claim'));
    assert.deepEqual(await take(flow, 2), [['first', 'second'], 'checked in']);
  });
});

describe('the stores on a Redis that fails', () => {
  needsRedisProgram();
  let server, client;
  beforeEach(async () => {
    server = await ownRedis();
    client = redisClient(server.port);
  });
  afterEach(() => (client?.disconnect(), server?.stop()));
  const run = (xml) =>
    start(`${redisFactory(server.port)}${stores('r')}${OUT}${POLLER}${QUEUE}${xml}`, { retryDelay: 1 });

  it('lose no acknowledged message when it is killed under load', async () => {
    const flow = await run('<int:bridge input-channel="in" output-channel="out"/>');
    const acknowledged = [];
    const send = (number) =>
      flow.send('in', number).then(
        () => acknowledged.push(number),
        () => undefined,
      );
    const sendAll = async (from) => {
      for (let number = from; number < from + 100; number++) await send(number);
    };
    const sending = Promise.all([0, 100, 200].map(sendAll));
    await eventually(() => acknowledged.length > 20);
    await server.stop();
    await assert.rejects(flow.send('in', -1), /Redis at/);
    await server.start();
    await sending;
    await eventually(() => send(1000));
    const received = new Set();
    await eventually(
      () => (
        flow.payloads('out').forEach((each) => received.add(each)),
        acknowledged.every((each) => received.has(each))
      ),
    );
    await flow.stop();
  });

  it('can still be emptied when it is full, as a list can', async () => {
    const flow = await run(`<int:bridge id="reader" input-channel="in" output-channel="out" auto-startup="false"/>
      <int-redis:queue-inbound-channel-adapter id="lister" channel="out" queue="list" serializer="" auto-startup="false"/>`);
    await Promise.all([flow.send('in', 'stored'), client.lpush('list', 'listed')]);
    await client.config('SET', 'maxmemory', '1');
    for (const name of ['reader', 'lister']) await flow.bean(name).start();
    assert.deepEqual((await take(flow, 2)).map(String).sort(), ['listed', 'stored']);
    await flow.stop();
  });

  it('fail the sender when it is full, and warn of one that would delete keys', async () => {
    await client.config('SET', 'maxmemory', '1gb', 'maxmemory-policy', 'allkeys-lru');
    const flow = await run('');
    assert.match(flow.logged('warn')[0], /set its maxmemory-policy to noeviction/);
    await client.config('SET', 'maxmemory-policy', 'noeviction');
    await flow.send('in', 'kept');
    await client.config('SET', 'maxmemory', '1');
    await assert.rejects(flow.send('in', 'refused'), /OOM/);
    await client.config('SET', 'maxmemory', '0');
    assert.deepEqual([await take(flow, 1, 'in'), await flow.runtime.channel('in').receive(0)], [['kept'], undefined]);
    await flow.stop();
  });
});
