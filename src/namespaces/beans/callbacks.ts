// The methods of a bean that the container calls: init, destroy, start and stop.
import type { BuildContext } from '../../config/build-context.js';
import { hasMethod, type Method, namedMethod, reserveMethod } from '../../container/build/methods.js';
import { Managed } from '../../messaging/managed.js';

type Attribute = 'init-method' | 'destroy-method';

/** A name that ends in `?` comes from a default of `<beans>`, and need not exist. */
export function callback(
  bean: unknown,
  attribute: Attribute,
  written: string | undefined,
  context: BuildContext,
): Method | undefined {
  if (written === undefined) return undefined;
  const bare = written.replace(/\?$/, '');
  const name = bare === '(inferred)' ? ['close', 'shutdown'].find((each) => hasMethod(bean, each)) : bare;
  if (name === undefined || (bare !== written && !hasMethod(bean, name))) return undefined;
  const method = namedMethod(bean, name, context.definition.at(attribute));
  if (Object(bean) === bean) reserveMethod(bean as object, name);
  return method;
}

/** A bean with `start()` and `stop()` is started and stopped with the context, by its `phase` and `autoStartup`. */
export function manageBean(bean: unknown, alreadyCalled: readonly (string | undefined)[], context: BuildContext): void {
  if (bean instanceof Managed || !hasMethod(bean, 'start') || !hasMethod(bean, 'stop')) return;
  if (alreadyCalled.some((name) => /^(start|stop)\??$/.test(name ?? ''))) return;
  for (const name of ['start', 'stop', 'handOver', 'isRunning', 'getPhase', 'isAutoStartup']) reserveMethod(bean, name);
  const members = bean as Record<string, unknown>;
  const read = (field: string, getter: string): unknown =>
    typeof members[getter] === 'function' ? namedMethod(bean, getter)() : members[field];
  const phase = Number(read('phase', 'getPhase') ?? 0);
  const autoStartup = String(read('autoStartup', 'isAutoStartup')) !== 'false';
  // Only these: a bean's own "flush" or "drain" is a handler's method, not the container's to call.
  const [start, stop] = [namedMethod(bean, 'start'), namedMethod(bean, 'stop')];
  const handOver = typeof members.handOver === 'function' ? namedMethod(bean, 'handOver') : undefined;
  const component = { bean, start, stop, handOver };
  context.manage(new Managed(context.definition.label, { stage: 'service', phase, autoStartup }, component));
}
