import { BROKERS, needsBroker } from '../../support/servers/activemq.js';
import { brokerSuite } from './broker-suite.js';
import { realBrokerSuite } from './real-broker-suite.js';
import { EMBEDDED } from './support.js';

describe('JMS on the embedded broker', () => brokerSuite(EMBEDDED));

for (const [kind, { title }] of Object.entries(BROKERS)) {
  describe(`JMS on ${title}`, function () {
    this.timeout(120_000);
    const broker = needsBroker(kind);
    brokerSuite(broker);
    realBrokerSuite(broker, kind);
  });
}
