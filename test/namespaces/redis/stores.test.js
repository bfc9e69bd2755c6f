import { redisBackend } from '../../../src/namespaces/redis/stores/backend.ts';
import { start } from '../../support/context.js';
import { sharedRedis } from '../../support/servers/redis.js';
import { backendContract } from '../../stores/contract/backend.js';

describe('the stores on Redis', () => {
  const redis = sharedRedis();

  describe('as a backend', () => {
    backendContract(async () => {
      const flow = await start(redis.factory);
      return redisBackend(await flow.bean('redisConnectionFactory'), redis.key(), flow.runtime.log);
    });
  });
});
