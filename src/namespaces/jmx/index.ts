import type { Namespace } from '../../config/vocabulary.js';
import * as exceptions from '../../container/build/mbeans/exceptions.js';
import { ObjectName } from '../../container/build/mbeans/object-name.js';
import { Notification } from '../../container/build/mbeans/server.js';
import { JavaType } from '../../expression/index.js';
import { classes } from './classes.js';
import { mbeanExport } from './mbean-export.js';
import { notificationListening, notificationPublishing } from './notifications.js';
import { operationAdapter, operationGateway } from './operations.js';
import { attributePolling, treePolling } from './polling.js';

export const namespace: Namespace = {
  elements: [
    mbeanExport,
    attributePolling,
    treePolling,
    operationAdapter,
    operationGateway,
    notificationListening,
    notificationPublishing,
  ],
  classes,
  types: [
    JavaType.of('javax.management.ObjectName', ObjectName),
    JavaType.of('javax.management.Notification', Notification),
    JavaType.of('org.springframework.integration.jmx.JmxHeaders', {
      PREFIX: 'jmx_',
      OBJECT_NAME: 'jmx_objectName',
      OPERATION_NAME: 'jmx_operationName',
      NOTIFICATION_TYPE: 'jmx_notificationType',
      NOTIFICATION_HANDBACK: 'jmx_notificationHandback',
    }),
    ...Object.values(exceptions).map((Class) => JavaType.of(Class.javaName, Class)),
  ],
};
