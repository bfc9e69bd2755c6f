// What becomes of a message whose flow failed. ActiveMQ Classic leaves that to its clients; Artemis decides by itself.
import type { Values } from '../../../config/attribute.js';
import { decimal, flag, integer } from '../../../config/kinds.js';

export const redeliveryProperties = {
  maximumRedeliveries: integer('After this many, the message is a dead letter; -1 for no limit. By default 6.', {
    min: -1,
  }),
  initialRedeliveryDelay: integer('Milliseconds before the first redelivery; by default 1000.', { min: 0 }),
  redeliveryDelay: integer('Milliseconds before each later one; by default 1000.', { min: 0 }),
  useExponentialBackOff: flag(undefined, 'Whether each delay is the last one times backOffMultiplier.'),
  backOffMultiplier: decimal('By default 5.'),
  maximumRedeliveryDelay: integer('The longest that a delay grows to; by default there is no limit.', { min: -1 }),
  useCollisionAvoidance: flag(undefined, 'Whether the later delays vary at random.'),
  collisionAvoidancePercent: integer('By how much they vary, either way; by default 15.', { min: 0, max: 100 }),
};

export class Redelivery {
  constructor(readonly settings: Partial<Values<typeof redeliveryProperties>> = {}) {}

  /** Milliseconds to wait after this many deliveries have failed; undefined if that was the last. */
  delayAfter(deliveries: number): number | undefined {
    const { maximumRedeliveries = 6, initialRedeliveryDelay = 1000, redeliveryDelay = 1000 } = this.settings;
    const { useExponentialBackOff, backOffMultiplier = 5, maximumRedeliveryDelay = -1 } = this.settings;
    const { useCollisionAvoidance, collisionAvoidancePercent = 15 } = this.settings;
    if (maximumRedeliveries >= 0 && deliveries > maximumRedeliveries) return undefined;
    if (deliveries <= 1) return initialRedeliveryDelay;
    let delay = redeliveryDelay;
    if (useExponentialBackOff && backOffMultiplier > 1) {
      delay =
        initialRedeliveryDelay > 0
          ? initialRedeliveryDelay * backOffMultiplier ** (deliveries - 1)
          : redeliveryDelay * backOffMultiplier ** (deliveries - 2);
      if (maximumRedeliveryDelay >= 0) delay = Math.min(delay, Math.max(maximumRedeliveryDelay, redeliveryDelay));
    }
    if (useCollisionAvoidance) delay *= 1 + ((Math.random() * 2 - 1) * collisionAvoidancePercent) / 100;
    return Math.min(Math.round(delay), 2 ** 31 - 1);
  }
}
