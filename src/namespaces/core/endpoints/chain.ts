import { Problem } from '../../../config/diagnostics.js';
import { BEAN_STEP, some } from '../../../config/element.js';
import { BEANS, INTEGRATION, isElement } from '../../../config/xml.js';
import { consumer, STEP } from '../../../container/build/consumer.js';
import { HandlerChannel, type MessageHandler } from '../../../messaging/channel.js';
import { gatewayStep } from '../gateways/step.js';

export const chain = consumer('chain', {
  summary: 'Runs endpoints one after another, with no channels between them.',
  attributes: {},
  children: { steps: some(gatewayStep, STEP, BEAN_STEP) },
  // A bean that stands as a step is short for a service activator around it.
  expand: (xml) => ({
    ...xml,
    children: xml.children.map((child) =>
      isElement(child, BEANS, 'bean')
        ? { ...child, namespace: INTEGRATION, name: 'service-activator', attributes: [], children: [child] }
        : child,
    ),
  }),
  async handler({ steps }, { output }, { definition }) {
    let next = output.channel;
    let handler: MessageHandler | undefined;
    for (const [index, step] of [...steps.entries()].reverse()) {
      if (!step.replies && next !== undefined) {
        const { element, position } = definition.children('steps')[index] ?? definition;
        const fix = 'Make it the last step of a chain that has no output-channel.';
        throw new Problem('SI2006', `<${element.name}> gives no reply, so nothing can follow it`, fix, position);
      }
      handler = await step.connect(next, output.timeout);
      next = new HandlerChannel('chain', handler);
    }
    return handler as MessageHandler;
  },
});
