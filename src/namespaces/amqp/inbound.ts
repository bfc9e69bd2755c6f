// The inbound adapter and the inbound gateway.
import { type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { beanOf, choice, flag, instanceOf, text } from '../../config/kinds.js';
import { pushGateway, pushSource } from '../../container/build/push-source.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { Message } from '../../messaging/message.js';
import type { Pending } from '../../messaging/pending.js';
import { type Address, type AmqpMessage, parseAddress } from './amqp-message.js';
import { type ConnectionFactory, factoryBean } from './connection-factory.js';
import {
  ContainerBean,
  type ContainerSettings,
  endpointAttributes,
  endpointSettings,
  queueNames,
} from './container-settings.js';
import {
  type Converter,
  converterBean,
  readMessage,
  simpleConverter,
  writeMessage,
  type Writing,
} from './converters.js';
import type { Reader } from './dispatch.js';
import { type HeaderMapper, headerMapper, MAPPING_CONFLICTS, replyMapping, requestMapping } from './header-mapper.js';
import { queueListener } from './queue-listener.js';
import { templateBean } from './template-beans.js';
import { Template } from './template.js';

const USUAL_FACTORY = 'rabbitConnectionFactory';

export function needFactory(definition: Definition): void {
  if (!definition.has('connection-factory')) definition.need({ kind: 'bean', name: USUAL_FACTORY });
}

export async function factoryOf(
  given: ConnectionFactory | undefined,
  context: BuildContext,
): Promise<ConnectionFactory> {
  return (
    given ??
    ((await context.convert(
      factoryBean(),
      await context.bean(USUAL_FACTORY),
      context.definition.position,
    )) as ConnectionFactory)
  );
}

const listening = {
  ...endpointAttributes,
  ...requestMapping,
  'queue-names': queueNames('The queues to read.'),
  'listener-container': beanOf(
    'a listener container',
    instanceOf(ContainerBean),
    'A bean that has the queues and how to read them.',
  ),
  'message-converter': converterBean(
    'Turns bodies into payloads; by default, text is decoded and the rest stays bytes.',
  ),
};

function check(definition: Definition): void {
  definition.flow.awaitsSends = true;
  definition.flow.acknowledges =
    definition.parsed('acknowledge-mode') === undefined || definition.parsed('acknowledge-mode') === 'AUTO';
  if (!definition.has('listener-container')) return needFactory(definition);
  const extra = Object.keys(endpointAttributes).find((name) => definition.has(name));
  if (extra === undefined) return;
  throw new Problem(
    'SI2006',
    `"${extra}" does not go with "listener-container"`,
    'Set it on the container bean.',
    definition.at(extra),
  );
}

async function settingsOf(values: Values<typeof listening>, context: BuildContext): Promise<ContainerSettings> {
  return (
    values['listener-container']?.settings ??
    endpointSettings(values, await factoryOf(values['connection-factory'], context), values['queue-names'])
  );
}

const common = {
  flow: { caption: 'queue-names', acknowledges: true, inEveryWorker: true },
  oneOf: [['queue-names', 'listener-container']],
  check,
};
const CONCURRENCY = ['concurrent-consumers', 'consumers-per-queue'];

export function reading(converter: Converter, mapper: HeaderMapper): Reader['read'] {
  return ([source], manual) => {
    const headers = mapper.toHeaders((source as AmqpMessage).messageProperties, 'Request');
    return readMessage(
      source as AmqpMessage,
      converter,
      manual === undefined ? headers : Object.assign(headers, manual),
    );
  };
}

export const inboundChannelAdapter = pushSource('inbound-channel-adapter', {
  ...common,
  summary: 'Sends on each message of its queues, and acknowledges it when its flow has ended.',
  without: ['send-timeout'],
  attributes: {
    ...listening,
    'batch-mode': withDefault(
      'MESSAGES',
      choice(
        ['MESSAGES', 'EXTRACT_PAYLOADS', 'EXTRACT_PAYLOADS_WITH_HEADERS'],
        'What the list holds, where the container makes batches.',
      ),
    ),
  },
  exclusive: [CONCURRENCY, ...MAPPING_CONFLICTS.slice(0, 1)],
  async listener(values, inlet, context) {
    const settings = await settingsOf(values, context);
    const readOne = reading(
      values['message-converter'] ?? simpleConverter(context),
      headerMapper('inbound', values, context),
    );
    const mode = values['batch-mode'];
    const readBatch: Reader['read'] = (sources, manual) => {
      const all = sources.map((each) =>
        readOne([each], manual && { ...manual, amqp_deliveryTag: each.messageProperties.deliveryTag }),
      );
      const listed = mode === 'EXTRACT_PAYLOADS_WITH_HEADERS' && {
        amqp_batchedHeaders: all.map(({ shared }) => shared),
      };
      return new Message(mode === 'MESSAGES' ? all : all.map(({ payload }) => payload), { ...manual, ...listed });
    };
    return queueListener(settings, { read: settings.batchSize === undefined ? readOne : readBatch }, inlet, context);
  },
});

/** @param fallback Where a reply goes if its request does not say. */
export function replying(
  template: Template,
  writing: Writing,
  fallback: Address | undefined,
): NonNullable<Reader['reply']> {
  return (reply, { messageProperties: request }): Pending => {
    const address = request.replyTo === undefined ? fallback : parseAddress(request.replyTo);
    if (address === undefined)
      throw new IllegalStateException('there is a reply, but the request has no replyTo and there is no default');
    const written = writeMessage(reply, writing, request.receivedDeliveryMode);
    written.messageProperties.correlationId ??= request.correlationId;
    return template.publish(address, written, { original: reply, isReply: true });
  };
}

export const inboundGateway = pushGateway('inbound-gateway', {
  ...common,
  summary: 'Sends on each request of its queues, and sends the reply to where the request asks.',
  without: ['request-timeout'],
  attributes: {
    ...listening,
    ...replyMapping,
    'amqp-template': templateBean('Converts and sends the replies; by default, its own converter and connection do.'),
    'default-reply-to': text('Where replies go if a request does not say: "exchange/key", or a queue.'),
    'reply-headers-last': flag(false, 'Lets the reply’s headers, such as contentType, win over the converter’s.'),
  },
  exclusive: [CONCURRENCY, ...MAPPING_CONFLICTS],
  async listener(values, inlet, context) {
    const settings = await settingsOf(values, context);
    if (settings.batchSize !== undefined)
      throw new Problem('SI2006', 'a gateway cannot answer a batch', 'Turn consumerBatchEnabled off.');
    const { 'amqp-template': given, 'default-reply-to': usual } = values;
    const converter = values['message-converter'] ?? simpleConverter(context);
    const mapper = headerMapper('inbound', values, context);
    const template =
      given ??
      new Template(
        { factory: settings.factory, converter, transacted: settings.transactionManager !== undefined },
        context,
      );
    const writing = {
      converter: template.converter,
      mapper,
      direction: 'Reply',
      headersLast: values['reply-headers-last'],
    } as const;
    const fallback = usual === undefined ? given?.address(undefined, undefined) : parseAddress(usual);
    return queueListener(
      settings,
      { read: reading(converter, mapper), reply: replying(template, writing, fallback) },
      inlet,
      context,
    );
  },
});
