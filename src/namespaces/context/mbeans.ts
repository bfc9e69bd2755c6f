import { refused } from '../../config/attribute.js';
import { element } from '../../config/element.js';
import { choice, text } from '../../config/kinds.js';
import { exportBeans } from '../../container/build/mbeans/exporter.js';
import { server } from '../../container/build/mbeans/kinds.js';
import { MBeanServer, REGISTRATIONS } from '../../container/build/mbeans/server.js';

export const mbeanExport = element('mbean-export', {
  summary: 'Puts each bean that is a @ManagedResource in the registry of managed beans.',
  attributes: {
    'default-domain': text('The domain of their names; by default, the package of each class.'),
    server,
    registration: choice(REGISTRATIONS, 'What happens when two beans have one name; by default, the start fails.'),
  },
  build: (values, context) =>
    exportBeans({ detects: true, domain: values['default-domain'], registration: values.registration }, context),
});

export const mbeanServer = element('mbean-server', {
  summary: 'Names the registry of managed beans, which is inside this process.',
  attributes: {
    id: text('Its name; by default, mbeanServer.'),
    'agent-id': refused('There is one registry, and no JVM whose servers could be looked up. Remove it.'),
  },
  check(definition) {
    if (!definition.has('id')) definition.names = ['mbeanServer'];
  },
  build: (_, { runtime }) => MBeanServer.of(runtime),
});
