// Message history: each named channel and endpoint notes itself in the `history` header.
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import type { Clock } from '../../messaging/clock.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { Switch } from '../../messaging/managed.js';
import { Message } from '../../messaging/message.js';
import { exposeOperations } from '../../messaging/operations.js';
import { matchesPattern } from '../../messaging/patterns.js';

/** The bean name that Spring gives `<message-history>`. */
export const HISTORY_BEAN = 'messageHistoryConfigurer';

export type Stamp = (message: Message) => Message;

export class MessageHistory extends Switch {
  #patterns: readonly string[] = [];

  constructor(private readonly clock: Clock) {
    super();
    this.stop();
    exposeOperations(this, ['getComponentNamePatternsString', 'setComponentNamePatternsString']);
  }

  getComponentNamePatternsString(): string {
    return this.#patterns.join(',');
  }

  setComponentNamePatternsString(patterns: string): void {
    if (this.isRunning()) throw new IllegalStateException('stop the message history before changing its patterns');
    this.#patterns = patterns.replaceAll(/\s/g, '').split(',').sort();
  }

  stamp(name: string, type: string): Stamp {
    return (message) => {
      if (!this.isRunning() || !this.#patterns.some((pattern) => matchesPattern(pattern, name))) return message;
      const earlier = message.header('history');
      const entry = { name, type, timestamp: String(this.clock.now()) };
      const history = Array.isArray(earlier) ? [...(earlier as unknown[]), entry] : [entry];
      const copy = Message.restore(message.payload, { ...message.headers, history });
      // An error message stays one, with its own fields.
      Object.setPrototypeOf(copy, Object.getPrototypeOf(message) as object);
      return Object.assign(copy, message, { shared: copy.shared });
    };
  }
}

export function messageHistory({ runtime }: BuildContext): MessageHistory {
  return new MessageHistory(runtime.clock);
}

/** Spring's name for an endpoint: its id, or inside a chain `chain$child.id`. Undefined if it has none. */
export function componentName(definition: Definition): string | undefined {
  const { parent } = definition;
  if (parent === undefined) return definition.names[0];
  const id = definition.text('id');
  const outer = parent.element.name === 'chain' ? componentName(parent) : undefined;
  return id && outer && `${outer}$child.${id}`;
}

/** Where Spring's word for an endpoint is not the name of its element. */
const TYPES: Readonly<Record<string, string>> = {
  'header-value-router': 'router',
  'payload-type-router': 'router',
  'exception-type-router': 'router',
  'control-bus': 'service-activator',
};

export function componentType({ definition, vocabulary }: Pick<BuildContext, 'definition' | 'vocabulary'>): string {
  const { element } = definition;
  const home = vocabulary.entries.find(({ uri }) => vocabulary.loaded.get(uri)?.elements.includes(element));
  if (home !== undefined && home.prefix !== 'int') return `${home.prefix.replace(/^int-/, '')}:${element.name}`;
  if (element.name === 'transformer')
    return definition.has('expression') ? 'expression-transformer' : 'method-invoking-transformer';
  if (element.name === 'outbound-channel-adapter')
    return `${definition.has('expression') ? 'expression' : 'method'}-${element.name}`;
  return TYPES[element.name] ?? element.name;
}

/** What notes this endpoint in a message's history. Undefined if it has no name, or the context keeps no history. */
export function historyStamp(context: BuildContext): Stamp | undefined {
  const name = context.find(HISTORY_BEAN) && componentName(context.definition);
  return name === undefined ? undefined : context.service(messageHistory).stamp(name, componentType(context));
}
