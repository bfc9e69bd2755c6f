import { MessageGroupStore } from '../../../../src/stores/group-store.ts';
import { MessageGroup } from '../../../../src/stores/message-group.ts';
import { start } from '../../../support/context.js';
import { ManualClock } from '../../../../src/testing/manual-clock.ts';

export const part = (correlationId, sequenceNumber, sequenceSize) => ({ correlationId, sequenceNumber, sequenceSize });

const QUEUES = '<int:channel id="out"><int:queue/></int:channel><int:channel id="discards"><int:queue/></int:channel>';

/** Starts a context with the queues `out` and `discards`, a manual clock, and the test's own objects as beans. */
export async function startWith(xml, beans = {}, clock = new ManualClock()) {
  globalThis.groupingBeans = beans;
  const declared = Object.keys(beans).map(
    (id) => `<bean id="${id}" class="Given"><constructor-arg value="${id}"/></bean>`,
  );
  const files = { 'Given.js': 'export class Given { constructor(id) { return globalThis.groupingBeans[id]; } }' };
  return { ...(await start(`${xml}\n${QUEUES}${declared.join('')}`, { files, clock })), clock };
}

export function seeded(seed) {
  let state = seed;
  return (below) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

const copy = (group) =>
  Object.assign(new MessageGroup(group.key, group.groupId, group.owner, group.timestamp), group, {
    messages: [...group.messages],
  });

/** Behaves as a database does: every operation waits, and a change counts only once it is written. */
export class RemoteStore extends MessageGroupStore {
  rows = new Map();
  pause = () => Promise.resolve();

  constructor(clock) {
    super('remote', clock);
  }

  async find(key) {
    const found = this.rows.has(key) ? copy(this.rows.get(key)) : undefined;
    await this.pause();
    return found;
  }

  async list() {
    await this.pause();
    return [...this.rows.values()].map(copy);
  }

  add(group, message) {
    group.append(message);
    return this.update(group);
  }

  async update(group, dropped) {
    if (dropped !== undefined) group.drop(dropped);
    await this.pause();
    this.rows.set(group.key, copy(group));
  }

  async remove(group) {
    await this.pause();
    this.rows.delete(group.key);
  }

  volatileGroups() {
    return [];
  }
}
