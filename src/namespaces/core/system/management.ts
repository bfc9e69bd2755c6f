import { noEffect } from '../../../config/attribute.js';
import { element } from '../../../config/element.js';
import { flag } from '../../../config/kinds.js';
import type { Around } from '../../../messaging/observation.js';

const counting = noEffect('With an admin port, every channel and endpoint is counted and timed.');

export const management = element('management', {
  summary: 'Has each channel log the messages that it is sent, at the debug level.',
  attributes: {
    'default-logging-enabled': flag(true, 'Whether channels log.'),
    'default-counts-enabled': counting,
    'default-stats-enabled': counting,
    'counts-enabled-patterns': counting,
    'stats-enabled-patterns': counting,
    'metrics-factory': counting,
  },
  build(values, { runtime: { log, observation }, options }) {
    const mayLog = log.isLevelEnabled('debug') || options.adminPort !== undefined;
    if (!values['default-logging-enabled'] || !mayLog) return values;
    const logging =
      (label: string): Around =>
      (message, work, extra) => {
        if (log.isLevelEnabled('debug'))
          log.debug({ messageId: message.id, payload: message.payload }, `Sending to ${label}`);
        return work(message, extra);
      };
    observation.attach({ watch: ({ kind, label }) => (kind === 'channel' ? logging(label) : undefined) });
    return values;
  },
});
