// The message-driven adapter and the inbound gateway.
import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import type { Diagnostics } from '../../config/diagnostics.js';
import { beanOf, flag, instanceOf, integer, text } from '../../config/kinds.js';
import { pushGateway, pushSource } from '../../container/build/push-source.js';
import {
  correlationKey,
  destination,
  insteadOf,
  linkFactory,
  needFactory,
  translating,
  warnOfUnusedQuality,
} from './attributes.js';
import { Container, type ContainerSettings, type Reception, replyPlace } from './container.js';
import { ContainerBean } from './container-bean.js';
import type { Destination } from './destination.js';
import { withoutEffect } from './factory-beans.js';
import { containerAttributes, containerSettings, NO_THREADS, threadTuning, warnOfCopies } from './listener-settings.js';
import { Translator } from './translator.js';

/** Spring names a subscription after the class of its listener. */
const USUAL_SUBSCRIPTION = 'org.springframework.integration.jms.inbound.ChannelPublishingJmsMessageListener';

const listening = {
  ...containerAttributes,
  ...threadTuning,
  ...translating,
  container: beanOf(
    'a listener container',
    instanceOf(ContainerBean),
    'Has the connection factory, the destination and the settings of the consumers.',
  ),
};

const OWN_OR_CONTAINER = insteadOf('container', Object.keys({ ...containerAttributes, ...threadTuning }));

async function settingsOf(
  values: Values<typeof listening>,
  place: Destination | string | undefined,
  isTopic: boolean,
  context: BuildContext,
): Promise<ContainerSettings> {
  const settings = values.container?.claim() ?? (await containerSettings(values, place, isTopic, context));
  return { ...settings, subscription: settings.subscription ?? USUAL_SUBSCRIPTION };
}

function check(definition: Definition, diagnostics: Diagnostics, topicFlag: string): void {
  needFactory(definition);
  if (definition.parsed(topicFlag) !== true) return;
  definition.flow.inEveryWorker = definition.has('subscription-shared');
  warnOfCopies(definition, diagnostics, 'concurrent-consumers', definition.parsed('concurrent-consumers'));
}

const flow = { acknowledges: true, inEveryWorker: true };

export const messageDrivenChannelAdapter = pushSource('message-driven-channel-adapter', {
  summary: 'Takes each message of a queue or a topic as it comes, and acknowledges it after its flow.',
  attributes: {
    ...listening,
    ...withoutEffect(NO_THREADS, 'task-executor'),
    destination: destination('The queue or topic.'),
    'destination-name': text('The same, by name.'),
    'pub-sub-domain': flag(false, 'Whether the name is that of a topic.'),
    'extract-payload': flag(true, 'With false, the payload is the JMS message itself.'),
  },
  oneOf: [['destination', 'destination-name', 'container']],
  exclusive: OWN_OR_CONTAINER,
  flow: { ...flow, caption: 'destination-name' },
  check: (definition, diagnostics) => check(definition, diagnostics, 'pub-sub-domain'),
  link: linkFactory,
  async listener(values, inlet, context) {
    const place = values.destination ?? values['destination-name'];
    const settings = await settingsOf(values, place, values['pub-sub-domain'], context);
    const translator = new Translator(settings.factory, values, context);
    return new Container(
      settings,
      { read: (received) => translator.read(received, values['extract-payload']) },
      inlet,
      context,
    );
  },
});

export const inboundGateway = pushGateway('inbound-gateway', {
  summary: 'Takes requests from a queue or a topic, and sends the reply of each one’s flow to its JMSReplyTo.',
  attributes: {
    ...listening,
    'request-destination': destination('The queue or topic of the requests.'),
    'request-destination-name': text('The same, by name.'),
    'request-pub-sub-domain': flag(false, 'Whether the name is that of a topic.'),
    'default-reply-destination': destination('Where a reply goes if its request has no JMSReplyTo.'),
    'default-reply-queue-name': text('The same, as the name of a queue.'),
    'default-reply-topic-name': text('The same, as the name of a topic.'),
    'correlation-key': correlationKey(
      'JMSCorrelationID, or a property, to copy from request to reply. By default a reply has the request’s correlation id, else its message id.',
    ),
    'extract-request-payload': flag(true, 'With false, the payload is the JMS message itself.'),
    'extract-reply-payload': flag(true, 'With false, the converter gets the whole reply.'),
    'explicit-qos-enabled-for-replies': flag(false, 'Puts the next three into effect.'),
    'reply-delivery-persistent': flag(true, 'Whether the broker keeps a reply across its own restart.'),
    'reply-priority': integer('By default 4.', { min: 0, max: 9 }),
    'reply-time-to-live': integer('Milliseconds until a reply expires; by default, never.', { min: 0 }),
  },
  oneOf: [['request-destination', 'request-destination-name', 'container']],
  exclusive: [
    ...OWN_OR_CONTAINER,
    ['default-reply-destination', 'default-reply-queue-name', 'default-reply-topic-name'],
  ],
  flow: { ...flow, caption: 'request-destination-name' },
  check(definition, diagnostics) {
    check(definition, diagnostics, 'request-pub-sub-domain');
    warnOfUnusedQuality(definition, diagnostics, 'explicit-qos-enabled-for-replies');
  },
  link: linkFactory,
  async listener(values, inlet, context) {
    const place = values['request-destination'] ?? values['request-destination-name'];
    const settings = await settingsOf(values, place, values['request-pub-sub-domain'], context);
    const translator = new Translator(settings.factory, values, context);
    const { 'default-reply-topic-name': topic, 'correlation-key': key } = values;
    const usual = values['default-reply-destination'] ?? values['default-reply-queue-name'] ?? topic;
    const {
      'reply-delivery-persistent': persistent,
      'reply-priority': priority,
      'reply-time-to-live': timeToLive,
    } = values;
    const quality = values['explicit-qos-enabled-for-replies'] ? { persistent, priority, timeToLive } : undefined;
    const reception: Reception = {
      read: (received) => translator.read(received, values['extract-request-payload']),
      async answer(reply, request) {
        const to = await translator.destination(replyPlace(request, usual), topic !== undefined);
        const written = await translator.write(reply, values['extract-reply-payload']);
        if (key === undefined) written.correlationId ??= request.messageId;
        else if (key.startsWith('JMSCorrelationID')) written.correlationId = request.correlationId;
        else if (request.propertyExists(key)) written.setStringProperty(key, request.getStringProperty(key));
        else
          context.runtime.log.warn(
            {},
            `A request to ${context.definition.label} has no property "${key}" to correlate by`,
          );
        return settings.factory.stamp(written, to, quality);
      },
    };
    return new Container(settings, reception, inlet, context);
  },
});
