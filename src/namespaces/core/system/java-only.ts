// Elements that set up what only a Java application has.
import { noEffect, refused } from '../../../config/attribute.js';
import { element, optional, refusedElement } from '../../../config/element.js';

const NO_PROXIES =
  'Publishing the result of a method call needs a Java proxy. Give the bean a gateway, or put a wire tap on its output channel.';

export const annotationConfig = element('annotation-config', {
  summary: 'Switches on annotations in Java. There is nothing to switch here.',
  attributes: { 'default-publisher-channel': refused(NO_PROXIES) },
  children: { publisher: optional(refusedElement('enable-publisher', NO_PROXIES)) },
});

export const publishingInterceptor = refusedElement('publishing-interceptor', NO_PROXIES);

export const applicationEventMulticaster = element('application-event-multicaster', {
  summary: 'Chooses the threads for a Java application’s events. There is nothing to choose here.',
  attributes: { 'task-executor': noEffect('There are no application events to run on it.') },
});

const jmx = noEffect('It sets up counters that only JMX reads.');

export const management = element('management', {
  summary: 'Tunes Java’s debug logging and JMX counters. There is nothing to tune here.',
  attributes: {
    'default-logging-enabled': noEffect('Channels and endpoints write no debug line for each message.'),
    'default-counts-enabled': jmx,
    'default-stats-enabled': jmx,
    'counts-enabled-patterns': jmx,
    'stats-enabled-patterns': jmx,
    'metrics-factory': jmx,
  },
});
