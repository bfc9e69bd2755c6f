import { required, type Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { element } from '../../config/element.js';
import { expression, outputChannel, text, timeout } from '../../config/kinds.js';
import { type ChannelInterceptor, type MessageChannel, SendRefused } from '../../messaging/channel.js';
import type { Log } from '../../messaging/log.js';
import { Switch } from '../../messaging/managed.js';
import type { Message } from '../../messaging/message.js';
import { after, attempt, type MaybePromise, type Pending } from '../../messaging/pending.js';
import { type Selector, selecting, selectorBean } from './selectors.js';

/** Sends what passes a channel to another as well, before it goes on. */
export class WireTap extends Switch implements ChannelInterceptor {
  constructor(
    private readonly target: MessageChannel,
    private readonly selector: Selector | undefined,
    private readonly timeout: number,
    private readonly log: Log,
  ) {
    super();
  }

  preSend(message: Message, channel: MessageChannel): MaybePromise<Message> {
    if (!this.isRunning() || channel === this.target) return message;
    const tapping = after(this.selector?.(message) ?? true, (wanted) => (wanted ? this.#copy(message) : undefined));
    return after(tapping, () => message);
  }

  #copy(message: Message): Pending {
    return attempt(
      () => this.target.send(message, this.timeout),
      (error) => {
        if (!SendRefused.by(this.target, error)) throw error;
        this.log.warn({ messageId: message.id }, `A wire tap missed a message: ${error.message}`);
      },
    );
  }
}

export const wireTapAttributes = {
  id: text('Its name, by which the control bus stops and starts it.'),
  channel: required(outputChannel('Receives the copies.')),
  selector: selectorBean('A bean that says which messages to copy.'),
  'selector-expression': expression('Says which messages to copy.'),
  timeout: timeout('How long to wait for room in a full queue, before the message goes on with no copy.', 0),
};

export function buildWireTap(values: Values<typeof wireTapAttributes>, { runtime }: BuildContext): WireTap {
  const test = values['selector-expression'];
  const selector = test === undefined ? values.selector : selecting((message) => test(message));
  return new WireTap(values.channel, selector, values.timeout, runtime.log);
}

export const innerWireTap = element('wire-tap', {
  summary: 'Copies each message to another channel.',
  attributes: wireTapAttributes,
  flow: { pattern: 'wire tap' },
  check(definition) {
    definition.flow.selects = definition.has('selector') || definition.has('selector-expression');
    if (definition.has('id')) definition.names.push(definition.text('id') as string);
  },
  build: buildWireTap,
});
