// Where the stores keep what in Redis. Stored data outlives this code: see docs/stores.md before changing any of it.
import type { Argument, Reply } from '../connection.js';
import { type RedisServer, Script } from '../server.js';

/** Runs a script on the keys of one region. */
export type Run = (script: Script, args?: readonly Argument[]) => Promise<Reply>;

/** In braces, the region would put all its keys on one node of a cluster. */
export function prefixOf(region: string): string {
  return `si-run:{${region.replace(/[%{}]/g, encodeURIComponent)}}:`;
}

export function runner(server: RedisServer, prefix: string): Run {
  return (script, args) => server.run(script, [prefix], args);
}

// No name has a space in it, so one can part two names.
const SHARED = `local P, call = KEYS[1], redis.call
local function hold(holder, what)
  call('SADD', P .. 'held:' .. holder, what)
  call('SADD', P .. 'holders', holder)
end
local function letGo(holder, what)
  call('SREM', P .. 'held:' .. holder, what)
  if call('EXISTS', P .. 'held:' .. holder) == 0 then call('SREM', P .. 'holders', holder) end
end
local function wait(id)
  local queue, priority, due = unpack(call('HMGET', P .. 'entry:' .. id, 'queue', 'priority', 'due'))
  if due == '0' then call('ZADD', P .. 'ready:' .. queue, 0 - priority, id)
  else call('ZADD', P .. 'timed:' .. queue, due, id) end
end
local function unclaim(queue, holder, id)
  call('HDEL', P .. 'entry:' .. id, 'holder')
  call('SREM', P .. 'claimed:' .. queue, id)
  letGo(holder, 'entry ' .. id)
end`;

export const lua = (body: string): Script => new Script(`${SHARED}\n${body}`);

export const textOf = (reply: Reply | undefined): string | undefined => reply?.toString();

export const isYes = (reply: Reply): boolean => reply === 1;
