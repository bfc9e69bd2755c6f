// What a peer can put into si-run's own format, through each broker that reads it.
import assert from 'node:assert/strict';
import { File } from '../../src/expression/index.ts';
import { message } from '../../src/messaging/message.ts';
import { Codec } from '../../src/stores/serialization.ts';
import { EMBEDDED, queue, startOn } from '../namespaces/jms/support.js';
import { start } from '../support/context.js';
import { sharedRabbit } from '../support/servers/rabbitmq.js';
import { sharedRedis } from '../support/servers/redis.js';

const written = (value) => new Codec({ types: [] }).serialize(value);
const steered = () => message('a', { replyChannel: 'private', errorChannel: 'private', kept: 1 });
const CHANNELS = `${queue('out')}${queue('errors')}${queue('private')}
  <int:splitter input-channel="split" output-channel="out" apply-sequence="false"/>`;
const FILE = new File('/private/notes');

async function assertUnsteered(flow) {
  const { headers } = await flow.receive('out');
  assert.deepEqual([headers.replyChannel, headers.errorChannel, headers.kept], [undefined, undefined, 1]);
}

async function assertNoFile(flow, put) {
  await put(message('a', { file_originalFile: FILE }));
  assert.equal((await flow.receive('out')).headers.file_originalFile, undefined);
  await put(message({ inner: [FILE] }));
  assert.match((await flow.receive('errors')).payload.message, /java.io.File is not trusted/);
}

describe('objects from a peer', () => {
  describe('over JMS', () => {
    const adapter = (more = '') =>
      `<int-jms:message-driven-channel-adapter destination-name="q" channel="split" ${more}/>${CHANNELS}`;

    it('cannot steer by a message inside a message', async () => {
      const flow = await startOn(EMBEDDED, adapter());
      await flow.put('q', message([steered()]));
      await assertUnsteered(flow);
    });

    it('cannot steer by a message that a converter makes', async () => {
      const files = { 'own.js': 'export const fromMessage = () => globalThis.jmsStep();' };
      const flow = await startOn(EMBEDDED, adapter('message-converter="own"'), { files, step: steered });
      await flow.put('q', 'a');
      await assertUnsteered(flow);
    });
  });

  describe('over AMQP', () => {
    const rabbit = sharedRabbit();
    const listen = async (more = '', beans = '') => {
      const name = rabbit.name();
      await rabbit.channel.assertQueue(name);
      const flow = await start(`${rabbit.xml()}${CHANNELS}${beans}
        <int-amqp:inbound-channel-adapter queue-names="${name}" channel="split" error-channel="errors" ${more}/>`);
      const put = (body, properties) => rabbit.channel.sendToQueue(name, body, properties);
      const contentType = 'application/x-si-run-serialized-object';
      return [flow, (value) => put(written(value), { contentType }), put];
    };

    it('cannot steer by a message inside a set', async () => {
      const [flow, put] = await listen();
      put(new Set([steered()]));
      await assertUnsteered(flow);
    });

    it('cannot name a file', async () => assertNoFile(...(await listen())));

    it('can name a file if the converter allows that', async () => {
      const Class = 'org.springframework.amqp.support.converter.SimpleMessageConverter';
      const converter = `<bean id="c" class="${Class}" p:allowedListPatterns="java.io.File"/>`;
      const [flow, put] = await listen('message-converter="c"', converter);
      put([FILE]);
      assert.equal((await flow.receive('out')).payload.path, '/private/notes');
    });

    it('cannot be a batch of more parts than memory could hold', async () => {
      const [flow, , put] = await listen();
      put(Buffer.alloc(4 * 100_001), { headers: { springBatchFormat: 'lengthHeader4' } });
      const first = await Promise.race([flow.receive('errors'), flow.receive('out')]);
      assert.match(String(first.payload.message), /more than 100000 parts/);
    });
  });

  describe('over Redis', () => {
    const redis = sharedRedis();
    const listen = async (more = '', beans = '') => {
      const key = redis.key();
      const flow = await start(`${redis.factory}${CHANNELS}${beans}
        <int-redis:queue-inbound-channel-adapter queue="${key}" channel="split" error-channel="errors" expect-message="true" ${more}/>`);
      return [flow, (value) => redis.client.lpush(key, written(value))];
    };

    it('cannot steer by a message in a collection', async () => {
      const key = redis.key();
      await redis.client.rpush(key, written(steered()));
      const flow = await start(`${redis.factory}${CHANNELS}
        <bean id="text" class="org.springframework.data.redis.serializer.StringRedisSerializer"/>
        <bean id="t" class="org.springframework.data.redis.core.RedisTemplate"
          p:connectionFactory-ref="redisConnectionFactory" p:keySerializer-ref="text"/>
        <int-redis:store-inbound-channel-adapter redis-template="t" key="${key}" channel="split">
          <int:poller fixed-delay="60000"/>
        </int-redis:store-inbound-channel-adapter>`);
      await assertUnsteered(flow);
    });

    it('cannot name a file', async () => assertNoFile(...(await listen())));

    it('can name a file if the serializer allows that', async () => {
      const Class = 'org.springframework.data.redis.serializer.JdkSerializationRedisSerializer';
      const [flow, put] = await listen('serializer="s"', `<bean id="s" class="${Class}" p:readsFiles="true"/>`);
      await put(message([FILE]));
      assert.equal((await flow.receive('out')).payload.path, '/private/notes');
    });
  });
});
