import type { Definition } from '../../../config/definition.js';
import { Problem } from '../../../config/diagnostics.js';
import { BEAN_STEP, some } from '../../../config/element.js';
import { BEANS, INTEGRATION, isElement } from '../../../config/xml.js';
import { consumer, STEP } from '../../../container/build/consumer.js';
import { HandlerChannel, type MessageHandler } from '../../../messaging/channel.js';
import { gatewayStep } from '../gateways/step.js';

function isDeadEnd(step: Definition): boolean {
  const last = step.children('steps').at(-1);
  return last === undefined ? step.flow.output === undefined : isDeadEnd(last);
}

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
  check(definition) {
    const steps = definition.children('steps');
    const followed = definition.has('output-channel') ? steps : steps.slice(0, -1);
    const silent = followed.find(isDeadEnd);
    if (silent === undefined) return;
    const message = `<${silent.element.name}> gives no reply, so nothing can follow it`;
    throw new Problem(
      'SI2006',
      message,
      'Make it the last step of a chain that has no output-channel.',
      silent.position,
    );
  },
  async handler({ steps }, { output }) {
    let next = output.channel;
    let handler: MessageHandler | undefined;
    for (const step of steps.toReversed()) {
      handler = await step.connect(next, output.timeout);
      next = new HandlerChannel('chain', handler);
    }
    return handler as MessageHandler;
  },
});
