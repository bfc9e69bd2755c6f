// Elements that set up what only a Java application has.
import { noEffect } from '../../../config/attribute.js';
import { element, refusedElement } from '../../../config/element.js';

export const publishingInterceptor = refusedElement(
  'publishing-interceptor',
  'It needs a Java proxy. Mark the method with @Publisher, or put a wire tap on its output channel.',
);

export const applicationEventMulticaster = element('application-event-multicaster', {
  summary: 'Chooses the threads for a Java application’s events. There is nothing to choose here.',
  attributes: {
    'task-executor': noEffect(
      'Listeners run in the flow of whoever publishes. For a hand-off, send to an executor channel.',
    ),
  },
});
