import { needsBroker } from '../../support/servers/activemq.js';
import { brokerSuite } from './broker-suite.js';
import { EMBEDDED } from './support.js';

describe('JMS on the embedded broker', () => brokerSuite(EMBEDDED));

for (const kind of ['classic', 'artemis']) {
  describe(`JMS on ${kind}`, () => {
    const broker = needsBroker(kind);
    brokerSuite(broker);
  });
}
