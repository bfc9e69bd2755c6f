// A group as a stored record. See "The stored format" in docs/stores.md.
import { randomBytes } from 'node:crypto';
import { MessageGroup } from '../message-group.js';
import type { Codec } from '../serialization.js';
import type { GroupRecord, GroupState } from './backend.js';
import { storedName } from './names.js';

interface Body {
  readonly key: string;
  readonly groupId: unknown;
  readonly owner: string;
  readonly complete: boolean;
  readonly lastReleased: number;
  readonly condition: unknown;
  readonly failures: number;
  /** New at each write, so that a process can tell that its copy is still good. */
  readonly stamp: string;
}

export function writeGroup(group: MessageGroup, owner: string, codec: Codec): GroupState {
  const { key, groupId, complete, condition, failures, deadline } = group;
  const lastReleased = group.lastReleasedMessageSequenceNumber;
  const stamp = randomBytes(9).toString('base64url');
  const body: Body = { key, groupId, owner, complete, lastReleased, condition, failures, stamp };
  return {
    owner: storedName(owner),
    size: group.size(),
    created: group.timestamp,
    modified: group.lastModified,
    deadline: deadline === undefined ? undefined : Math.min(Math.ceil(deadline), Number.MAX_SAFE_INTEGER),
    body: codec.toText(body),
  };
}

/** Without its messages. */
export function readGroup(record: GroupRecord, codec: Codec): MessageGroup {
  const body = codec.fromText(record.body) as Body;
  const group = new MessageGroup(body.key, body.groupId, body.owner, record.created);
  group.lastModified = record.modified;
  group.deadline = record.deadline;
  group.complete = body.complete;
  group.lastReleasedMessageSequenceNumber = body.lastReleased;
  group.condition = body.condition;
  group.failures = body.failures;
  return group;
}
