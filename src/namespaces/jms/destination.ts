import { isPlainObject } from '../../expression/index.js';

/** In the order of the numbers that stand for them on the wire. */
export const DOMAINS = ['queue', 'topic', 'temp-queue', 'temp-topic'] as const;

export type Domain = (typeof DOMAINS)[number];

const QUALIFIED = /^(queue|topic|temp-queue|temp-topic):\/\/(.*)$/s;

/** A queue or a topic. */
export class Destination {
  constructor(
    readonly domain: Domain,
    readonly name: string,
  ) {}

  /** A name that starts with `queue://` or `topic://` says its own domain, as in ActiveMQ. */
  static named(name: string, domain: Domain): Destination {
    const [, own = domain, rest = name] = QUALIFIED.exec(name) ?? [];
    return new Destination(own as Domain, rest);
  }

  isTopic(): boolean {
    return this.domain.endsWith('topic');
  }

  isQueue(): boolean {
    return !this.isTopic();
  }

  isTemporary(): boolean {
    return this.domain.startsWith('temp');
  }

  getQueueName(): string {
    return this.name;
  }

  getTopicName(): string {
    return this.name;
  }

  getPhysicalName(): string {
    return this.name;
  }

  toString(): string {
    return `${this.domain}://${this.name}`;
  }
}

/** One that has been through a message store comes back as plain data. */
export function asDestination(value: unknown): Destination | undefined {
  if (value instanceof Destination) return value;
  if (!isPlainObject(value) || typeof value.name !== 'string') return undefined;
  const domain = DOMAINS.find((each) => each === value.domain);
  return domain && new Destination(domain, value.name);
}
