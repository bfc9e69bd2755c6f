// What the adapters know of the bean that an object name means, before the context runs.
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { ObjectName } from '../../container/build/mbeans/object-name.js';

/** Java's component scan would have made the bean. Here a module becomes one when it is named, as the key `name` does. */
export function needNamedBean(definition: Definition): void {
  const given = [definition.parsed('object-name')].flat()[0];
  const name = given instanceof ObjectName ? given.getKeyProperty('name') : null;
  if (name === null || !/^[\w$]+$/.test(name)) return;
  const need = { kind: 'bean', name, late: true, optional: true, orModule: true } as const;
  definition.need(need, definition.at('object-name'), 'object-name');
}

/** Every bean is registered by the start, so a wrong name is told of then. As in Spring, only its use fails. */
export function warnAtStart({ runtime, definition }: BuildContext, look: () => unknown): void {
  void runtime.started.then(() => {
    try {
      look();
    } catch (error) {
      runtime.log.warn({}, `${definition.label}: ${(error as Error).message}`);
    }
  });
}
