import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { Link } from '../../src/messaging/link.ts';
import { startOperated } from '../support/admin.js';
import { eventually } from '../support/http.js';
import { needsShared } from '../support/servers/needs.js';
import { relayTo } from '../support/servers/relay.js';

const HOLDING = '<int:service-activator input-channel="in" output-channel="nullChannel" ref="probe" method="hold"/>';
const probes = ({ admin }) =>
  Promise.all(['live', 'ready'].map(async (name) => (await admin.call('GET', `/health/${name}`)).status));

describe('/health', () => {
  it('is not ready while a connection is broken, and says why', async () => {
    const flow = await startOperated(HOLDING);
    const { runtime } = flow.versions.current;
    const link = new Link('orders (127.0.0.1:5672)', runtime.log);
    runtime.links.add(link);
    assert.deepEqual(await probes(flow), [200, 200]);
    link.down(new Error('amqp://ada:hunter2@127.0.0.1 refused'));
    assert.deepEqual(await probes(flow), [200, 503]);
    const connections = [{ label: 'orders (127.0.0.1:5672)', problem: 'amqp://ada:*******@127.0.0.1 refused' }];
    assert.deepEqual(await flow.admin.call('GET', '/health'), {
      status: 503,
      body: { status: 'DOWN', state: 'running', connections },
    });
    link.up();
    assert.deepEqual(await probes(flow), [200, 200]);
  });

  it('is alive but not ready while it drains, and then takes no commands', async () => {
    const flow = await startOperated(HOLDING);
    const sending = flow.send('in', 'a');
    const stopping = flow.versions.stop();
    assert.deepEqual(await probes(flow), [200, 503]);
    assert.equal((await flow.admin.call('GET', '/health')).body.state, 'draining');
    assert.deepEqual(await flow.admin.call('POST', '/api/reload'), {
      status: 503,
      body: { error: 'The context is draining' },
    });
    await flow.release('a');
    await Promise.all([sending, stopping]);
  });

  describe('with Redis', () => {
    const redis = needsShared('REDIS');

    it('is not ready during an outage, and is ready again with no traffic', async () => {
      const relay = await relayTo(Number(redis.port), redis.hostname);
      try {
        const flow = await startOperated(`
          <bean id="redisConnectionFactory" class="org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory">
            <property name="hostName" value="127.0.0.1"/>
            <property name="port" value="${relay.port}"/>
          </bean>
          <int-redis:outbound-channel-adapter id="news" topic="${randomUUID()}"/>`);
        const isReady = async () => (await probes(flow))[1] === 200;
        await flow.send('news', 'hello');
        assert.equal(await isReady(), true);
        await relay.stop();
        await eventually(async () => !(await isReady()));
        await relay.start();
        await eventually(isReady);
        await flow.versions.stop();
      } finally {
        await relay.stop();
      }
    });
  });
});
