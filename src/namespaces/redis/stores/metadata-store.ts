import { exposeOperations } from '../../../messaging/operations.js';
import type { MaybePromise } from '../../../messaging/pending.js';
import type { LockRegistry } from '../../../stores/lock-registry.js';
import type { MetadataStore } from '../../../stores/metadata-store.js';
import type { Reply } from '../connection.js';
import { type RedisServer, Script } from '../server.js';
import { isYes, textOf } from './layout.js';

const script = (change: string): Script =>
  new Script(`local hash, key = KEYS[1], ARGV[1]
local found = redis.call('HGET', hash, key)
${change}`);

const PUT_IF_ABSENT = script(`if not found then redis.call('HSET', hash, key, ARGV[2]) end return found`);
const REPLACE = script(`if found ~= ARGV[2] then return 0 end redis.call('HSET', hash, key, ARGV[3]) return 1`);
const REMOVE = script(`redis.call('HDEL', hash, key) return found`);

const toValue = (reply: Reply): string | null => textOf(reply) ?? null;

/** One hash of plain text, exactly as Spring keeps it: what a Java process has seen stays seen. */
export class RedisMetadataStore implements MetadataStore {
  readonly outlivesFailures = true;

  constructor(
    private readonly server: RedisServer,
    private readonly hash: string,
    private readonly locks: LockRegistry,
  ) {
    exposeOperations(this, ['get', 'remove']);
  }

  async get(key: string): Promise<string | null> {
    return toValue(await this.server.call('HGET', this.hash, key));
  }

  async put(key: string, value: string): Promise<void> {
    await this.server.call('HSET', this.hash, key, value);
  }

  async putIfAbsent(key: string, value: string): Promise<string | null> {
    return toValue(await this.server.run(PUT_IF_ABSENT, [this.hash], [key, value]));
  }

  async replace(key: string, expected: string, value: string): Promise<boolean> {
    return isYes(await this.server.run(REPLACE, [this.hash], [key, expected, value]));
  }

  async remove(key: string): Promise<string | null> {
    return toValue(await this.server.run(REMOVE, [this.hash], [key]));
  }

  withKeyLocked<T>(key: string, work: () => MaybePromise<T>): MaybePromise<T> {
    return this.locks.executeLocked(`metadata/${key}`, work);
  }
}
