import { withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, optional } from '../../../config/element.js';
import { flag, inputChannel, outputChannel, text, timeout } from '../../../config/kinds.js';
import { guarded, polling, subscription } from '../../../container/build/consumer-endpoint.js';
import { consumer, withOperations } from '../../../container/build/consumer.js';
import { Handling } from '../../../container/build/handling.js';
import { poller } from '../../../container/build/poller.js';
import { useRouter } from '../../../container/build/routing.js';
import { HandlerChannel, MessageChannel, type MessageHandler } from '../../../messaging/channel.js';
import { MessageDeliveryException } from '../../../messaging/exceptions.js';
import { exchange } from '../../../messaging/exchange.js';
import { Managed } from '../../../messaging/managed.js';
import type { Message } from '../../../messaging/message.js';
import { Output } from '../../../messaging/output.js';
import { after, type Pending } from '../../../messaging/pending.js';
import { PollerSettings } from '../../../messaging/poller.js';
import { QueueChannel } from '../../../messaging/queue-channel.js';
import { DEFAULT_TIMEOUT } from '../../../messaging/runtime.js';
import { PeriodicTrigger } from '../../../messaging/trigger.js';
import { aggregating, aggregation } from '../grouping/aggregator.js';
import { RecipientListRouter, recipientListAttributes, recipients } from './recipient-list-router.js';

function namePart(definition: Definition): void {
  const outer = definition.parent?.text('id');
  const name = definition.text('id') ?? (outer && `${outer}.${definition.element.name}`);
  if (name !== undefined) definition.names.push(name);
}

const scatterer = element('scatterer', {
  summary: 'Sends the request to every recipient that accepts it.',
  attributes: {
    id: text('Its name; by default, that of the scatter-gather with ".scatterer".'),
    ...recipientListAttributes,
    'apply-sequence': withDefault('true', recipientListAttributes['apply-sequence']),
    'send-timeout': timeout('How long to wait for room in a full queue.'),
  },
  children: { recipients },
  exclusive: [['timeout', 'send-timeout']],
  check: namePart,
  build(values, context) {
    const { definition, runtime } = context;
    const handling = new Handling(definition.label, new Output(runtime, undefined, values['send-timeout']), []);
    const router = new RecipientListRouter(definition.label, runtime, values.recipients);
    router.applySequence = values['apply-sequence'];
    const channel = new HandlerChannel(
      'scatterer',
      guarded(useRouter(router, values, handling, context), definition.label),
    );
    return withOperations({ channel }, handling.operations);
  },
});

function returnResult(result: Message): Pending {
  const caller = result.header('gatherResultChannel');
  if (caller instanceof MessageChannel) return caller.send(result);
  throw new MessageDeliveryException('the result has lost its gatherResultChannel header', result);
}

const gatherer = element('gatherer', {
  summary: 'Collects the replies, as an aggregator does.',
  attributes: {
    id: text('Its name; by default, that of the scatter-gather with ".gatherer".'),
    ...aggregation.attributes,
  },
  children: { ...aggregation.children, poller: optional(poller) },
  exclusive: aggregation.exclusive,
  calls: aggregation.calls,
  check(definition) {
    namePart(definition);
    aggregation.check(definition);
  },
  async build(values, context) {
    const { definition, runtime } = context;
    const output = new Output(runtime, new HandlerChannel('gatherer', returnResult), DEFAULT_TIMEOUT);
    const operations: Handling['operations'] = {};
    const aggregate = guarded(await aggregating(values, { output, operations }, context), definition.label);
    // From here on, a failure is the caller's again.
    const gather: MessageHandler = (reply) =>
      aggregate(reply.withHeaders({ errorChannel: reply.header('originalErrorChannel') }));
    return withOperations({ gather, poller: values.poller }, operations);
  },
});

const GATHER_POLLER = new PollerSettings(new PeriodicTrigger(10), undefined, -1, undefined, undefined);

function gatherFrom(
  channel: MessageChannel | undefined,
  { gather, poller: settings }: { gather: MessageHandler; poller: PollerSettings | undefined },
  context: BuildContext,
): MessageChannel {
  const { definition } = context;
  if (channel instanceof QueueChannel) {
    const polls = polling(channel, () => gather, settings ?? GATHER_POLLER, context);
    context.manage(new Managed(definition.label, { stage: 'service' }, polls));
  } else if (settings !== undefined) {
    const fix = 'Remove the poller, or name a queue channel as gather-channel.';
    throw new Problem(
      'SI2013',
      'the gatherer has nothing to poll',
      fix,
      definition.children('gatherer')[0]?.at('poller'),
    );
  } else if (channel !== undefined) {
    context.manage(
      new Managed(
        definition.label,
        { stage: 'consumer' },
        subscription(channel, () => gather),
      ),
    );
  }
  return channel ?? new HandlerChannel('gatherChannel', gather);
}

export const scatterGather = consumer('scatter-gather', {
  summary: 'Sends a request to several flows, and replies with their replies gathered into one.',
  attributes: {
    'scatter-channel': outputChannel('Spreads the request, as a publish-subscribe channel with apply-sequence does.'),
    'gather-channel': inputChannel('The channel that the replies come by; by default, one of its own.', {
      creates: false,
    }),
    'gather-timeout': timeout('How long to wait for the gathered result.'),
    'requires-reply': flag(true, 'Makes it a failure to have no result in time.'),
  },
  children: { scatterer: optional(scatterer), gatherer: optional(gatherer) },
  oneOf: [['scatter-channel', 'scatterer']],
  expand(xml) {
    if (xml.children.some(({ name }) => name === 'gatherer')) return xml;
    const implied = { ...xml, name: 'gatherer', attributes: [], children: [], text: '', parent: xml };
    return { ...xml, children: [...xml.children, implied] };
  },
  handler(values, handling, context) {
    const scatter = (values['scatter-channel'] ?? values.scatterer?.channel) as MessageChannel;
    const replyChannel = gatherFrom(
      values['gather-channel'],
      values.gatherer as NonNullable<typeof values.gatherer>,
      context,
    );
    const { label, output } = handling;
    const requestChannel = new HandlerChannel('scatter-gather', (request) => {
      const gatherResultChannel = request.header('replyChannel');
      return scatter.send(
        request.withHeaders({ gatherResultChannel, replyChannel, errorChannel: 'errorChannel' }),
        output.timeout,
      );
    });
    const via = { label, requestChannel, requestTimeout: output.timeout, replyTimeout: values['gather-timeout'] };
    return handling.replying(
      (request) =>
        after(
          exchange(context.runtime, via, request.withHeaders({ originalErrorChannel: request.header('errorChannel') })),
          (result) => result?.withHeaders({ gatherResultChannel: null, originalErrorChannel: null }),
        ),
      { required: values['requires-reply'] },
    );
  },
});
