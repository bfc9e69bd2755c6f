import type { Attribute } from '../../config/attribute.js';
import { badValue, integer, scalar } from '../../config/kinds.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import type { Qos } from './connection.js';

const FILTER = /^((\+|[^/+#\0]*)\/)*(\+|#|[^/+#\0]*)$/;

const fits = (topic: string): boolean => topic !== '' && Buffer.byteLength(topic) <= 65_535;

/** A broker drops the connection of a client that sends any other. */
export const isTopic = (topic: string): boolean => fits(topic) && !/[+#\p{Cc}]/u.test(topic);
export const isFilter = (filter: string): boolean => fits(filter) && FILTER.test(filter);

export const topicName = (summary: string): Attribute<string | undefined> =>
  scalar('text', summary, (topic) => {
    if (isTopic(topic)) return topic;
    throw badValue(topic, 'a topic to publish to', 'Leave out + and #, which are only for subscribing.');
  });

export const topicFilter = (summary: string): Attribute<string | undefined> =>
  scalar('text', summary, (filter) => {
    if (isFilter(filter)) return filter;
    throw badValue(
      filter,
      'a topic filter',
      'A + or # is a whole level, and # is the last: "sensors/+/heat", "sensors/#".',
    );
  });

export const qosLevel = (summary: string): Attribute<Qos | undefined> =>
  integer(summary, { min: 0, max: 2 }) as Attribute<Qos | undefined>;

export function toQos(value: unknown): Qos {
  if (/^[012]$/.test(String(value).trim())) return Number(value) as Qos;
  throw new IllegalArgumentException('a QoS is 0, 1 or 2');
}
