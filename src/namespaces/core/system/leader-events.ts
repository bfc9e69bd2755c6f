import { JavaType } from '../../../expression/index.js';
import { ApplicationEvent } from '../../../messaging/events.js';

/** What a candidate and the listeners are given. */
export interface LeaderContext {
  isLeader(): boolean;
  /** Gives up the leadership, and stands again a little later. */
  yield(): void;
  getRole(): string;
}

class AbstractLeaderEvent extends ApplicationEvent {
  readonly role: string;

  constructor(
    source: unknown,
    readonly context: LeaderContext,
  ) {
    super(source);
    this.role = context.getRole();
  }
}

export class OnGrantedEvent extends AbstractLeaderEvent {}
export class OnRevokedEvent extends AbstractLeaderEvent {}
export class OnFailedToAcquireMutexEvent extends AbstractLeaderEvent {}

export const leaderEventTypes = Object.entries({
  AbstractLeaderEvent,
  OnGrantedEvent,
  OnRevokedEvent,
  OnFailedToAcquireMutexEvent,
}).map(([name, Class]) => JavaType.of(`org.springframework.integration.leader.event.${name}`, Class));
