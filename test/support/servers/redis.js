// Redis for tests: keys of their own on the shared server, or a server of their own.
import { randomUUID } from 'node:crypto';
import { Redis } from 'ioredis';
import { folderWith } from '../files.js';
import { needs, needsShared, program } from './needs.js';
import { freePort, serverProcess } from './process.js';

export const LETTUCE = 'org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory';

/** @param more Attributes, such as `p:password="…"`. */
export const redisFactory = (port, more = '', host = '127.0.0.1') =>
  `<bean id="redisConnectionFactory" class="${LETTUCE}" p:hostName="${host}" p:port="${port}" ${more}/>`;

export function redisClient(port, options) {
  return new Redis({ host: '127.0.0.1', port, retryStrategy: () => 20, maxRetriesPerRequest: null, ...options }).on(
    'error',
    () => undefined,
  );
}

/** Call inside a `describe`. Every key with a name from `key()` in it is deleted afterwards. */
export function sharedRedis() {
  const url = needsShared('REDIS');
  const mark = `test-${randomUUID()}`;
  let count = 0;
  const redis = {
    host: url.hostname,
    port: Number(url.port),
    factory: redisFactory(url.port, '', url.hostname),
    key: () => `${mark}-${++count}`,
  };
  before(() => void (redis.client = redisClient(redis.port, { host: url.hostname })));
  after(async () => {
    if (redis.client === undefined) return;
    for await (const keys of redis.client.scanBufferStream({ match: `*${mark}*`, count: 1000 })) {
      if (keys.length > 0) await redis.client.del(keys);
    }
    redis.client.disconnect();
  });
  return redis;
}

export const needsRedisProgram = () => needs('redis-server', () => program('redis-server'));

/** A server that has each write in its file before it answers, so a kill loses none. `argsFor(port)` gives more settings. */
export async function ownRedis(argsFor = () => []) {
  const port = await freePort();
  const files = ['--dir', folderWith(), '--save', '', '--appendonly', 'yes', '--appendfsync', 'no'];
  const args = ['--bind', '127.0.0.1', '--port', String(port), ...files, ...argsFor(port).map(String)];
  return serverProcess(program('redis-server'), args, { port }).start();
}
