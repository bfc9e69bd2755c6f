// Everything that needs the broker, which starts once.
import { needsKafka } from '../../support/servers/kafka.js';
import { channels } from './channels.js';
import { delivery } from './delivery.js';
import { inbound } from './inbound.js';
import { outbound } from './outbound.js';
import { kafkaPeer } from './peer.js';
import { sample } from './sample.js';
import { spans } from './spans.js';

describe('Kafka', () => {
  const broker = needsKafka();
  const peer = kafkaPeer(broker);
  for (const part of [outbound, inbound, channels, sample, spans, delivery]) part(broker, peer);
});
