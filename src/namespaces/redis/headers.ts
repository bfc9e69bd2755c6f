import { type Expression, JavaType } from '../../expression/index.js';
import type { Message } from '../../messaging/message.js';

export const HEADERS = {
  PREFIX: 'redis_',
  KEY: 'redis_key',
  MAP_KEY: 'redis_mapKey',
  ZSET_SCORE: 'redis_zsetScore',
  ZSET_INCREMENT_SCORE: 'redis_zsetIncrementScore',
  COMMAND: 'redis_command',
  MESSAGE_SOURCE: 'redis_messageSource',
};

export const RedisHeaders = JavaType.of('org.springframework.integration.redis.support.RedisHeaders', HEADERS);

export const fromHeader =
  (name: string): Expression =>
  (message) =>
    (message as Message).header(name);
