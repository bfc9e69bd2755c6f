import { attribute, required } from '../../config/attribute.js';
import { element } from '../../config/element.js';
import { bean, outputChannel, text, timeout } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { adapterChannel, lifecycle, nameAdapter, timing } from '../../container/build/endpoint.js';
import { Inlet, oneWay } from '../../container/build/inlet.js';
import { publisherFor } from '../../container/build/mbeans/exporter.js';
import { objectName, parseName, server } from '../../container/build/mbeans/kinds.js';
import { gauges } from '../../container/build/mbeans/mbean.js';
import type { ObjectName } from '../../container/build/mbeans/object-name.js';
import { MBeanServer, type NotificationListener } from '../../container/build/mbeans/server.js';
import { chooseMethod } from '../../container/build/methods.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { Managed } from '../../messaging/managed.js';
import { message } from '../../messaging/message.js';
import { after, attempt } from '../../messaging/pending.js';
import { warnAtStart } from './warn-at-start.js';

const patternsIn = (value: unknown): ObjectName[] =>
  [...(Array.isArray(value) || value instanceof Set ? value : [value])].map((each) =>
    parseName(each, { patterns: true }),
  );

export const notificationListening = element('notification-listening-channel-adapter', {
  summary: 'Sends a message for each notification of a managed bean.',
  flow: { pattern: 'inbound adapter' },
  attributes: {
    ...lifecycle,
    server,
    channel: outputChannel('Where its messages go; by default, a channel named by its id.'),
    'send-timeout': timeout('How long to wait for room in a full queue; by default, until there is room.', -1),
    'object-name': required(
      attribute('object name', 'A name or a pattern; #{…} may give a list of them.', {
        parse: patternsIn,
        resolve: (names) => names,
        accept: patternsIn,
      }),
    ),
    'notification-filter': bean('Has isNotificationEnabled(notification), which says whether to send it.'),
    handback: bean('Goes in the header jmx_notificationHandback.'),
  },
  check(definition, diagnostics) {
    diagnostics.guard(definition.position, () => nameAdapter(definition, 'output'));
  },
  async build(values, context) {
    const { runtime, definition } = context;
    const { 'object-name': patterns, 'notification-filter': filter, handback } = values;
    const registry = MBeanServer.of(runtime);
    const route = oneWay(context, await adapterChannel(values, context), undefined, values['send-timeout']);
    const inlet = new Inlet(context, route);
    const accepts =
      filter === undefined
        ? () => true
        : chooseMethod(filter, undefined, definition.at('notification-filter'), ['isNotificationEnabled']);
    const listener: NotificationListener = (notification, from) => {
      if (!patterns.some((pattern) => pattern.apply(from))) return;
      const deliver = (): unknown => inlet.deliver(message(notification, { jmx_notificationHandback: handback }));
      const outcome = attempt(
        () => after(accepts(notification), (wanted) => wanted && deliver()),
        (error) => inlet.fail(error),
      );
      return after(outcome, () => undefined);
    };
    warnAtStart(context, () => {
      if (patterns.some((pattern) => registry.query(pattern).length > 0)) return;
      throw new IllegalArgumentException(`no managed bean matches ${patterns.join(' or ')}`);
    });
    const { listeners } = registry;
    const component = { start: () => listeners.add(listener), stop: () => listeners.delete(listener) };
    // As a consumer it goes on while the context drains, and so hears what the last messages publish.
    return context.manage(new Managed(definition.label, timing('consumer', values), component));
  },
});

export const notificationPublishing = consumer('notification-publishing-channel-adapter', {
  summary: 'Publishes each message as a notification: text as its message, any other payload as its user data.',
  shape: 'adapter',
  advised: true,
  attributes: {
    server,
    'object-name': required(objectName('The name under which it is registered, and which listeners give.')),
    'default-notification-type': text('The type, unless the header jmx_notificationType has one.'),
  },
  handler(values, handling, context) {
    MBeanServer.of(context.runtime).register(values['object-name'], gauges('NotificationPublisher', {}));
    const publisher = publisherFor(values['object-name'], context);
    return handling.consuming((request) => {
      const { payload } = request;
      const type = request.header('jmx_notificationType') ?? values['default-notification-type'];
      if (typeof type !== 'string' || type === '') {
        throw new IllegalArgumentException('there is no default-notification-type, and no jmx_notificationType header');
      }
      return publisher.sendNotification({ type, [typeof payload === 'string' ? 'message' : 'userData']: payload });
    });
  },
});
