import type { Runtime } from '../../messaging/runtime.js';

/**
 * Runs `wait` with a signal that aborts after so many milliseconds of the flows' clock; negative is never.
 * @param sooner Aborts it early.
 */
export async function within<T>(
  milliseconds: number,
  { clock }: Runtime,
  wait: (late: AbortSignal) => Promise<T>,
  sooner?: AbortSignal,
): Promise<T> {
  const late = new AbortController();
  const abort = (): void => late.abort(TIMED_OUT);
  const cancel = milliseconds < 0 ? undefined : clock.schedule(milliseconds, abort);
  if (sooner?.aborted) abort();
  sooner?.addEventListener('abort', abort);
  try {
    return await wait(late.signal);
  } finally {
    cancel?.();
    sooner?.removeEventListener('abort', abort);
  }
}

/** With no reason of its own, each abort would make an error, stack and all. */
const TIMED_OUT = 'timed out';
