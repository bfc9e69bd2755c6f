import { noEffect } from '../../../config/attribute.js';
import { element } from '../../../config/element.js';
import { flag } from '../../../config/kinds.js';

const jmx = noEffect('It sets up counters that only JMX reads.');

export const management = element('management', {
  summary: 'Has each channel log the messages that it is sent, at the debug level.',
  attributes: {
    'default-logging-enabled': flag(true, 'Whether channels log.'),
    'default-counts-enabled': jmx,
    'default-stats-enabled': jmx,
    'counts-enabled-patterns': jmx,
    'stats-enabled-patterns': jmx,
    'metrics-factory': jmx,
  },
  build(values, context) {
    const { log, channels } = context.runtime;
    if (!values['default-logging-enabled'] || !log.isLevelEnabled('debug')) return values;
    context.wire(() => {
      for (const channel of new Set(channels.values())) {
        channel.intercept(
          {
            preSend(message) {
              log.debug({ messageId: message.id, payload: message.payload }, `Sending to ${channel.label}`);
              return message;
            },
          },
          -Infinity,
        );
      }
    });
    return values;
  },
});
