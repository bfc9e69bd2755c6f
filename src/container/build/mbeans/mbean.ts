// What a managed bean offers: attributes to read, and operations to call.
import type { BuildContext } from '../../../config/build-context.js';
import { markedAttributes } from '../../../messaging/managed-resource.js';
import { operationsOf } from '../../../messaging/operations.js';
import { adopt, type MaybePromise } from '../../../messaging/pending.js';
import { type Method, methodsOf, operationOf } from '../methods.js';

export interface Operation {
  readonly call: Method;
  /** Their names, as far as the function's text tells them. The last may be as `...rest`. */
  readonly parameters: readonly string[];
  /** How many must be given. */
  readonly least: number;
}

export interface MBean {
  /** The same target may be registered under one name twice, by two exporters. */
  readonly target: unknown;
  readonly className: string;
  readonly description?: string | undefined;
  readonly attributes: ReadonlyMap<string, () => MaybePromise<unknown>>;
  readonly operations: ReadonlyMap<string, Operation>;
}

type Members = Record<string, unknown>;

/** An MBean with attributes only. */
export function gauges(className: string, attributes: Record<string, () => unknown>): MBean {
  return { target: attributes, className, attributes: new Map(Object.entries(attributes)), operations: new Map() };
}

/** Offers what the control bus may call, what is marked as an attribute, and these fields. */
export function markedMBean(bean: object, className: string, context: BuildContext, fields: string[] = []): MBean {
  return mbeanOf(bean, className, operationsOf(bean), [...markedAttributes(bean), ...fields], context);
}

/** Offers every public method and getter, as for a bean that an `MBeanExporter` lists. */
export function openMBean(bean: object, className: string, context: BuildContext): MBean {
  const getters = [];
  for (let owner = bean as object | null; owner && owner !== Object.prototype;) {
    for (const [name, member] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
      if (member.get !== undefined) getters.push(name);
    }
    owner = Object.getPrototypeOf(owner) as object | null;
  }
  return mbeanOf(bean, className, methodsOf(bean), [...Object.keys(bean), ...getters], context);
}

function mbeanOf(bean: object, className: string, methods: string[], fields: string[], context: BuildContext): MBean {
  const attributes = new Map<string, () => MaybePromise<unknown>>();
  const operations = new Map<string, Operation>();
  for (const name of fields.filter((each) => !methods.includes(each))) {
    attributes.set(name.charAt(0).toUpperCase() + name.slice(1), () => adopt((bean as Members)[name]));
  }
  for (const name of methods) {
    const method = (bean as Members)[name] as Method;
    const call = operationOf(bean, name, context);
    operations.set(name, { call, parameters: parametersOf(method), least: method.length });
    const [, attribute] = /^(?:get|is)([A-Z].*)/.exec(name) ?? [];
    if (attribute !== undefined && method.length === 0) attributes.set(attribute, () => call());
  }
  return { target: bean, className, attributes, operations };
}

function parametersOf(method: Method): string[] {
  const [, list = ''] = /^[^(={]*\(([\w$\s,='".-]*)\)/.exec(String(method)) ?? [];
  const names = list.split(',').flatMap((each) => /^\s*((?:\.{3})?[\w$]+)/.exec(each)?.[1] ?? []);
  // A bound function has no text to read, and a destructured parameter no name.
  return names.length >= method.length ? names : Array.from({ length: method.length }, (_, index) => `p${index + 1}`);
}
