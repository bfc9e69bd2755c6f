import type { Log } from '../../../messaging/log.js';
import {
  type Backend,
  checkFormat,
  FORMAT_VERSION,
  type Leases,
  type Locks,
  type Values,
} from '../../../stores/persistent/backend.js';
import { type RedisServer, Script, SERVER_TIME } from '../server.js';
import { redisGroups } from './groups.js';
import { isYes, lua, prefixOf, type Run, runner, textOf } from './layout.js';
import { redisQueues } from './queues.js';

const FORMAT = lua(`
local found = call('GET', P .. 'format')
if not found then call('SET', P .. 'format', ARGV[1]) end
return found or ARGV[1]`);

const RENEW = lua(`${SERVER_TIME}
local was = call('HDEL', P .. 'leases', ARGV[1])
call('HSET', P .. 'leases', ARGV[1], now + ARGV[2])
return was`);

const HOLDERS = lua(`${SERVER_TIME}
local found, leases = {}, call('HGETALL', P .. 'leases')
for at = 1, #leases, 2 do found[#found + 1] = {leases[at], tonumber(leases[at + 1]) <= now and 1 or 0} end
for _, holder in ipairs(call('SMEMBERS', P .. 'holders')) do
  if call('HEXISTS', P .. 'leases', holder) == 0 then found[#found + 1] = {holder, 1} end
end
return found`);

const REVOKE = lua(`${SERVER_TIME}
if tonumber(call('HGET', P .. 'leases', ARGV[1]) or 0) > now then return 0 end
call('HDEL', P .. 'leases', ARGV[1])
return 1`);

const EVICT = lua(`
local holder = ARGV[1]
call('HDEL', P .. 'leases', holder)
for _, what in ipairs(call('SMEMBERS', P .. 'held:' .. holder)) do
  local kind, name = string.match(what, '^(%S+) (.*)$')
  local queue = kind == 'entry' and call('HGET', P .. 'entry:' .. name, 'queue')
  if queue then
    unclaim(queue, holder, name)
    call('HINCRBY', P .. 'entry:' .. name, 'interruptions', 1)
    wait(name)
  elseif kind ~= 'entry' then call('HDEL', P .. (kind == 'lock' and 'locks' or 'open-groups'), name) end
end
call('DEL', P .. 'held:' .. holder)
call('SREM', P .. 'holders', holder)`);

const ACQUIRE = lua(`
if call('HSETNX', P .. 'locks', ARGV[1], ARGV[2]) == 0 then return 0 end
hold(ARGV[2], 'lock ' .. ARGV[1])
return 1`);

const RELEASE = lua(`
if call('HGET', P .. 'locks', ARGV[1]) ~= ARGV[2] then return 0 end
letGo(ARGV[2], 'lock ' .. ARGV[1])
return call('HDEL', P .. 'locks', ARGV[1])`);

/** A value is given with a mark before it, so that an empty argument can stand for none. */
const SWAP = new Script(`
local found = redis.call('HGET', KEYS[1], ARGV[1])
if (found and '=' .. found or '') ~= ARGV[2] then return 0 end
if ARGV[3] == '' then redis.call('HDEL', KEYS[1], ARGV[1]) else redis.call('HSET', KEYS[1], ARGV[1], ARGV[3]:sub(2)) end
return 1`);

/** Each space is the hash whose key is the prefix and its name. */
function redisValues(server: RedisServer, prefix: string): Values {
  const marked = (body: string | undefined): string => (body === undefined ? '' : `=${body}`);
  return {
    get: async (space, key) => textOf(await server.call('HGET', prefix + space, key)),
    put: async (space, key, body) => void (await server.call('HSET', prefix + space, key, body)),
    swap: async (space, key, expected, body) =>
      isYes(await server.run(SWAP, [prefix + space], [key, marked(expected), marked(body)])),
    count: async (space) => Number(await server.call('HLEN', prefix + space)),
  };
}

const redisLeases = (run: Run): Leases => ({
  renew: async (holder, milliseconds) => isYes(await run(RENEW, [holder, milliseconds])),
  holders: async () =>
    ((await run(HOLDERS)) as [Buffer, number][]).map(([holder, lapsed]) => ({
      holder: String(holder),
      lapsed: lapsed === 1,
    })),
  revoke: async (holder) => isYes(await run(REVOKE, [holder])),
  evict: async (holder) => void (await run(EVICT, [holder])),
});

const redisLocks = (run: Run): Locks => ({
  acquire: async (key, holder) => isYes(await run(ACQUIRE, [key, holder])),
  release: async (key, holder) => isYes(await run(RELEASE, [key, holder])),
});

async function warnIfCache(server: RedisServer, label: string, log: Log): Promise<void> {
  // An access control list may withhold INFO.
  const memory = textOf(await server.call('INFO', 'memory').catch(() => null)) ?? '';
  if (!/^maxmemory_policy:allkeys/m.test(memory) || /^maxmemory:0\s*$/m.test(memory)) return;
  log.warn({}, `${label} deletes keys when it is full, stored messages too; set its maxmemory-policy to noeviction`);
}

export function redisBackend(server: RedisServer, region: string, log: Log): Backend {
  const prefix = prefixOf(region);
  const run = runner(server, prefix);
  const label = `Redis at ${server.name}`;
  return {
    label,
    region,
    async open() {
      checkFormat(Number(textOf(await run(FORMAT, [FORMAT_VERSION]))), label);
      await warnIfCache(server, label, log);
    },
    leases: redisLeases(run),
    queues: redisQueues(run),
    groups: redisGroups(run),
    values: redisValues(server, `${prefix}values:`),
    locks: redisLocks(run),
  };
}
