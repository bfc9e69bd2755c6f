import { randomUUID } from 'node:crypto';
import { withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { flag, integer } from '../../../config/kinds.js';
import { MessageChannel } from '../../../messaging/channel.js';
import type { Runtime } from '../../../messaging/runtime.js';

export const REGISTRY_BEAN = 'integrationHeaderChannelRegistry';
const REAPER_DELAY = 60_000;

/** Stands tokens in for channels, so that a reply finds its way back after its headers have been text. */
export class HeaderChannelRegistry {
  readonly #entries: Map<string, { channel: MessageChannel; expires: number }>;
  readonly #reaped: { at: number };
  readonly #runtime: Runtime;
  readonly #removeOnGet: boolean;

  constructor(
    { runtime, carry }: BuildContext,
    readonly reaperDelay = REAPER_DELAY,
    removeOnGet = false,
  ) {
    this.#runtime = runtime;
    this.#removeOnGet = removeOnGet;
    this.#entries = carry('tokens', () => new Map()).state;
    this.#reaped = carry('reaping', () => ({ at: runtime.clock.now() })).state;
    runtime.channelResolvers.push((name) => this.channelNameToChannel(name));
  }

  /** Anything but a channel comes back as it is. */
  channelToChannelName(channel: unknown, timeToLive = this.reaperDelay): unknown {
    if (!(channel instanceof MessageChannel)) return channel;
    this.#catchUp();
    // Each token is random, so that a peer who has seen one cannot work out another.
    const token = randomUUID();
    this.#entries.set(token, { channel, expires: this.#runtime.clock.now() + timeToLive });
    return token;
  }

  channelNameToChannel(token: string): MessageChannel | undefined {
    this.#catchUp();
    const channel = this.#entries.get(token)?.channel;
    if (this.#removeOnGet) this.#entries.delete(token);
    return channel;
  }

  size(): number {
    this.#catchUp();
    return this.#entries.size;
  }

  runReaper(): void {
    this.#reap(this.#runtime.clock.now());
  }

  /** Does what a periodic reaper would have done by now, which needs no timer. */
  #catchUp(): void {
    const periods = Math.floor((this.#runtime.clock.now() - this.#reaped.at) / this.reaperDelay);
    if (periods > 0) this.#reap(this.#reaped.at + periods * this.reaperDelay);
  }

  #reap(time: number): void {
    this.#reaped.at = time;
    for (const [token, { expires }] of this.#entries) if (expires < time) this.#entries.delete(token);
  }
}

const reaperDelay = withDefault(
  REAPER_DELAY,
  integer('Milliseconds that a token lasts by default, and between removals of the expired ones.', { min: 1 }),
);

export const defaultHeaderChannelRegistry = builtin('DefaultHeaderChannelRegistry', {
  summary: `Keeps the tokens of <header-channels-to-string>, if its id is ${REGISTRY_BEAN}.`,
  arguments: { reaperDelay },
  properties: { reaperDelay, removeOnGet: flag(false, 'Makes each token good for one use.') },
  create: (values, context) => new HeaderChannelRegistry(context, values.reaperDelay, values.removeOnGet),
});
