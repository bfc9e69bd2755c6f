import type { GroupRecord, Groups } from '../../../stores/persistent/backend.js';
import { type Argument, pairs, type Reply } from '../connection.js';
import type { Script } from '../server.js';
import { isYes, lua, type Run, textOf } from './layout.js';

const script = (body: string): Script =>
  lua(`local space, key, holder = ARGV[1], ARGV[2], ARGV[3]
local name = space .. ' ' .. (key or '')
local function read(key)
  local found = call('HMGET', P .. 'group:' .. space .. ' ' .. key, 'owner', 'size', 'created', 'modified', 'deadline', 'body')
  found[7] = key
  return found[1] and found
end
local function deadlines(owner, isEmpty)
  return P .. (isEmpty and 'empty-deadlines:' or 'deadlines:') .. space .. ' ' .. owner
end
${body}`);

const OPEN = script(`
if call('HSETNX', P .. 'open-groups', name, holder) == 0 then return 0 end
hold(holder, 'group ' .. name)
return read(key)`);

/** After the holder: what to do; the six fields of the state; how many are dropped, -1 for all; those; then the added. */
const CLOSE = script(`
if call('HGET', P .. 'open-groups', name) ~= holder then return 0 end
local group, members, action = P .. 'group:' .. name, P .. 'members:' .. name, ARGV[4]
if action ~= 'leave' then
  local owner, size = unpack(call('HMGET', group, 'owner', 'size'))
  local growth = (action == 'change' and ARGV[6] or 0) - (size or 0)
  -- A server that is full refuses only the first write of a script, so one that may need room goes first.
  if action == 'change' then call('ZADD', P .. 'groups:' .. space, 0, key) else call('ZREM', P .. 'groups:' .. space, key) end
  if call('HINCRBY', P .. 'group-sizes', space, growth) == 0 then call('HDEL', P .. 'group-sizes', space) end
  if owner then call('ZREM', deadlines(owner, size == '0'), key) end
  call('DEL', group)
  if action == 'remove' or ARGV[11] == '-1' then call('DEL', members) end
end
if action == 'change' then
  call('HSET', group, 'owner', ARGV[5], 'size', ARGV[6], 'created', ARGV[7], 'modified', ARGV[8], 'body', ARGV[10])
  if ARGV[9] ~= '' then
    call('HSET', group, 'deadline', ARGV[9])
    call('ZADD', deadlines(ARGV[5], ARGV[6] == '0'), ARGV[9], key)
  end
  local added = 12 + math.max(tonumber(ARGV[11]), 0)
  for at = 12, added - 1 do call('HDEL', members, ARGV[at]) end
  for at = added, #ARGV, 2 do call('HSET', members, ARGV[at], ARGV[at + 1]) end
end
call('HDEL', P .. 'open-groups', name)
letGo(holder, 'group ' .. name)
return 1`);

const FIND = script('return read(key)');
const MEMBERS = script(`return call('HGETALL', P .. 'members:' .. name)`);

const LIST = script(`
local found = call('ZRANGEBYLEX', P .. 'groups:' .. space, '(' .. key, '+', 'LIMIT', 0, ARGV[3])
for at, each in ipairs(found) do found[at] = read(each) end
return found`);

const DEADLINES = script(
  `return call('ZRANGEBYSCORE', deadlines(ARGV[2], ARGV[3] == '1'), '-inf', '+inf', 'WITHSCORES', 'LIMIT', 0, ARGV[4])`,
);

const COUNT = script(
  `return {call('ZCARD', P .. 'groups:' .. space), tonumber(call('HGET', P .. 'group-sizes', space) or 0)}`,
);

function toRecord(reply: Reply): GroupRecord | undefined {
  if (reply === null) return undefined;
  const [owner, size, created, modified, deadline, body, key] = (reply as Reply[]).map(textOf);
  return {
    key: key as string,
    owner: owner as string,
    size: Number(size),
    created: Number(created),
    modified: Number(modified),
    deadline: deadline === undefined ? undefined : Number(deadline),
    body: body as string,
  };
}

function changeArguments(change: Parameters<Groups['close']>[3]): Argument[] {
  if (change === undefined || change === 'remove') return [change ?? 'leave'];
  const { state, dropped, added } = change;
  return [
    ...['change', state.owner, state.size, state.created, state.modified, state.deadline ?? '', state.body],
    ...(dropped === 'all' ? [-1] : [dropped.length, ...dropped]),
    ...added.flatMap(({ position, body }) => [position, body]),
  ];
}

export function redisGroups(run: Run): Groups {
  return {
    async open(space, key, holder) {
      const reply = await run(OPEN, [space, key, holder]);
      return reply === 0 ? 'busy' : toRecord(reply);
    },
    close: async (space, key, holder, change) =>
      isYes(await run(CLOSE, [space, key, holder, ...changeArguments(change)])),
    find: async (space, key) => toRecord(await run(FIND, [space, key])),
    members: async (space, key) =>
      pairs((await run(MEMBERS, [space, key])) as Buffer[])
        .map(([position, body]) => ({ position: Number(String(position)), body: String(body) }))
        .sort((a, b) => a.position - b.position),
    list: async (space, after, limit) =>
      ((await run(LIST, [space, after, limit])) as Reply[]).flatMap((each) => toRecord(each) ?? []),
    deadlines: async (space, owner, empty, limit) =>
      pairs((await run(DEADLINES, [space, owner, Number(empty), limit])) as Buffer[]).map(([key, time]) => ({
        key: String(key),
        deadline: Number(String(time)),
      })),
    async count(space) {
      const [groups, messages] = (await run(COUNT, [space])) as [number, number];
      return { groups, messages };
    },
  };
}
