import { withDefault } from '../../../config/attribute.js';
import { element } from '../../../config/element.js';
import { text } from '../../../config/kinds.js';
import { HISTORY_BEAN, messageHistory } from '../../../container/build/history.js';
import { NullChannel, PLACES } from '../../../messaging/channel.js';
import { FixedSubscriberChannel } from '../../../messaging/direct-channel.js';
import { PublishSubscribeChannel } from '../../../messaging/publish-subscribe-channel.js';

export const messageHistoryElement = element('message-history', {
  summary: 'Has each named channel and endpoint add its name, type and the time to the history header.',
  attributes: {
    'tracked-components': withDefault('*', text('Patterns for the names to track, separated by commas.')),
  },
  check: (definition) => void definition.names.push(HISTORY_BEAN),
  build(values, context) {
    const history = context.service(messageHistory);
    history.setComponentNamePatternsString(values['tracked-components']);
    history.start();
    context.wire(() => {
      for (const each of new Set(context.runtime.channels.values())) {
        if (each instanceof NullChannel || each instanceof FixedSubscriberChannel) continue;
        const type = each instanceof PublishSubscribeChannel ? 'publish-subscribe-channel' : 'channel';
        each.intercept({ preSend: history.stamp(each.name, type) }, PLACES.history);
      }
    });
    return history;
  },
});
