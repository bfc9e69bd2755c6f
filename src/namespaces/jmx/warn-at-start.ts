import type { BuildContext } from '../../config/build-context.js';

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
