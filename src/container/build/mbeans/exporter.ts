// Puts the user's beans in the registry, for <context:mbean-export> and the exporter classes.
import path from 'node:path';
import type { BuildContext } from '../../../config/build-context.js';
import type { Definition } from '../../../config/definition.js';
import { resourceOf } from '../../../messaging/managed-resource.js';
import { operationsOf } from '../../../messaging/operations.js';
import type { Pending } from '../../../messaging/pending.js';
import { hasMethod, type Method } from '../methods.js';
import { parseName } from './kinds.js';
import { markedMBean, type MBean, openMBean } from './mbean.js';
import { ObjectName } from './object-name.js';
import { MBeanServer, Notification, type REGISTRATIONS } from './server.js';

export interface ExportSettings {
  readonly domain?: string | undefined;
  readonly registration?: (typeof REGISTRATIONS)[number] | undefined;
  readonly naming?: Record<'getObjectName', Method> | undefined;
  /** Whether it looks for beans that are marked as managed. */
  readonly detects: boolean;
  readonly excluded?: readonly string[] | undefined;
  /** Beans, or their names, by object name. */
  readonly listed?: Iterable<readonly [string, unknown]> | undefined;
  /** Whether a listed bean offers all that it has, marked or not. */
  readonly opensListed?: boolean;
}

/** What a bean's `setNotificationPublisher` is given. */
export interface NotificationPublisher {
  sendNotification(notification: { type: string; message?: string | null; userData?: unknown }): Pending;
}

export function exportBeans(settings: ExportSettings, context: BuildContext): object {
  const server = MBeanServer.of(context.runtime);
  const register = async (bean: object, key: string, fallback: () => string, mbean: MBean): Promise<void> => {
    const name = parseName((await settings.naming?.getObjectName(bean, key)) ?? fallback());
    server.register(name, { ...mbean, description: resourceOf(bean)?.description }, settings.registration);
    if (hasMethod(bean, 'setNotificationPublisher')) await bean.setNotificationPublisher(publisherFor(name, context));
  };
  context.wire(async () => {
    const listed = new Set<unknown>();
    for (const [key, given] of settings.listed ?? []) {
      const bean = (typeof given === 'string' ? await context.bean(given) : given) as object;
      const describe = settings.opensListed ? openMBean : markedMBean;
      listed.add(bean);
      await register(bean, key, () => key, describe(bean, bean.constructor?.name ?? 'Object', context));
    }
    for (const [definition, found] of settings.detects ? [...context.beans()] : []) {
      const [id] = definition.names;
      if (id === undefined || listed.has(found) || settings.excluded?.includes(id)) continue;
      if (!(await isManaged(definition, found, context))) continue;
      const bean = found as object;
      const className = classNameOf(definition, bean, context);
      const own = resourceOf(bean)?.objectName;
      const name = (): string =>
        own ? context.placeholders.resolve(own) : defaultName(id, className, settings.domain);
      await register(bean, id, name, markedMBean(bean, className, context));
    }
  });
  return {};
}

export function publisherFor(name: ObjectName, { runtime }: BuildContext): NotificationPublisher {
  const server = MBeanServer.of(runtime);
  let sequence = 0;
  return {
    sendNotification({ type, message, userData }) {
      const notification = new Notification(type, name, ++sequence, runtime.clock.now(), message);
      notification.userData = userData ?? null;
      return server.publish(notification, name);
    },
  };
}

/** A built-in class is managed if it has operations, as a message store does. */
async function isManaged(definition: Definition, bean: unknown, { vocabulary }: BuildContext): Promise<boolean> {
  if (resourceOf(bean) !== undefined) return true;
  const isBuiltIn = (await vocabulary.builtin(definition.text('class') ?? '')) !== undefined;
  return (isBuiltIn || definition.element.name === 'mbean-export') && operationsOf(bean).length > 0;
}

/** A module that stands in for a bean is in the package that its folders spell. */
function classNameOf(definition: Definition, bean: object, { resources }: BuildContext): string {
  if (definition.element.name === 'mbean-export') return INTEGRATION_EXPORTER;
  const declared = definition.text('class') ?? '';
  if (/^[\w$]+(\.[\w$]+)*$/.test(declared) && !/\.[cm]?[jt]s$/.test(declared)) return declared;
  const { name } = bean.constructor;
  if (definition.module === undefined) return name;
  const folder = path.dirname(definition.module.specifier);
  const inside = resources.roots.map((root) => path.relative(root, folder)).filter((each) => !each.startsWith('..'));
  const folders = inside.sort((a, b) => a.length - b.length)[0]?.split(path.sep) ?? [];
  return [...folders.filter(Boolean), name].join('.');
}

export const INTEGRATION_EXPORTER = 'org.springframework.integration.monitor.IntegrationMBeanExporter';

function defaultName(id: string, className: string, domain: string | undefined): string {
  if (id.includes(':') && id.includes('=')) return id;
  const parts = className.split('.');
  // An inner class may be written with a dot, and only its capital tells it from a package.
  const first = parts.findIndex((part, index) => /^[A-Z]/.test(part) || index === parts.length - 1);
  const type = parts.slice(first).join('.').replaceAll('$', '.');
  const name = /[,=:"*?\n]/.test(id) ? ObjectName.quote(id) : id;
  return `${domain ?? parts.slice(0, first).join('.')}:name=${name},type=${type}`;
}
