import { required, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { builtin } from '../../../config/builtin.js';
import { flag, integer } from '../../../config/kinds.js';
import { Managed } from '../../../messaging/managed.js';
import { after, type Pending } from '../../../messaging/pending.js';
import { groupStore } from '../../../stores/kinds.js';

const messageGroupStore = required(groupStore('The store whose groups it expires.'));

export const reaper = builtin('MessageGroupStoreReaper', {
  summary: 'Expires the old groups of a store each time its run() is called, as <task:scheduled> can do.',
  arguments: { messageGroupStore },
  properties: {
    messageGroupStore,
    timeout: withDefault(-1, integer('The age, in milliseconds, at which a group expires; negative is never.')),
    expireOnDestroy: flag(false, 'Expires every group at shutdown, once the flows have drained.'),
    autoStartup: flag(true, 'Whether it starts with the context. While it is stopped, run() does nothing.'),
    phase: integer('Lower phases start earlier and stop later.'),
  },
  create({ messageGroupStore: store, timeout, expireOnDestroy, autoStartup, phase }, context) {
    const { activity } = context.runtime;
    const expire = (age: number): Pending => after(activity.track(store.expireMessageGroups(age)), () => undefined);
    const component = {
      start(): void {
        if (timeout >= 0 && isScheduled(context)) store.reapers.add(component);
      },
      handOver: (): void => void store.reapers.delete(component),
      flush: (): Pending => (expireOnDestroy ? expire(0) : undefined),
      stop(): Pending {
        store.reapers.delete(component);
        if (!activity.draining) return component.flush();
      },
    };
    const managed = new Managed(context.definition.label, { stage: 'service', autoStartup, phase }, component);
    const run = (): Pending => (timeout >= 0 && managed.isRunning() ? expire(timeout) : undefined);
    return context.manage(Object.assign(managed, { run }));
  },
});

/** Only a reaper that is sure to run again may keep `--until-idle` waiting. */
function isScheduled(context: BuildContext): boolean {
  return [...context.beans()]
    .flatMap(([definition]) => definition.children('tasks'))
    .some((task) => context.definition.names.includes(task.text('ref') ?? '') && task.text('method') === 'run');
}
