// The way in for the command line, which loads this only for --trace or for spans.
import path from 'node:path';
import type { Log } from '../../messaging/log.js';
import { Agent } from '../agent.js';
import { showTraces } from './terminal.js';
import { traceText } from './text.js';

export interface TracingOptions {
  readonly files: readonly string[];
  /** As text on standard error, or as records of the log. */
  readonly shows: 'text' | 'json' | undefined;
  readonly spans: boolean;
  readonly worker: number | undefined;
}

export interface RunningTracing {
  readonly agent: Agent;
  /** Shows and sends what is left. */
  close(): Promise<void>;
}

/** @param operated The agent of the admin port, if there is one. */
export async function startTracing(options: TracingOptions, log: Log, operated?: Agent): Promise<RunningTracing> {
  const { files, shows, spans, worker } = options;
  const agent = operated ?? new Agent(log, () => Promise.resolve(), worker);
  const service = path.parse(files[0] ?? '').name;
  const stopSpans = spans ? await (await import('./open-telemetry.js')).startSpans(agent, service) : undefined;
  const stopShowing =
    shows &&
    showTraces(agent, (trace, only) => {
      const record = { level: 'info', time: new Date().toISOString(), trace, msg: `Trace: ${trace.outcome}` };
      // Not through the log, whose level would hide what was asked for.
      process.stderr.write(shows === 'json' ? `${JSON.stringify(record)}\n` : traceText(trace, only));
    });
  return { agent, close: async () => (stopShowing?.(), stopSpans?.()) };
}
