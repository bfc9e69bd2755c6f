import assert from 'node:assert/strict';
import path from 'node:path';
import { kafkaPeer } from '../../namespaces/kafka/peer.js';
import { startFiles } from '../../support/context.js';
import { needsKafka } from '../../support/servers/kafka.js';
import { corpus } from '../locations.js';

describe('framework/kafka', () => {
  const broker = needsKafka();
  const peer = kafkaPeer(broker);

  it('AllXmlTests passes a record through both adapters and both gateways', async () => {
    await Promise.all(['one', 'two', 'three', 'four'].map((name) => peer.topic(1, name)));
    await peer.put('one', 'start:');
    const defines = { 'spring.global.embedded.kafka.brokers': `127.0.0.1:${broker.port}` };
    const flow = await startFiles([path.join(corpus, 'framework/kafka/AllXmlTests-context.xml')], { defines });
    assert.equal((await flow.receive('lastChannel')).payload, 'start:onetwothreefour');
  });
});
