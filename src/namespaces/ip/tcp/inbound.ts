import type { Values } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { element } from '../../../config/element.js';
import { outputChannel } from '../../../config/kinds.js';
import { withOperations } from '../../../container/build/consumer.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from '../../../container/build/endpoint.js';
import { gatewayAttributes, InboundGateway, inboundGateway } from '../../../container/build/gateway.js';
import { Managed } from '../../../messaging/managed.js';
import { after, attempt, type Pending } from '../../../messaging/pending.js';
import { TcpConnectionFailedCorrelationEvent } from '../events.js';
import { linkFactory } from './checks.js';
import { Attachment, factoryAttributes } from './endpoint.js';
import type { Listener } from './factory.js';
import { TcpServer } from './server.js';

const common = { ...lifecycle, ...factoryAttributes };

export const tcpInboundChannelAdapter = element('tcp-inbound-channel-adapter', {
  summary: 'Sends a message for each frame that arrives on its factory’s connections.',
  flow: { pattern: 'inbound adapter', caption: 'connection-factory' },
  attributes: {
    ...common,
    channel: outputChannel('Where its messages go; by default, a channel named by its id.'),
    'error-channel': outputChannel('Receives the failures of the flow, which are otherwise logged.'),
  },
  check: (definition, diagnostics) => diagnostics.guard(definition.position, () => nameAdapter(definition, 'output')),
  link: linkFactory,
  async build(values, context) {
    const requestChannel = await adapterChannel(values, context);
    const gateway = new InboundGateway(context, {
      requestChannel,
      errorChannel: values['error-channel'],
      requestTimeout: -1,
    });
    const factory = values['connection-factory'];
    // A server's connection is closed by the outbound adapter that answers on it, if there is one.
    const closes = (): boolean => !(factory instanceof TcpServer && factory.hasSender);
    return listening(values, context, (message) => gateway.send(message), closes);
  },
});

export const tcpInboundGateway = element('tcp-inbound-gateway', {
  summary: 'Sends a request for each frame that arrives, and writes the reply to the same connection.',
  flow: { pattern: 'inbound gateway', caption: 'connection-factory' },
  attributes: {
    ...common,
    'request-channel': gatewayAttributes['request-channel'],
    'reply-channel': gatewayAttributes['reply-channel'],
    'error-channel': gatewayAttributes['error-channel'],
    'reply-timeout': gatewayAttributes['reply-timeout'],
  },
  check: (definition) => void (definition.kind = 'endpoint'),
  link: linkFactory,
  build(values, context) {
    const gateway = inboundGateway(values, context);
    const answer: Listener = (request, connection) =>
      after(gateway.request(request), (reply) =>
        attempt(
          () => reply && connection.send(reply),
          (error) => {
            const { label } = context.definition;
            context.runtime.events.announce(
              new TcpConnectionFailedCorrelationEvent(label, connection.connectionId, error as Error),
            );
            throw error;
          },
        ),
      );
    return listening(values, context, answer, () => true);
  },
});

/** @param closes Whether a single-use connection ends with its message's flow. */
function listening(
  values: Values<typeof common>,
  context: BuildContext,
  handle: Listener,
  closes: () => boolean,
): Managed {
  const { runtime, definition } = context;
  const attachment = new Attachment(values, context);
  const { factory, members } = attachment;
  const server = factory instanceof TcpServer ? factory : undefined;
  for (const member of members) member.claim(definition.label);
  const once: Listener = (message, connection) => {
    const finish = (): void => (!closes() ? undefined : server ? connection.close() : connection.release());
    let flow: Pending = undefined;
    try {
      flow = handle(message, connection);
    } finally {
      if (flow === undefined) finish();
    }
    return flow?.finally(finish);
  };
  const drain = (): void => {
    attachment.drain();
    // What a client reads on its own connections are replies, which flows under way may still need.
    if (server !== undefined || values['client-mode']) for (const member of members) member.drain();
  };
  const endpoint = new Managed(definition.label, timing('socket', values), {
    start() {
      for (const member of members) member.listener = factory.singleUse ? once : handle;
      return attachment.start();
    },
    drain,
    // Connections that the new version has taken over ask that one, and so do not notice.
    handOver: drain,
    stop() {
      for (const member of members) member.listener = undefined;
      attachment.stop();
    },
  });
  const awaitsReplies = (): boolean => factory.singleUse && members.some((member) => member.awaitsReply);
  runtime.activity.feeds.add({
    emptySince: () => (server ? !server.isListening : !attachment.isKeeping && !awaitsReplies()),
  });
  const isListening = (): boolean => server?.isListening === true;
  return context.manage(withOperations(endpoint, { ...attachment.operations, isListening }));
}
