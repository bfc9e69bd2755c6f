import { consumer } from '../../../container/build/consumer.js';

export const bridge = consumer('bridge', {
  summary: 'Passes messages from one channel to another, unchanged.',
  attributes: {},
  handler:
    (_, { output }) =>
    (message) =>
      output.send(message, message),
});
