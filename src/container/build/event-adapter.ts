import { element, type ElementDefinition, type ElementSpec, type NoSlots } from '../../config/element.js';
import { expression, javaType, listOf, outputChannel } from '../../config/kinds.js';
import { type ApplicationEvent, ContextRefreshedEvent, PayloadApplicationEvent } from '../../messaging/events.js';
import { Managed } from '../../messaging/managed.js';
import { Message, message } from '../../messaging/message.js';
import type { Pending } from '../../messaging/pending.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from './endpoint.js';
import { InboundGateway } from './gateway.js';

const attributes = {
  ...lifecycle,
  channel: outputChannel('Where its messages go; by default, a channel named by its id.'),
  'error-channel': outputChannel('Receives failures in place of whoever published the event.'),
  'event-types': listOf(javaType('The classes of the events, or of the published payloads, to send; by default all.')),
};
const payloadExpression = { 'payload-expression': expression('Gives the payload, from the event.') };

/**
 * Declares an inbound adapter for application events.
 * @param Family Limits it to one namespace's events. Such an adapter has no `payload-expression`.
 */
export function eventAdapter(
  name: string,
  spec: Pick<ElementSpec<NoSlots, NoSlots>, 'summary' | 'replacedBy'>,
  Family?: abstract new (...args: never[]) => ApplicationEvent,
): ElementDefinition {
  return element(name, {
    ...spec,
    flow: { pattern: 'inbound adapter' },
    attributes: { ...attributes, ...(Family === undefined && payloadExpression) } as typeof attributes &
      typeof payloadExpression,
    check: (definition, diagnostics) => diagnostics.guard(definition.position, () => nameAdapter(definition, 'output')),
    async build(values, context) {
      const { runtime, definition } = context;
      const requestChannel = await adapterChannel(values, context);
      const gateway = new InboundGateway(context, { requestChannel, errorChannel: values['error-channel'] });
      const listener = (event: ApplicationEvent): Pending => {
        const carried = event instanceof PayloadApplicationEvent ? event.payload : undefined;
        if (Family !== undefined && !(event instanceof Family)) return;
        if (values['event-types']?.some((type) => type.is(event) || type.is(carried)) === false) return;
        if (event.source instanceof Message) return gateway.send(event.source);
        const payload = carried ?? (values['payload-expression'] ? values['payload-expression'](event) : event);
        return gateway.send(payload instanceof Message ? payload : message(payload));
      };
      const { listeners } = runtime.events;
      const component = { start: () => listeners.add(listener), stop: () => listeners.delete(listener) };
      // A reload is no new start, so a flow that this sets off runs once.
      if (runtime.standing === 'serving') {
        const greet = (): Pending => (managed.isRunning() ? listener(new ContextRefreshedEvent('context')) : undefined);
        void runtime.started.then(() => runtime.detach(greet));
      }
      // As a consumer it hears what sources say while they start and stop.
      const managed = context.manage(new Managed(definition.label, timing('consumer', values), component));
      return managed;
    },
  });
}
