import { required } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { Problem } from '../../../config/diagnostics.js';
import { bean, flag, integer, outputChannel } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import { chooseMethod } from '../../../container/build/methods.js';
import type { Clock } from '../../../messaging/clock.js';
import { MessagingException } from '../../../messaging/exceptions.js';
import { Message } from '../../../messaging/message.js';
import { after, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import { groupKey } from '../../../stores/message-group.js';
import { agreedHeaders, combined } from './combining.js';
import { checkStrategies, correlationAttributes, correlationOf, onGroup, payloadsOf } from './strategies.js';

interface Party {
  readonly message: Message;
  meet(other: Message | undefined): void;
}

/** The requests, or the triggers, that wait for one of the other kind. */
class Side {
  private readonly clock: Clock;
  readonly #parties: Map<string, Set<Party>>;

  constructor(
    what: string,
    context: BuildContext,
    readonly timeout: number,
  ) {
    const carried = context.carry(what, () => new Map<string, Set<Party>>());
    const held = (): Message[] =>
      [...carried.state.values()].flatMap((each) => [...each].map(({ message }) => message));
    carried.hold({ label: context.definition.label, held, movesBy: () => false, abandonsNothing: true });
    this.clock = context.runtime.clock;
    this.#parties = carried.state;
  }

  has(key: string): boolean {
    return this.#parties.has(key);
  }

  /** Gives the message of the other side, or undefined if none comes in time. */
  meet(other: Side, key: string, message: Message): MaybePromise<Message | undefined> {
    const [waiting] = other.#parties.get(key) ?? [];
    waiting?.meet(message);
    if (waiting !== undefined || this.timeout <= 0) return waiting?.message;
    return new Promise((resolve) => {
      const parties = this.#parties.get(key) ?? new Set<Party>();
      const cancel = this.clock.schedule(this.timeout, () => party.meet(undefined));
      const party: Party = {
        message,
        meet: (arrived) => {
          cancel();
          parties.delete(party);
          if (parties.size === 0) this.#parties.delete(key);
          resolve(arrived);
        },
      };
      this.#parties.set(key, parties.add(party));
    });
  }
}

export const barrier = consumer('barrier', {
  summary: 'Holds a flow until a message with the same key is given to trigger() of the bean "id.handler".',
  advised: true,
  flow: { remembers: 'keys' },
  attributes: {
    ...correlationAttributes,
    timeout: required(integer('How many milliseconds a request waits for its trigger.')),
    'trigger-timeout': integer('How many milliseconds a trigger waits for its request; by default, the same.'),
    'output-processor': bean('Combines request and trigger, called as (payloads, messages); by default, into a list.'),
    'discard-channel': outputChannel('Receives a trigger that no request came for.'),
    'requires-reply': flag(false, 'Makes it a failure if no trigger comes in time.'),
  },
  check(definition) {
    if (!definition.has('id'))
      throw new Problem('SI2005', '<barrier> needs "id"', 'Add one: its trigger is found by it.');
    checkStrategies(definition);
  },
  handler(values, handling, context) {
    const { label, output, operations } = handling;
    const { log } = context.runtime;
    const requests = new Side('requests', context, values.timeout);
    const triggers = new Side('triggers', context, values['trigger-timeout'] ?? values.timeout);
    const correlate = correlationOf(values, context);
    const keyOf = (message: Message): MaybePromise<string> =>
      after(correlate(message), (key) => {
        if (key != null) return groupKey(key);
        throw new MessagingException(`${label} got a message with no correlation key`, message);
      });
    const processor = values['output-processor'];
    const position = context.definition.at('output-processor');
    const combine =
      processor === undefined
        ? ({ messages }: { messages: Message[] }) => payloadsOf(messages)
        : onGroup(chooseMethod(processor, undefined, position, ['processMessageGroup']));

    const pass = (request: Message, trigger: Message | undefined): MaybePromise<Message | undefined> => {
      if (trigger === undefined) {
        if (values['requires-reply']) return;
        const fields = { messageId: request.id, payload: request.payload };
        return void log.warn(fields, `${label} ended a flow, as no trigger came within ${requests.timeout} ms`);
      }
      if (trigger.payload instanceof Error) {
        throw new MessagingException(`${label} got a failure: ${trigger.payload.message}`, request, trigger.payload);
      }
      const messages = [request, trigger];
      return after(combine({ messages }), (result) =>
        result == null ? undefined : combined(result, agreedHeaders(messages)),
      );
    };
    const discard = (trigger: Message): Pending => {
      const fields = { messageId: trigger.id, payload: trigger.payload };
      log.error(fields, `${label} got a trigger, but no request for it within ${triggers.timeout} ms`);
      return values['discard-channel']?.send(trigger, output.timeout);
    };

    // An endpoint calls it as (payload, message), an expression with the message alone.
    operations.trigger = (first: unknown, second?: unknown): Pending => {
      const trigger = second ?? first;
      if (!(trigger instanceof Message)) throw new MessagingException(`trigger() of ${label} takes a message`);
      const met = after(keyOf(trigger), (key) => triggers.meet(requests, key, trigger));
      return after(met, (request) => (request === undefined ? discard(trigger) : undefined));
    };
    const wait = (request: Message, key: string): MaybePromise<Message | undefined> => {
      if (requests.has(key)) throw new MessagingException(`${label} already holds a request with this key`, request);
      return after(requests.meet(triggers, key, request), (trigger) => pass(request, trigger));
    };
    return handling.replying((request) => after(keyOf(request), (key) => wait(request, key)), {
      required: values['requires-reply'],
    });
  },
});
