import { type Clock, systemClock } from '../../messaging/clock.js';

type Settings = Readonly<Record<string, string | undefined>>;

/** What the library may know of the context that an expression belongs to. */
export interface Host {
  readonly clock: Clock;
  /** Java's system properties. */
  readonly properties: Settings;
  readonly env: Settings;
}

const PROCESS: Host = { clock: systemClock, properties: {}, env: process.env };
let current: Host | undefined;

/** Called just before each method or constructor, which reads `host()` before it waits for anything. */
export function useHost(host: Host | undefined): void {
  current = host;
}

export const host = (): Host => current ?? PROCESS;
