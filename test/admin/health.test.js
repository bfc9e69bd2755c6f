import assert from 'node:assert/strict';
import { Link } from '../../src/messaging/link.ts';
import { startOperated } from '../support/admin.js';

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
});
