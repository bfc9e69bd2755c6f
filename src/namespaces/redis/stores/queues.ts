import type { Entry, Page, Queues } from '../../../stores/persistent/backend.js';
import type { Reply } from '../connection.js';
import type { Script } from '../server.js';
import { isYes, lua, type Run, textOf } from './layout.js';

const ID_DIGITS = 16;

const script = (body: string): Script =>
  lua(`local queue, holder = ARGV[1], ARGV[2]
local function read(ids)
  local found = {}
  for at, id in ipairs(ids) do
    found[at] = call('HMGET', P .. 'entry:' .. id, 'queue', 'body', 'priority', 'due', 'failures', 'interruptions', 'error')
    found[at][8] = id
  end
  return found
end
local function holds(id)
  local found = call('HMGET', P .. 'entry:' .. id, 'queue', 'holder')
  return found[1] == queue and found[2] == holder
end
local function bury(id, error)
  call('HSET', P .. 'entry:' .. id, 'error', error)
  call('ZADD', P .. 'dead:' .. queue, 0, id)
  call('ZADD', P .. 'dead', 0, id)
end
local function unbury(id)
  if call('ZREM', P .. 'dead', id) == 0 then return false end
  queue = call('HGET', P .. 'entry:' .. id, 'queue')
  call('ZREM', P .. 'dead:' .. queue, id)
  return true
end
local function tidy()
  local left = call('EXISTS', P .. 'ready:' .. queue, P .. 'timed:' .. queue, P .. 'claimed:' .. queue, P .. 'dead:' .. queue)
  if left == 0 then call('SREM', P .. 'queues', queue) end
end
${body}`);

const ADD = script(`
call('SADD', P .. 'queues', queue)
for at = 2, #ARGV, 5 do
  local id = string.format('%0${ID_DIGITS}d', call('INCR', P .. 'last-id'))
  call('HSET', P .. 'entry:' .. id, 'queue', queue, 'body', ARGV[at], 'priority', ARGV[at + 1], 'due', ARGV[at + 2],
    'failures', 0, 'interruptions', 0)
  if ARGV[at + 3] == '1' then bury(id, ARGV[at + 4]) else wait(id) end
end`);

const PEEK = script(`
local due = call('EXISTS', P .. 'ready:' .. queue) == 1 and '0' or call('ZRANGE', P .. 'timed:' .. queue, 0, 0, 'WITHSCORES')[2]
return {due or false, call('EXISTS', P .. 'claimed:' .. queue)}`);

const CLAIM = script(`
local limit = tonumber(ARGV[3])
local ids = call('ZRANGEBYSCORE', P .. 'timed:' .. queue, '-inf', ARGV[4], 'LIMIT', 0, limit)
if #ids > 0 then call('ZREMRANGEBYRANK', P .. 'timed:' .. queue, 0, #ids - 1) end
if #ids < limit then
  local ready = call('ZPOPMIN', P .. 'ready:' .. queue, limit - #ids)
  for at = 1, #ready, 2 do ids[#ids + 1] = ready[at] end
end
for _, id in ipairs(ids) do
  call('HSET', P .. 'entry:' .. id, 'holder', holder)
  call('SADD', P .. 'claimed:' .. queue, id)
  hold(holder, 'entry ' .. id)
end
return read(ids)`);

const REMOVE = script(`
local count = 0
for at = 3, #ARGV do
  if holds(ARGV[at]) then
    unclaim(queue, holder, ARGV[at])
    count = count + call('DEL', P .. 'entry:' .. ARGV[at])
  end
end
tidy()
return count`);

const RELEASE = script(`
for at = 3, #ARGV do
  if holds(ARGV[at]) then unclaim(queue, holder, ARGV[at]) wait(ARGV[at]) end
end`);

const CHARGE = script(`if holds(ARGV[3]) then call('HSET', P .. 'entry:' .. ARGV[3], 'failures', ARGV[4]) end`);

const FAIL = script(`
local id = ARGV[3]
if not holds(id) then return end
unclaim(queue, holder, id)
call('HSET', P .. 'entry:' .. id, 'failures', ARGV[4], 'due', ARGV[5])
if ARGV[6] then bury(id, ARGV[6]) else wait(id) end`);

const COUNTS = script(`
local found = {}
for _, name in ipairs(queue and {queue} or call('SMEMBERS', P .. 'queues')) do
  local waiting = call('ZCARD', P .. 'ready:' .. name) + call('ZCARD', P .. 'timed:' .. name)
  local claimed, dead = call('SCARD', P .. 'claimed:' .. name), call('ZCARD', P .. 'dead:' .. name)
  if waiting + claimed + dead > 0 then found[#found + 1] = {name, waiting, claimed, dead} end
end
return found`);

const BROWSE = script(`
local from, to = tonumber(ARGV[2]), ARGV[2] + ARGV[3] - 1
local ids, ready = call('ZRANGE', P .. 'ready:' .. queue, from, to), call('ZCARD', P .. 'ready:' .. queue)
if to >= ready then
  for _, id in ipairs(call('ZRANGE', P .. 'timed:' .. queue, math.max(from - ready, 0), to - ready)) do ids[#ids + 1] = id end
end
return read(ids)`);

const DEAD = script(
  `return read(call('ZRANGE', P .. (queue == '' and 'dead' or 'dead:' .. queue), ARGV[2], ARGV[2] + ARGV[3] - 1))`,
);

const ONE_DEAD = script(`return read(call('ZSCORE', P .. 'dead', ARGV[1]) and {ARGV[1]} or {})`);

const REVIVE = script(`
local id = ARGV[1]
if not unbury(id) then return 0 end
call('HDEL', P .. 'entry:' .. id, 'error')
call('HSET', P .. 'entry:' .. id, 'due', 0, 'failures', 0, 'interruptions', 0)
wait(id)
return 1`);

const DISCARD = script(`
if not unbury(ARGV[1]) then return 0 end
call('DEL', P .. 'entry:' .. ARGV[1])
tidy()
return 1`);

/** With its zeros, an id sorts as text in the order of its number. */
const stored = (id: string): string => id.padStart(ID_DIGITS, '0');

function toEntries(reply: Reply): Entry[] {
  return (reply as Reply[][]).map(([queue, body, priority, due, failures, interruptions, error, id]) => ({
    id: String(Number(textOf(id))),
    queue: String(queue),
    body: String(body),
    priority: Number(textOf(priority)),
    due: Number(textOf(due)),
    failures: Number(textOf(failures)),
    interruptions: Number(textOf(interruptions)),
    error: textOf(error),
  }));
}

export function redisQueues(run: Run): Queues {
  const page = async (lister: Script, queue: string, { offset, limit }: Page): Promise<Entry[]> =>
    limit <= 0 ? [] : toEntries(await run(lister, [queue, offset, Math.min(limit, 2 ** 32)]));
  return {
    async add(queue, entries) {
      const fields = entries.flatMap(({ body, priority, due, error }) => [
        ...[body, priority, due],
        ...(error === undefined ? [0, ''] : [1, error]),
      ]);
      if (entries.length > 0) await run(ADD, [queue, ...fields]);
    },
    async peek(queue) {
      const [due, claimed] = (await run(PEEK, [queue])) as Reply[];
      return { due: due === null ? undefined : Number(textOf(due)), claimed: claimed === 1 };
    },
    claim: async (queue, holder, limit, now) => toEntries(await run(CLAIM, [queue, holder, limit, now])),
    remove: async (queue, holder, ids) => Number(await run(REMOVE, [queue, holder, ...ids.map(stored)])),
    release: async (queue, holder, ids) => void (await run(RELEASE, [queue, holder, ...ids.map(stored)])),
    charge: async (queue, holder, id, failures) => void (await run(CHARGE, [queue, holder, stored(id), failures])),
    async fail(queue, holder, id, failures, due, error) {
      await run(FAIL, [queue, holder, stored(id), failures, due, ...(error === undefined ? [] : [error])]);
    },
    async counts(only) {
      const rows = (await run(COUNTS, only === undefined ? [] : [only])) as [Buffer, number, number, number][];
      return rows
        .sort(([a], [b]) => a.compare(b))
        .map(([queue, waiting, claimed, dead]) => ({ queue: String(queue), waiting, claimed, dead }));
    },
    browse: (queue, wanted) => page(BROWSE, queue, wanted),
    deadLetters: (queue, wanted) => page(DEAD, queue ?? '', wanted),
    deadLetter: async (id) => toEntries(await run(ONE_DEAD, [stored(id)]))[0],
    revive: async (id) => isYes(await run(REVIVE, [stored(id)])),
    discard: async (id) => isYes(await run(DISCARD, [stored(id)])),
  };
}
