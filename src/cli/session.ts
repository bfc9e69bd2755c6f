// A context as a process: its log, its signals, and its exit status.
import { type Diagnostic, formatDiagnostic } from '../config/diagnostics.js';
import type { Agent } from '../admin/agent.js';
import type { RunningTracing } from '../admin/tracing/index.js';
import { Versions } from '../container/reload/versions.js';
import type { Log } from '../messaging/log.js';
import { createLog } from './log.js';
import { loadOptions, type RunFlags } from './options.js';
import { tracingFor } from './tracing.js';

/**
 * Starts the context, runs `body`, and stops the context when `body` ends or a signal comes.
 * @param body Says whether all went well.
 * @param operate Lets an operator in, before anything is loaded.
 * @returns The exit status.
 */
export async function withContext(
  files: readonly string[],
  flags: RunFlags & { readonly untilIdle?: boolean },
  body: (versions: Versions, log: Log) => Promise<boolean>,
  operate?: (log: Log) => Promise<Agent | undefined>,
): Promise<number> {
  const log = createLog(flags.logLevel, flags.logFormat, flags.worker);
  // Nothing else may keep the process alive: a context of direct channels has no socket and no timer.
  const keepAlive = setInterval(() => undefined, 2 ** 30);
  const stray = survive(log);
  let signalled = false;
  const interrupted = interruption(log).then(() => (signalled = true));
  // The first worker has shown the warnings.
  const shown = ({ severity }: Diagnostic): boolean => severity === 'error' || (flags.worker ?? 1) === 1;
  const report = (diagnostics: readonly Diagnostic[]): void => {
    for (const diagnostic of diagnostics.filter(shown)) console.error(formatDiagnostic(diagnostic));
  };
  let tracing: RunningTracing | undefined;
  try {
    const operated = await operate?.(log);
    tracing = await tracingFor(files, flags, log, operated);
    const agent = operated ?? tracing?.agent;
    const versions = await Versions.load(files, {
      ...flags,
      ...loadOptions(flags),
      log,
      report,
      prepare: agent?.prepare,
    });
    if (!signalled) await versions.current.start();
    agent?.serve(versions);
    if (!signalled) log.info({ milliseconds: Math.round(performance.now()) }, 'Started');
    const succeeded = signalled || (await Promise.race([body(versions, log), interrupted]));
    const { abandoned, failed, orderly } = await versions.stop();
    log.info({ failed: versions.failed, abandoned }, 'Stopped');
    // A batch answers for all of its failures, however it ends; a service that is told to stop, only for those of the stop.
    const earlier = flags.untilIdle ? versions.failed + stray.count : signalled ? 0 : stray.count;
    return succeeded && orderly && abandoned + failed + earlier === 0 ? 0 : 1;
  } finally {
    await tracing?.close();
    clearInterval(keepAlive);
  }
}

/** A handler may throw from a timer, or leave a promise rejected. That is its own failure, not the process's. */
function survive(log: Log): { count: number } {
  const stray = { count: 0 };
  const note = (thrown: unknown): void => {
    stray.count++;
    const { message, stack } = thrown instanceof Error ? thrown : { message: String(thrown), stack: undefined };
    log.error({ stack }, `An error was thrown outside any flow: ${message}`);
  };
  process.on('uncaughtException', note).on('unhandledRejection', note);
  return stray;
}

/** A terminal and `npm run` may each pass on one Ctrl-C; a repeat this soon is that echo, not impatience. */
const ECHO_MILLISECONDS = 500;

function interruption(log: Log): Promise<void> {
  return new Promise((resolve) => {
    let first: number | undefined;
    const onSignal = (signal: string): void => {
      if (first === undefined) {
        first = Date.now();
        log.info({ signal }, 'Stopping once the messages under way have finished; signal again to stop at once');
        resolve();
      } else if (Date.now() - first > ECHO_MILLISECONDS) {
        log.error({ signal }, 'Stopped at once; messages under way were abandoned');
        process.exit(1);
      }
    };
    process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  });
}
