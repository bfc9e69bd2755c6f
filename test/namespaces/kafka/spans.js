import assert from 'node:assert/strict';
import path from 'node:path';
import { siRun } from '../../support/cli.js';
import { startCollector, traceparent } from '../../support/collector.js';
import { beans, folderWith } from '../../support/files.js';
import { consuming, container, producing } from './peer.js';

export function spans(broker, peer) {
  it('carries a trace from one topic to the next', async () => {
    const [from, to, collector] = await Promise.all([peer.topic(), peer.topic(), startCollector()]);
    await peer.put(from, { value: 'x', headers: { traceparent: traceparent() } });
    const xml = beans(`${producing(broker.port)}${consuming(broker.port)}${container(from)}
      <int-kafka:message-driven-channel-adapter id="from" listener-container="container" channel="pass"/>
      <int:channel id="pass"/>
      <int-kafka:outbound-channel-adapter id="to" channel="pass" kafka-template="template" topic="${to}"/>`);
    const file = path.join(folderWith({ 'relay.xml': xml }), 'relay.xml');
    const { status, stderr } = await siRun([file, '--until-idle'], { env: collector.env });
    assert.equal(status, 0, stderr);
    const [{ headers }] = await peer.read(to, 1);
    assert.deepEqual(collector.wayTo(headers.traceparent), [traceparent(), 'from receive', 'pass send', 'to receive']);
  });
}
