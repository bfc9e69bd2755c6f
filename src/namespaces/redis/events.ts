import { IntegrationEvent } from '../../messaging/events.js';

export class RedisIntegrationEvent extends IntegrationEvent {}

/** A queue's listener could not reach its server. */
export class RedisExceptionEvent extends RedisIntegrationEvent {}
