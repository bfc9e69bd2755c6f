import { withDefault } from '../../../config/attribute.js';
import { optional, refusedElement } from '../../../config/element.js';
import { BEANS } from '../../../config/xml.js';
import { choice, expression, flag, text } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import { toText } from '../../../expression/index.js';
import { causeChain, userStack } from '../../../messaging/failures.js';
import { ErrorMessage, type Message } from '../../../messaging/message.js';
import { after } from '../../../messaging/pending.js';
import { maskHeaders } from '../../../messaging/secrets.js';

const LEVELS = ['FATAL', 'ERROR', 'WARN', 'INFO', 'DEBUG', 'TRACE'] as const;

export const loggingChannelAdapter = consumer('logging-channel-adapter', {
  summary: 'Writes the payload of each message to the log.',
  shape: 'adapter',
  advised: true,
  attributes: {
    level: withDefault('INFO', choice(LEVELS, 'The level of the log line.')),
    expression: expression('What to log, in place of the payload.'),
    'log-full-message': flag(false, 'Logs the headers too, with secrets masked.'),
    'logger-name': text('The "logger" field of the log line.'),
  },
  children: {
    bean: optional({
      ...refusedElement('bean', 'A logging adapter calls no bean. Use "expression".'),
      namespace: BEANS,
    }),
  },
  exclusive: [['expression', 'log-full-message']],
  handler(values, handling, { runtime: { log }, definition }) {
    const place = { endpoint: definition.text('id') ?? definition.element.name, at: definition.origin };
    const level = values.level.toLowerCase() as Lowercase<typeof values.level>;
    const content = values.expression ?? (values['log-full-message'] ? whole : ({ payload }: Message) => payload);
    const write = (value: unknown, { id }: Message): void => {
      const stack = value instanceof Error ? userStack(causeChain(value).at(-1) as Error) : undefined;
      log[level]({ logger: values['logger-name'], ...place, messageId: id, stack }, toText(value));
    };
    return handling.consuming(
      (message) => log.isLevelEnabled(level) && after(content(message), (value) => write(value, message)),
    );
  },
});

function whole(message: Message): string {
  const kind = message instanceof ErrorMessage ? 'ErrorMessage' : 'GenericMessage';
  return `${kind} [payload=${toText(message.payload)}, headers=${toText(maskHeaders(message.headers))}]`;
}
