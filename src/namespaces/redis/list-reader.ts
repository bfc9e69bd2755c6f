// Takes items from a list without ever being the only one to have them. An item moves, in one step, to a hash beside the
// list, under a lease that is renewed while its flow runs. When a lease lapses, any reader of the list takes the item again.
import { randomUUID } from 'node:crypto';
import { setTimeout as pause } from 'node:timers/promises';
import type { BuildContext } from '../../config/build-context.js';
import type { Outcome } from '../../container/build/inlet.js';
import type { Subscription } from '../../container/build/listening.js';
import { toError } from '../../messaging/failures.js';
import type { Link } from '../../messaging/link.js';
import type { MaybePromise } from '../../messaging/pending.js';
import type { Argument, Connection } from './connection.js';
import { RedisExceptionEvent } from './events.js';
import { type RedisServer, Script, SERVER_TIME } from './server.js';

const LONGEST_PAUSE = 300_000;
/** How often to look for the lapsed leases of other readers, at the least. */
const LONGEST_WAIT = 1000;

// A server that is full refuses only a script whose first write needs room. These remove first, so it can still be emptied.
const script = (body: string): Script =>
  new Script(`local list, taken, leases, failed = unpack(KEYS)
local ticket = ARGV[1]
${SERVER_TIME}
local function forget() redis.call('HDEL', taken, ticket, ticket .. ':tries') redis.call('ZREM', leases, ticket) end
${body}`);

/** Gives the ticket, the item and which try this is; or the time until the next lease lapses, -1 for none. */
const TAKE = script(`
local first = redis.call('ZRANGE', leases, 0, 0, 'WITHSCORES')
if first[1] and tonumber(first[2]) <= now then
  ticket = first[1]
  redis.call('ZREM', leases, ticket)
else
  -- If that key is no hash, this fails while the item is still in the list.
  redis.call('HLEN', taken)
  local item = redis.call(ARGV[3], list)
  if not item then return first[1] and first[2] - now or -1 end
  redis.call('HSET', taken, ticket, item)
end
local item = redis.call('HGET', taken, ticket)
if not item then forget() return 0 end
redis.call('ZADD', leases, now + ARGV[2], ticket)
return {ticket, item, redis.call('HINCRBY', taken, ticket .. ':tries', 1)}`);

const LEASE = script(
  `if redis.call('ZREM', leases, ticket) == 1 then redis.call('ZADD', leases, now + ARGV[2], ticket) end`,
);

/** For a request: also removes its body, and leaves its reply. */
const FINISH = script(`
if redis.call('HEXISTS', taken, ticket) == 0 then return end
if ARGV[2] then redis.call('LPUSH', KEYS[6], ARGV[2]) end
if KEYS[5] then redis.call('RPOP', KEYS[5]) end
forget()`);

const GIVE_UP = script(`
local item = redis.call('HGET', taken, ticket)
if item then redis.call('LPUSH', failed, item) end
forget()`);

/** For an item whose flow never began: it goes back where it was, so that a Java reader finds it too. */
const GIVE_BACK = script(`
local item = redis.call('HGET', taken, ticket)
if not item then return end
if redis.call('HINCRBY', taken, ticket .. ':tries', -1) > 0 then return redis.call('ZADD', leases, now, ticket) end
redis.call(ARGV[2], list, item)
forget()`);

export interface ListSettings {
  readonly server: RedisServer;
  readonly queue: string;
  readonly fromRight: boolean;
  /** In milliseconds. */
  readonly lease: number;
  readonly retryDelay: number;
  readonly maxAttempts: number;
}

/** What goes with the acknowledgement of a gateway's request. */
export interface Answer {
  readonly bodyKey: string;
  readonly replyKey: string;
  readonly reply: Buffer | undefined;
}

export type Settle = (outcome: Outcome, answer?: Answer) => Promise<void>;

/** Runs the flow of an item, and settles it. If it throws, the item comes again. */
export type Handle = (item: Buffer, settle: Settle) => MaybePromise<unknown>;

type Taken = [ticket: Buffer, item: Buffer, tries: number];

export class ListReader implements Subscription {
  readonly #keys: readonly string[];
  readonly #ended = new AbortController();
  /** The take that is on its way, which a stop must wait for. */
  #taking: Promise<unknown> | undefined;
  #watcher: Connection | undefined;
  readonly #reading: Promise<void>;

  constructor(
    private readonly settings: ListSettings,
    private readonly handle: Handle,
    private readonly link: Link,
    private readonly stopped: AbortSignal,
    private readonly context: BuildContext,
  ) {
    this.#keys = [settings.queue, ...['taken', 'leases', 'failed'].map((name) => `${settings.queue}:si-run:${name}`)];
    this.#reading = this.#read();
  }

  async cancel(): Promise<void> {
    this.#watcher?.close();
    await this.#taking?.catch(() => undefined);
  }

  close(): void {
    this.#ended.abort();
    void this.#reading.then(() => this.#watcher?.close());
  }

  async isEmpty(): Promise<boolean> {
    const [list, , leases] = this.#keys as [string, string, string];
    return (await this.settings.server.call('EXISTS', list, leases)) === 0;
  }

  async #read(): Promise<void> {
    const { link, stopped } = this;
    const { runtime, definition } = this.context;
    while (!stopped.aborted) {
      try {
        const taken = await (this.#taking = this.#take());
        link.up();
        if (typeof taken === 'number') await this.#watch(taken < 0 ? LONGEST_WAIT : Math.min(taken, LONGEST_WAIT));
        else await this.#process(taken);
      } catch (error) {
        if (stopped.aborted) break;
        link.down(error);
        runtime.events.announce(new RedisExceptionEvent(definition.label, toError(error)));
        await link.pause(stopped);
      }
    }
    link.release();
  }

  async #take(): Promise<Taken | number> {
    const { lease, fromRight } = this.settings;
    const taken = (await this.#run(TAKE, randomUUID(), lease, fromRight ? 'RPOP' : 'LPOP')) as Taken | number;
    if (typeof taken === 'number' || !this.stopped.aborted) return taken;
    await this.#run(GIVE_BACK, taken[0], fromRight ? 'RPUSH' : 'LPUSH');
    return 0;
  }

  /** Waits for the list to have an item. Moving one onto the place that it has takes nothing, so this may be cut short. */
  async #watch(wait: number): Promise<void> {
    const { server, queue } = this.settings;
    if (wait === 0) return;
    if (!this.#watcher?.isOpen) this.#watcher = await server.open();
    if (this.stopped.aborted) return;
    await this.#watcher.callWaiting(wait, 'BLMOVE', [queue, queue, 'RIGHT', 'RIGHT', Math.max(wait, 10) / 1000]);
  }

  async #process([ticket, item, tries]: Taken): Promise<void> {
    const { server, lease, maxAttempts, retryDelay } = this.settings;
    const { runtime, definition } = this.context;
    const renew = (): void => void this.#run(LEASE, ticket, lease).catch(() => undefined);
    const renewing = setInterval(renew, lease / 3).unref();
    const abandon = (): void => clearInterval(renewing);
    this.#ended.signal.addEventListener('abort', abandon);
    const tell = async (step: () => Promise<unknown>): Promise<void> => {
      clearInterval(renewing);
      // Past the lease, another reader may have the item; if none has, it comes again.
      const giveUp = Date.now() + lease;
      for (;;) {
        try {
          return void (await step());
        } catch (error) {
          if (Date.now() > giveUp || this.#ended.signal.aborted) throw error;
          this.link.down(error);
          await pause(Math.min(this.link.delay, LONGEST_WAIT));
        }
      }
    };
    const giveUp = async (): Promise<void> => {
      await tell(() => this.#run(GIVE_UP, ticket));
      const text = `${definition.label} gave up on a message after ${maxAttempts} tries; it is in the list "${this.#keys[3]}"`;
      runtime.log.error({}, text);
    };
    const settle: Settle = ({ failed }, answer) => {
      if (failed && tries >= maxAttempts) return giveUp();
      if (failed)
        return tell(() => this.#run(LEASE, ticket, Math.min(retryDelay * 2 ** Math.min(tries - 1, 30), LONGEST_PAUSE)));
      const keys = answer === undefined ? this.#keys : [...this.#keys, answer.bodyKey, answer.replyKey];
      return tell(() => server.run(FINISH, keys, answer?.reply === undefined ? [ticket] : [ticket, answer.reply]));
    };
    try {
      // Its earlier tries never ended, so it may be what brings the process down.
      if (tries > maxAttempts) await giveUp().then(() => runtime.activity.failed++);
      else await runtime.activity.track(this.handle(item, settle));
    } finally {
      abandon();
      this.#ended.signal.removeEventListener('abort', abandon);
    }
  }

  #run(lua: Script, ...args: Argument[]): Promise<unknown> {
    return this.settings.server.run(lua, this.#keys, args);
  }
}
