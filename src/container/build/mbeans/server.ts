// The registry of managed beans. There is no JVM, so each version of a context has one, which only this process reaches.
import { Problem } from '../../../config/diagnostics.js';
import { suggest } from '../../../config/suggest.js';
import { inTurn, type MaybePromise, type Pending } from '../../../messaging/pending.js';
import type { Runtime } from '../../../messaging/runtime.js';
import { AttributeNotFoundException, InstanceNotFoundException } from './exceptions.js';
import type { MBean } from './mbean.js';
import { ObjectName } from './object-name.js';
import { PLATFORM } from './platform.js';

export class Notification {
  userData: unknown = null;

  constructor(
    readonly type: string,
    readonly source: unknown,
    readonly sequenceNumber: number,
    readonly timeStamp: number,
    readonly message: string | null = null,
  ) {}

  toString(): string {
    return `javax.management.Notification[source=${String(this.source)}][type=${this.type}][message=${this.message}]`;
  }
}

export const REGISTRATIONS = ['failOnExisting', 'ignoreExisting', 'replaceExisting'] as const;

export interface Registered {
  readonly objectName: ObjectName;
  readonly mbean: MBean;
}

export type NotificationListener = (notification: Notification, from: ObjectName) => Pending;

const servers = new WeakMap<Runtime, MBeanServer>();

export class MBeanServer {
  readonly listeners = new Set<NotificationListener>();
  readonly #beans = new Map<string, Registered>();

  constructor() {
    for (const [name, mbean] of Object.entries(PLATFORM)) this.register(new ObjectName(name), mbean);
  }

  static of(runtime: Runtime): MBeanServer {
    if (!servers.has(runtime)) servers.set(runtime, new MBeanServer());
    return servers.get(runtime) as MBeanServer;
  }

  register(objectName: ObjectName, mbean: MBean, policy: (typeof REGISTRATIONS)[number] = 'failOnExisting'): void {
    if (objectName.pattern) {
      throw new Problem('SI2681', `a bean cannot be registered as ${String(objectName)}`, 'Leave out * and ?.');
    }
    const earlier = this.#beans.get(objectName.canonicalName)?.mbean;
    if (earlier === undefined || policy === 'replaceExisting') {
      this.#beans.set(objectName.canonicalName, { objectName, mbean });
    } else if (policy === 'failOnExisting' && earlier.target !== mbean.target) {
      throw new Problem('SI2681', `two managed beans are named ${String(objectName)}`, 'Give one another name.');
    }
  }

  /** Those that every pattern stands for, by name. */
  query(...patterns: readonly ObjectName[]): Registered[] {
    const names = [...this.#beans.keys()].sort();
    const all = names.map((name) => this.#beans.get(name) as Registered);
    return all.filter(({ objectName }) => patterns.every((pattern) => pattern.apply(objectName)));
  }

  isRegistered(name: unknown): boolean {
    return this.#beans.has(ObjectName.getInstance(name).canonicalName);
  }

  find(name: unknown): MBean {
    const { canonicalName } = ObjectName.getInstance(name);
    const found = this.#beans.get(canonicalName);
    if (found !== undefined) return found.mbean;
    const fix = suggest(
      canonicalName,
      this.#beans.keys(),
      'Is it a @ManagedResource(), and is there an <mbean-export>?',
    );
    throw new InstanceNotFoundException(`no managed bean is named ${String(name)}. ${fix}`);
  }

  getAttribute(name: unknown, attribute: string): MaybePromise<unknown> {
    return this.reader(name, attribute)();
  }

  reader(name: unknown, attribute: string): () => MaybePromise<unknown> {
    const { attributes } = this.find(name);
    const read = attributes.get(attribute);
    if (read !== undefined) return read;
    const fix = suggest(attribute, attributes.keys(), `It has ${[...attributes.keys()].join(', ') || 'none'}.`);
    throw new AttributeNotFoundException(`${String(name)} has no attribute "${attribute}". ${fix}`);
  }

  /** Ends when each listener's flow has. A failure there is not the publisher's. */
  publish(notification: Notification, from: ObjectName): Pending {
    return inTurn([...this.listeners], (listener) => listener(notification, from));
  }
}
