// Health, status, reload and the log level.
import { diagnosticToJson, formatDiagnostic } from '../../config/diagnostics.js';
import type { Reload } from '../../container/reload/versions.js';
import { LOG_LEVELS, type LogLevel } from '../../messaging/log.js';
import type { Agent } from '../agent.js';
import type { Connection, Health, ReloadResult, Status } from '../api.js';
import { first, type Processes, Refusal, Reply, route, type Route } from '../route.js';
import { errorText } from '../show.js';
import { deadLetterCount } from './dead-letters.js';
import { bodyOf } from './input.js';

export type Vitals = Pick<Health, 'state' | 'connections'>;

/** A probe waits a second by default, and one busy worker must not fail it. */
const PROBE_PATIENCE = 800;

export function vitals(agent: Agent): Vitals {
  const { state } = agent;
  const links = state === 'starting' ? [] : [...agent.versions.current.runtime.links];
  return { state, connections: links.map(({ label, problem }) => ({ label, problem })) };
}

export function health(parts: readonly Vitals[], { wanted, isStopping }: Processes): Health {
  const running = parts.filter(({ state }) => state === 'running').length;
  const isDraining = isStopping || (running === 0 && parts.some(({ state }) => state === 'draining'));
  const state = isDraining ? 'draining' : running > 0 ? 'running' : 'starting';
  const byLabel = new Map<string, Connection>();
  for (const each of parts.flatMap(({ connections }) => connections)) {
    if (byLabel.get(each.label)?.problem === undefined) byLabel.set(each.label, each);
  }
  const connections = [...byLabel.values()];
  const isBroken = connections.some(({ problem }) => problem !== undefined);
  const status = state !== 'running' ? 'OUT_OF_SERVICE' : isBroken ? 'DOWN' : 'UP';
  return { status, state, connections, workers: wanted === undefined ? undefined : { wanted, running } };
}

function reloadResult({ diagnostics, error, ...rest }: Reload): ReloadResult {
  return {
    ...rest,
    diagnostics: diagnostics.map(
      (each) => ({ ...diagnosticToJson(each), text: formatDiagnostic(each) }) as ReloadResult['diagnostics'][number],
    ),
    error: error === undefined ? undefined : errorText(error),
  };
}

async function status(agent: Agent): Promise<Omit<Status, 'status'>> {
  const { versions, startedAt, log } = agent;
  const { blueprint, runtime } = versions.current;
  const written = blueprint.definitions.filter(({ implied }) => !implied);
  return {
    ...vitals(agent),
    files: [...new Set(written.map(({ position }) => position.file.name))],
    startedAt,
    logLevel: log.level as LogLevel,
    inFlight: runtime.activity.inFlight,
    failed: versions.failed,
    deadLetters: await deadLetterCount(agent),
    reloads: versions.reloads,
    lastReload: versions.lastReload && reloadResult(versions.lastReload),
  };
}

const probe = (name: string, show: (whole: Health) => object): Route<Vitals> => ({
  route: name,
  patience: PROBE_PATIENCE,
  needsNoAnswer: true,
  run: vitals,
  merge(parts, _, processes) {
    const whole = health(parts, processes);
    return Reply.json(show(whole), whole.status === 'UP' ? 200 : 503);
  },
});

export const processRoutes: readonly Route[] = [
  probe('GET /health', (whole) => whole),
  { ...probe('GET /health/ready', ({ status }) => ({ status })), open: true },
  { route: 'GET /health/live', open: true, merge: () => ({ status: 'UP' }) },
  route('GET /api/status', {
    patience: 5000,
    run: status,
    merge: (parts, _, processes) => ({
      ...(parts[0] as Status),
      ...health(parts, processes),
      inFlight: parts.reduce((sum, { inFlight }) => sum + inFlight, 0),
      failed: parts.reduce((sum, { failed }) => sum + failed, 0),
    }),
  }),
  route('POST /api/reload', {
    patience: 600_000,
    admit({ isStarting }) {
      if (isStarting)
        throw new Refusal(503, 'A worker is starting, and may have read the files before the edit; try again');
    },
    // One worker is enough: its vote brings in the rest.
    async run(agent) {
      agent.requireRunning();
      const before = agent.versions.lastReload;
      await agent.reload();
      const { lastReload } = agent.versions;
      if (lastReload === undefined || lastReload === before)
        throw new Refusal(503, 'The context is starting or stopping');
      return reloadResult(lastReload);
    },
  }),
  route('PUT /api/log-level', {
    lasting: true,
    run({ log }, call) {
      const level = LOG_LEVELS.find((each) => each === bodyOf(call).level);
      if (level === undefined) throw new Refusal(400, `"level" must be one of ${LOG_LEVELS.join(', ')}`);
      log.level = level;
      log.info({}, `An operator set the log level to ${level}`);
      return { level };
    },
    merge: first,
  }),
];
