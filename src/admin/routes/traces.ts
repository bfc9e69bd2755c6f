// Following messages.
import type { Agent } from '../agent.js';
import type { Trace, TraceSummary, TracingRequest } from '../api.js';
import { type Call, first, Refusal, route, type Route } from '../route.js';
import { Recorder } from '../tracing/recorder.js';
import { OUTCOMES } from '../tracing/text.js';
import type { TraceRecord } from '../tracing/trace.js';
import { bodyOf, pageOf, wholeNumber } from './input.js';

/** It slows every message, so it does not stay on for being forgotten. */
const DEFAULT_SECONDS = 900;

function requestOf(agent: Agent, call: Call): TracingRequest {
  const { on, node, contains, seconds = DEFAULT_SECONDS, ...rest } = bodyOf(call);
  const [unknown] = Object.keys(rest);
  if (unknown !== undefined) throw new Refusal(400, `"${unknown}" is not one of on, node, contains and seconds`);
  if (typeof on !== 'boolean') throw new Refusal(400, '"on" must be true or false');
  const text = (name: string, value: unknown): string | undefined => {
    if (value == null || typeof value === 'string') return value || undefined;
    throw new Refusal(400, `"${name}" must be text`);
  };
  const name = text('node', node);
  return {
    on,
    node: name && agent.view.idOf(agent.view.node(name)),
    contains: text('contains', contains),
    seconds: wholeNumber('seconds', seconds, 1, 86_400),
  };
}

function fits(record: TraceRecord, { query: { messageId, node, outcome } }: Call): boolean {
  const { steps } = record;
  if (messageId !== undefined && !steps.some(({ message }) => message.id === messageId)) return false;
  if (node !== undefined && !steps.some((step) => step.node === node)) return false;
  return outcome === undefined || record.outcome === outcome;
}

export const traceRoutes: readonly Route[] = [
  route('GET /api/tracing', { run: (agent) => Recorder.of(agent).state }),
  route('PUT /api/tracing', {
    run(agent, call) {
      const recorder = Recorder.of(agent);
      recorder.set(requestOf(agent, call));
      agent.log.info({}, recorder.state.on ? 'Following messages' : 'No longer following messages');
      return recorder.state;
    },
    merge: first,
  }),
  route<'GET /api/traces', TraceSummary[]>('GET /api/traces', {
    run: (agent, call) =>
      [...Recorder.of(agent).traces].filter((each) => fits(each, call)).map((each) => each.summary(agent.worker)),
    merge(parts, call) {
      const { offset, limit } = pageOf(call);
      const { outcome } = call.query;
      if (outcome !== undefined && !Object.hasOwn(OUTCOMES, outcome)) {
        throw new Refusal(400, `"outcome" must be one of ${Object.keys(OUTCOMES).join(', ')}`);
      }
      const all = parts.flat().reverse();
      return { total: all.length, items: all.sort((a, b) => b.startedAt - a.startedAt).slice(offset, offset + limit) };
    },
  }),
  route<'GET /api/traces/:id', Trace[]>('GET /api/traces/:id', {
    run: (agent, { params }) =>
      [...Recorder.of(agent).traces].filter(({ id }) => id === params.id).map((each) => each.whole(agent.worker)),
    merge(parts, { params }) {
      const [found] = parts.flat();
      if (found === undefined) throw new Refusal(404, `There is no trace "${params.id}"; only the latest are kept`);
      return found;
    },
  }),
  route('DELETE /api/traces', {
    run: (agent) => (Recorder.of(agent).clear(), { deleted: true as const }),
    merge: first,
  }),
];
