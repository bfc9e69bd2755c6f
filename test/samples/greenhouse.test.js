import assert from 'node:assert/strict';
import path from 'node:path';
import { startFiles } from '../support/context.js';
import { root } from '../support/files.js';
import { mqttPeer, needsMosquittoProgram, ownMosquitto } from '../support/servers/mosquitto.js';
import { eventually } from '../support/servers/process.js';
import { sharedRedis } from '../support/servers/redis.js';

describe('the greenhouse sample', () => {
  needsMosquittoProgram();
  const redis = sharedRedis();
  let broker, peer;
  before(async () => (peer = await mqttPeer((broker = await ownMosquitto()).port)));
  after(() => (peer?.end(true), broker?.stop()));

  it('keeps the latest readings, those sent while it was stopped too, and opens a vent', async () => {
    const site = redis.key();
    const defines = {
      site,
      'mqtt.url': `tcp://127.0.0.1:${broker.port}`,
      'redis.host': redis.host,
      'redis.port': String(redis.port),
    };
    const run = () => startFiles([path.join(root, 'config-samples/greenhouse/context.xml')], { defines });
    await (await run()).stop();
    await peer.subscribeAsync(`${site}/+/vent`, { qos: 1 });
    for (const [bed, heat] of [
      ['basil', '19'],
      ['mint', 'warm'],
      ['basil', '21.5\r\n'],
      ['chili', '31.5'],
    ]) {
      await peer.publishAsync(`${site}/${bed}/heat`, heat, { qos: 1 });
    }
    const flow = await run();
    await eventually(() => peer.heard.length > 0);
    assert.deepEqual(
      peer.heard.map(({ topic, payload }) => `${topic} ${payload}`),
      [`${site}/chili/vent open`],
    );
    assert.deepEqual({ ...(await redis.client.hgetall(`${site}:latest`)) }, { basil: '21.5', chili: '31.5' });
    assert.deepEqual(flow.logged('warn'), [`No temperature on ${site}/mint/heat`]);
  });
});
