// The outbound adapter and the two outbound gateways.
import { required, type Values, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import type { Linker } from '../../config/element.js';
import { beanOf, choice, expression, flag, instanceOf, integer, outputChannel, verbatim } from '../../config/kinds.js';
import { guarded } from '../../container/build/consumer-endpoint.js';
import { consumer } from '../../container/build/consumer.js';
import type { Handling } from '../../container/build/handling.js';
import { beanWith } from '../../container/build/methods.js';
import { callMethod, describe, typeOf } from '../../expression/index.js';
import type { MessageChannel, MessageHandler } from '../../messaging/channel.js';
import {
  IllegalArgumentException,
  IllegalStateException,
  type MessagingException,
} from '../../messaging/exceptions.js';
import { Managed } from '../../messaging/managed.js';
import { ErrorMessage, Message, message, NO_HEADERS } from '../../messaging/message.js';
import { after, mapInTurn, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { Permits } from '../../protocols/permits.js';
import { type Address, type AmqpMessage, DELIVERY_MODES, type Returned } from './amqp-message.js';
import { ignore } from './broker.js';
import { readMessage, writeMessage } from './converters.js';
import { NackedAmqpMessageException, ReturnedAmqpMessageException } from './errors.js';
import {
  DELIVERY_TIME,
  type HeaderMapper,
  headerMapper,
  MAPPING_CONFLICTS,
  replyMapping,
  requestMapping,
  setDelay,
} from './header-mapper.js';
import type { Sending } from './sender.js';
import { AsyncTemplate, templateBean } from './template-beans.js';
import type { Template } from './template.js';

const CONFIRM_WAIT = 5000;
/** How many requests of an async gateway may wait for replies before its senders wait too. */
const MOST_AWAITED = 1000;

export const deliveryMode = choice(
  DELIVERY_MODES,
  'For a message with no amqp_deliveryMode header; by default PERSISTENT.',
);
export const headersLast = flag(false, 'Lets the message’s headers, such as contentType, win over the converter’s.');

const sending = {
  'exchange-name': verbatim('The exchange; by default, the template’s.'),
  'exchange-name-expression': expression('Gives the exchange for each message.'),
  'routing-key': verbatim('The routing key; by default, the template’s.'),
  'routing-key-expression': expression('Gives the routing key for each message.'),
  'default-delivery-mode': deliveryMode,
  'delay-expression': expression('Gives the milliseconds for which a delayed exchange holds the message.'),
  'delivery-time-expression': expression(
    'Gives the time until which a quorum queue holds the message: an Instant, a Date or milliseconds since 1970.',
  ),
  'headers-last': headersLast,
  'lazy-connect': flag(true, 'Connects at the first message, not at the start.'),
  'confirm-correlation-expression': expression('Gives what the ack or nack channel hears about a message.'),
  'confirm-ack-channel': withDefault('nullChannel', outputChannel('Hears of each message that the broker has taken.')),
  'confirm-nack-channel': withDefault('nullChannel', outputChannel('Gets an error for each message that it has not.')),
  'confirm-timeout': integer('Milliseconds after which no confirm counts as a refusal.', { min: 1 }),
  'return-channel': outputChannel('Gets an error for each mandatory message that reached no queue.'),
  'error-message-strategy': beanWith(
    'buildErrorMessage',
    'Its buildErrorMessage(error) makes the message for a nack or a return.',
  ),
  ...requestMapping,
};

const amqpTemplate = withDefault('amqpTemplate', templateBean('The template to send with.'));

/** What the two expressions that hold a message back gave. */
interface When {
  readonly delay: unknown;
  readonly time: unknown;
}

function epochMilliseconds(time: NonNullable<unknown>): bigint {
  const given = typeOf(time).name === 'java.time.Instant' ? callMethod(time, 'toEpochMilli', []) : time;
  const isTime = typeof given === 'number' || typeof given === 'bigint' || given instanceof Date;
  if (isTime && Number.isFinite(Number(given))) return BigInt(Math.trunc(Number(given)));
  throw new IllegalArgumentException(`the delivery time is ${describe(time)}, not an Instant, a Date or a number`);
}

/** Turns one endpoint's messages into what its template sends. */
class Outgoing {
  readonly mapper: HeaderMapper;
  readonly #isCorrelated: boolean;

  constructor(
    private readonly values: Values<typeof sending>,
    readonly template: Template,
    private readonly context: BuildContext,
  ) {
    const { factory } = template.settings;
    this.mapper = headerMapper('outbound', values, context);
    this.#isCorrelated = factory.confirmType === 'CORRELATED';
    if (values['lazy-connect']) return;
    // A failure is in the log already, and the next message tries again.
    const start = (): Promise<unknown> =>
      factory.connect().catch((error) => (error instanceof Problem ? Promise.reject(error) : undefined));
    context.manage(new Managed(context.definition.label, { stage: 'service' }, { start, stop: ignore }));
  }

  /** Evaluates the endpoint's expressions, and hands their results to `send`. */
  prepare<T>(
    request: Message,
    send: (address: Address, sending: Sending, when: When) => MaybePromise<T>,
  ): MaybePromise<T> {
    const { values } = this;
    const expressions = [
      values['exchange-name-expression'],
      values['routing-key-expression'],
      values['confirm-correlation-expression'],
      values['delay-expression'],
      values['delivery-time-expression'],
    ];
    return after(
      mapInTurn(expressions, (evaluate) => evaluate?.(request)),
      ([exchange, key, correlation, delay, time]) => {
        const address = this.template.address(exchange ?? values['exchange-name'], key ?? values['routing-key']);
        return send(address, this.#sending(request, this.#isCorrelated ? correlation : undefined), { delay, time });
      },
    );
  }

  write(request: Message, { delay, time }: When): AmqpMessage {
    const {
      values,
      template: { converter },
      mapper,
    } = this;
    const written = writeMessage(
      request,
      { converter, mapper, direction: 'Request', headersLast: values['headers-last'] },
      values['default-delivery-mode'],
    );
    setDelay(written.messageProperties, delay);
    if (time != null) written.messageProperties.setHeader(DELIVERY_TIME, epochMilliseconds(time));
    return written;
  }

  read(reply: AmqpMessage): Message {
    return readMessage(reply, this.template.converter, this.mapper.toHeaders(reply.messageProperties, 'Reply'));
  }

  #sending(original: Message, correlation: unknown): Sending {
    const { 'confirm-ack-channel': acks, 'confirm-nack-channel': nacks, 'return-channel': returns } = this.values;
    const hears = (name: string): boolean => correlation != null && this.context.definition.has(name);
    const confirmed = (): Message =>
      (correlation instanceof Message ? correlation : message(correlation)).withHeaders({ amqp_publishConfirm: true });
    return {
      original,
      timeout: this.values['confirm-timeout'],
      onAck: hears('confirm-ack-channel') ? () => acks.send(confirmed()) : undefined,
      onNack: hears('confirm-nack-channel')
        ? (reason) => this.#report(nacks, new NackedAmqpMessageException(original, correlation, reason))
        : undefined,
      onReturn:
        returns &&
        ((returned: Returned) =>
          this.#report(returns, new ReturnedAmqpMessageException(this.read(returned.message), returned))),
    };
  }

  #report(channel: MessageChannel, error: MessagingException): Pending {
    const built = this.values['error-message-strategy']?.buildErrorMessage(error) ?? errorMessage(error);
    return after(built, (result) => channel.send(result instanceof Message ? result : message(result)));
  }
}

const errorMessage = (error: unknown): Message => new ErrorMessage(error, NO_HEADERS);

export const errorStrategyClass = builtin('AmqpMessageHeaderErrorMessageStrategy', {
  summary: 'Makes an error message of a failure, as endpoints do by default.',
  create: () => ({ buildErrorMessage: errorMessage }),
});

function checkConfirms(definition: Definition): void {
  const channel = ['confirm-ack-channel', 'confirm-nack-channel'].find(
    (name) => (definition.text(name) ?? 'nullChannel') !== 'nullChannel',
  );
  if (channel === undefined || definition.has('confirm-correlation-expression')) return;
  const fix = 'Add one; "#this" gives the message itself.';
  throw new Problem('SI2005', `"${channel}" needs a confirm-correlation-expression`, fix, definition.at(channel));
}

/** Spring accepts channels that can never hear anything. Only the rabbit: elements can be looked into without running. */
function warnOfDeafChannels(definition: Definition, linker: Linker): void {
  const template = linker.find(definition.text('amqp-template') ?? 'amqpTemplate');
  if (template?.element.name !== 'template') return;
  if (
    definition.has('return-channel') &&
    !template.has('mandatory-expression') &&
    (template.text('mandatory') ?? 'false') === 'false'
  ) {
    const fix = 'Set mandatory="true" on the template.';
    linker.diagnostics.warning(
      'SI5580',
      definition.at('return-channel'),
      'nothing is ever returned, since the template is not mandatory',
      fix,
    );
  }
  const factory = linker.find(template.text('connection-factory') ?? '');
  if (factory?.element.name !== 'connection-factory' || !definition.has('confirm-correlation-expression')) return;
  if (factory.has('publisher-confirms') || !/^(NONE|SIMPLE)$/i.test(factory.text('confirm-type') ?? 'NONE')) return;
  const fix = 'Set confirm-type="CORRELATED" on the connection factory.';
  linker.diagnostics.warning(
    'SI5580',
    definition.at('confirm-correlation-expression'),
    'the ack and nack channels will hear nothing',
    fix,
  );
}

/** A transacted template waits by itself. Of a template that is a `<bean>`, that is not known here. */
function noteSendingAhead(definition: Definition, linker: Linker): void {
  const template = linker.find(definition.text('amqp-template') ?? 'amqpTemplate');
  const mayBeOn = (where: Definition | undefined, name: string): boolean => (where?.text(name) ?? 'false') !== 'false';
  if (mayBeOn(definition, 'wait-for-confirm') || mayBeOn(template, 'channel-transacted')) return;
  definition.flow.sendsAhead = 'Add wait-for-confirm="true"';
}

const common = { advised: true, check: checkConfirms, link: warnOfDeafChannels } as const;

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  ...common,
  summary: 'Sends each message to an exchange.',
  shape: 'adapter',
  link: (definition, linker) => (warnOfDeafChannels(definition, linker), noteSendingAhead(definition, linker)),
  attributes: {
    ...sending,
    'amqp-template': amqpTemplate,
    'wait-for-confirm': flag(false, 'Waits until the broker has the message, and fails if it refuses or returns it.'),
    'multi-send': flag(false, 'Sends each message of a payload that is a list of them.'),
  },
  exclusive: MAPPING_CONFLICTS.slice(0, 1),
  handler(values, handling, context) {
    const outgoing = new Outgoing(values, values['amqp-template'], context);
    const { template } = outgoing;
    const waiting = values['wait-for-confirm'] && { waits: true, timeout: values['confirm-timeout'] ?? CONFIRM_WAIT };
    return handling.consuming((request) =>
      outgoing.prepare(request, (address, given, when): MaybePromise<unknown> => {
        const how = waiting ? { ...given, ...waiting } : given;
        const { payload } = request;
        if (!values['multi-send'] || !(Array.isArray(payload) || payload instanceof Set))
          return template.publish(address, outgoing.write(request, when), how);
        const parts: unknown[] = [...(payload as Iterable<unknown>)];
        if (!parts.every((part) => part instanceof Message))
          throw new IllegalStateException('for multi-send, every item of the payload must be a message');
        const sendPart = async (part: Message): Promise<void> =>
          template.publish(
            address,
            outgoing.write(part, {
              delay: await values['delay-expression']?.(part),
              time: await values['delivery-time-expression']?.(part),
            }),
            {
              ...how,
              original: part,
              onAck: undefined,
              onNack: undefined,
            },
          );
        return Promise.all(parts.map(sendPart));
      }),
    );
  },
});

const asking = {
  ...sending,
  ...replyMapping,
  'requires-reply': flag(true, 'Makes it a failure if no reply comes in time.'),
};

function gateway(
  values: Values<typeof asking>,
  template: Template,
  handling: Handling,
  context: BuildContext,
): MessageHandler {
  const outgoing = new Outgoing(values, template, context);
  const ask = (request: Message): MaybePromise<Message | undefined> =>
    outgoing.prepare(request, async (address, how, when) => {
      const reply = await template.ask(address, outgoing.write(request, when), how);
      return reply && outgoing.read(reply);
    });
  return handling.replying(ask, { required: values['requires-reply'] });
}

export const outboundGateway = consumer('outbound-gateway', {
  ...common,
  summary: 'Sends each message to an exchange, and waits for its reply.',
  shape: 'gateway',
  attributes: { ...asking, 'amqp-template': amqpTemplate },
  exclusive: MAPPING_CONFLICTS,
  handler: (values, handling, context) => gateway(values, values['amqp-template'], handling, context),
});

export const outboundAsyncGateway = consumer('outbound-async-gateway', {
  summary: 'Sends each message to an exchange, and lets its sender go on. The reply starts a flow of its own.',
  shape: 'gateway',
  advised: true,
  check: checkConfirms,
  flow: { buffers: true },
  attributes: {
    ...asking,
    'async-template': required(
      beanOf('an AsyncRabbitTemplate', instanceOf(AsyncTemplate), 'The template to send with.'),
    ),
  },
  exclusive: MAPPING_CONFLICTS,
  handler(values, handling, context) {
    const { runtime, definition } = context;
    const handle = guarded(gateway(values, values['async-template'].template, handling, context), definition.label);
    const room = new Permits(MOST_AWAITED);
    const begin = (request: Message): void =>
      runtime.detach(() => (async () => handle(request))().finally(() => room.give()), request);
    return (request) => after(room.take(), () => begin(request));
  },
});
