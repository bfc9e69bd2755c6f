import { IllegalArgumentException } from './exceptions.js';
import type { Message } from './message.js';
import { after, type MaybePromise } from './pending.js';

/** A stop that is asked again after each reply, until it gives null or empty text. */
export interface RouteStrategy {
  /** Gives a channel or its name. */
  getNextPath(request: Message, reply: unknown): MaybePromise<unknown>;
}

/** The name of a channel, or a strategy. */
export type Stop = string | RouteStrategy;

/** The `routingSlip` header, in Spring's form: one entry, from the stops to the index of the next. */
export type RoutingSlip = ReadonlyMap<readonly Stop[], number>;

export function routingSlip(stops: readonly Stop[], index = 0): RoutingSlip {
  return new Map([[stops, index]]);
}

export interface Leg {
  /** A channel or its name. */
  readonly target: unknown;
  /** The header from there on. */
  readonly slip: RoutingSlip;
}

/** Where a reply goes next, or undefined at the end of the slip. */
export function nextLeg(header: unknown, request: Message, reply: unknown): MaybePromise<Leg | undefined> {
  const [stops, start] = (header instanceof Map && header.size === 1 ? [...header][0] : []) as unknown[];
  if (!Array.isArray(stops) || typeof start !== 'number') {
    throw new IllegalArgumentException('the routingSlip header is not one that a header-enricher made');
  }
  const from = (index: number): MaybePromise<Leg | undefined> => {
    const stop = stops[index] as Stop | undefined;
    if (stop === undefined) return undefined;
    if (typeof stop === 'string') return { target: stop, slip: routingSlip(stops, index + 1) };
    return after(stop.getNextPath(request, reply), (target) =>
      target == null || (typeof target === 'string' && target.trim() === '')
        ? from(index + 1)
        : { target, slip: routingSlip(stops, index) },
    );
  };
  return from(start);
}
