// What the control bus has started or stopped stays so across a reload.
import type { BuildContext } from '../../config/build-context.js';
import type { Managed, Switch } from '../../messaging/managed.js';

/** Gives whether the component is to start with its context. An edit of `auto-startup` wins over an earlier command. */
export function keepRunningState(component: Managed, context: BuildContext): () => boolean {
  // A shared socket is managed by whichever element asks for it first, and must not be taken for that element.
  const what = component.timing.stage === 'socket' ? 'socket' : component.constructor.name;
  const carried = context.carry(`running ${what}`, () => ({ component }));
  const isAutomatic = ({ timing }: Managed): boolean => timing.autoStartup !== false;
  const isWanted = (): boolean => {
    const before = carried.state.component;
    // What ran because this process led a role must not go on without that leadership.
    const isAlike = isAutomatic(before) === isAutomatic(component) && before.electedAs === component.electedAs;
    const follows = before !== component && isAlike;
    return follows ? before.isRunning() : isAutomatic(component);
  };
  let atStart: boolean | undefined;
  let atTakeOver: boolean | undefined;
  carried.onTakeOver(
    () => {
      carried.state.component = component;
      // A command came while this version was starting.
      if (atTakeOver !== atStart) context.runtime.detach(() => (atTakeOver ? component.start() : component.stop()));
    },
    () => (atTakeOver = isWanted()),
  );
  return () => (atStart = isWanted());
}

export function keepSwitch(bean: Switch, context: BuildContext): void {
  const carried = context.carry('switch', () => ({ bean }));
  carried.onTakeOver(() => {
    if (!carried.state.bean.isRunning()) bean.stop();
    carried.state.bean = bean;
  });
}
