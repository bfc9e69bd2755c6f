import { element } from '../../../config/element.js';
import { text } from '../../../config/kinds.js';
import { guarded } from '../../../container/build/consumer-endpoint.js';
import { STEP, type Step } from '../../../container/build/consumer.js';
import { gatewayAttributes, inboundGateway } from '../../../container/build/gateway.js';
import { Handling } from '../../../container/build/handling.js';
import { Output } from '../../../messaging/output.js';

/** Inside a chain `<gateway>` is another element, with other attributes; the chain's slot names it. */
export const gatewayStep = element('gateway', {
  summary: 'Sends the message through another flow, and goes on with the reply.',
  roles: [STEP],
  flow: { pattern: 'service', output: 'output-channel', needsReply: true },
  attributes: { id: text('A name for it in logs.'), ...gatewayAttributes },
  build(values, context): Step {
    const { definition, runtime } = context;
    const gateway = inboundGateway(values, context);
    return {
      async connect(channel, timeout) {
        const handling = new Handling(definition.label, new Output(runtime, channel, timeout), []);
        return guarded(
          handling.replying((message) => gateway.request(message)),
          definition.label,
        );
      },
    };
  },
});
