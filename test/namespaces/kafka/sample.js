import assert from 'node:assert/strict';
import { siRun } from '../../support/cli.js';

export function sample(broker, peer) {
  it('runs the payments sample until idle', async () => {
    await peer.topic(2, 'payments');
    await peer.put('payments', '{"account":"A","amount":5}', '{"account":"B","amount":2500}', 'not JSON');
    const args = [
      'config-samples/kafka-payments/context.xml',
      '--until-idle',
      '-D',
      `kafka.servers=127.0.0.1:${broker.port}`,
    ];
    const { status, stderr } = await siRun(args);
    assert.equal(status, 0, stderr);
    const all = await Promise.all(['cleared', 'held', 'dlt'].map((end) => peer.read(`payments-${end}`, 1)));
    assert.deepEqual(
      all.flat().map(({ key, value }) => `${key} ${value}`),
      ['A {"account":"A","amount":5}', 'B {"account":"B","amount":2500}', 'null not JSON'],
    );
  });
}
