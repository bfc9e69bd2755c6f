import type { Agent } from '../admin/agent.js';
import type { RunningTracing } from '../admin/tracing/index.js';
import type { Log } from '../messaging/log.js';
import type { RunFlags } from './options.js';

/** Whether the environment says where spans are to go. */
function wantsSpans(): boolean {
  const read = (name: string): string => process.env[`OTEL_${name}`]?.trim().toLowerCase() ?? '';
  if (read('SDK_DISABLED') === 'true' || read('TRACES_EXPORTER') === 'none') return false;
  return ['TRACES_EXPORTER', 'EXPORTER_OTLP_TRACES_ENDPOINT', 'EXPORTER_OTLP_ENDPOINT'].some(read);
}

/** Loads nothing unless --trace or the environment asks. */
export async function tracingFor(
  files: readonly string[],
  { trace, logFormat, worker }: RunFlags,
  log: Log,
  operated: Agent | undefined,
): Promise<RunningTracing | undefined> {
  const spans = wantsSpans();
  if (!trace && !spans) return undefined;
  const shows = trace ? (logFormat === 'json' ? 'json' : 'text') : undefined;
  return (await import('../admin/tracing/index.js')).startTracing({ files, shows, spans, worker }, log, operated);
}
