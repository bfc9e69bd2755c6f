import { noEffect, required } from '../../../config/attribute.js';
import { element, many } from '../../../config/element.js';
import { expression, outputChannel } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import { textEntries } from '../../../container/build/mapping-router.js';
import { routerAttributes, useRouter } from '../../../container/build/routing.js';
import { toText } from '../../../expression/index.js';
import type { MessageChannel } from '../../../messaging/channel.js';
import { IllegalArgumentException } from '../../../messaging/exceptions.js';
import type { Message } from '../../../messaging/message.js';
import { after, inTurn, type MaybePromise } from '../../../messaging/pending.js';
import { Router } from '../../../messaging/router.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { type Selector, selecting } from '../../../container/build/selectors.js';

export interface Recipient {
  readonly channel: MessageChannel;
  readonly selector?: Selector | undefined;
  /** The selector's expression, as it was written. */
  readonly expression?: string | undefined;
}

export class RecipientListRouter extends Router {
  readonly operations = [
    'getRecipients',
    'addRecipient',
    'removeRecipient',
    'replaceRecipients',
    'setRecipientMappings',
  ];
  #recipients: readonly Recipient[];

  constructor(
    label: string,
    runtime: Runtime,
    private readonly configured: readonly Recipient[],
  ) {
    super(label, runtime);
    this.#recipients = configured;
  }

  getRecipients(): { channel: MessageChannel }[] {
    return this.#recipients.map(({ channel }) => ({ channel }));
  }

  addRecipient(channel: unknown, expression?: unknown): void {
    this.#recipients = [...this.#recipients, this.#recipient(channel, expression)];
  }

  /** Says how many it removed. */
  removeRecipient(channel: unknown, expression?: unknown): number {
    const [before, target] = [this.#recipients, this.runtime.channel(channel)];
    this.#recipients = before.filter(
      (each) => each.channel !== target || (expression !== undefined && each.expression !== expression),
    );
    return before.length - this.#recipients.length;
  }

  /** @param recipients From the name of each channel to its expression, or to empty text. */
  replaceRecipients(recipients: unknown): void {
    const entries = textEntries(recipients);
    if (entries.length === 0) throw new IllegalArgumentException('the list of recipients is empty');
    this.#recipients = entries.map(([channel, expression]) => this.#recipient(channel, expression));
  }

  setRecipientMappings(recipients: unknown): void {
    this.replaceRecipients(recipients);
  }

  protected targets(message: Message): MaybePromise<MessageChannel[]> {
    const chosen: MessageChannel[] = [];
    const asking = inTurn(this.#recipients, ({ channel, selector }) =>
      after(selector?.(message) ?? true, (accepted) => accepted && chosen.push(channel)),
    );
    return after(asking, () => chosen);
  }

  // The text may have come in a message, so it only picks among the expressions that the context has.
  #recipient(name: unknown, expression: unknown): Recipient {
    const channel = this.runtime.channel(name);
    const text = toText(expression ?? '').trim();
    if (text === '') return { channel };
    const known = this.configured.find((each) => each.expression === text);
    if (known !== undefined) return { ...known, channel };
    throw new IllegalArgumentException('a new recipient can only have a selector-expression that the router was given');
  }
}

const recipient = element('recipient', {
  summary: 'A channel that gets a copy.',
  attributes: {
    channel: required(outputChannel('The channel.')),
    'selector-expression': expression('Whether this recipient gets the message; by default it gets all.'),
  },
  build: ({ channel, 'selector-expression': test }, { definition }): Recipient => ({
    channel,
    selector: test && selecting((message) => test(message)),
    expression: definition.text('selector-expression'),
  }),
});

export const recipientListAttributes = {
  ...routerAttributes,
  'default-output-channel': outputChannel('Receives a message that reaches no recipient.'),
  'resolution-required': noEffect('Every recipient is resolved when the context loads.'),
};

export const recipients = many(recipient);

export const recipientListRouter = consumer('recipient-list-router', {
  summary: 'Sends each message to every recipient that accepts it.',
  shape: 'router',
  flow: { broadcasts: true },
  attributes: recipientListAttributes,
  children: { recipients },
  exclusive: [['timeout', 'send-timeout']],
  handler: (values, handling, context) =>
    useRouter(new RecipientListRouter(handling.label, context.runtime, values.recipients), values, handling, context),
});
