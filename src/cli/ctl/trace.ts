// ctl trace: following messages.
import type { Tracing } from '../../admin/api.js';
import { OUTCOMES, traceText } from '../../admin/tracing/text.js';
import { type Action, listed, paragraphs } from './action.js';
import { brief, fromNow } from './table.js';

function stateText({ on, node, contains, until }: Tracing): string {
  if (!on) return 'Messages are not being followed; "si-run ctl trace on" begins.';
  const which = [contains && ` that contain "${contains}"`, node && ` from "${node}" on`].filter(Boolean).join('');
  return `Following messages${which}${until === undefined ? '' : `; this ends ${fromNow(until)}`}.`;
}

const switching =
  (on: boolean): Action =>
  async (client, _, { node, contains, seconds }) => {
    const json = await client.call('PUT /api/tracing', { body: { on, node, contains, seconds } });
    return { json, text: stateText(json) };
  };

const traces: Action = async (client, _, { outcome, message: messageId, limit, offset }) => {
  const [state, listing] = await Promise.all([
    client.call('GET /api/tracing'),
    client.call('GET /api/traces', { query: { outcome, messageId, limit, offset } }),
  ]);
  const headings = ['TRACE', 'BEGUN', 'AT', 'OUTCOME', 'STEPS', 'MS', 'WORKER', 'PAYLOAD'];
  const { json, text } = listed(listing, 'trace', headings, (each) => [
    ...[each.id, fromNow(each.startedAt), each.node, OUTCOMES[each.outcome], each.stepCount],
    ...[Math.round(each.milliseconds), each.worker, brief(each.message.payload, 50)],
  ]);
  return { json, text: paragraphs(text, stateText(state)) };
};

const trace: Action = async (client, [id = '']) => {
  const json = await client.call('GET /api/traces/:id', { params: { id } });
  return { json, text: traceText(json).trimEnd() };
};

const traceClear: Action = async (client) => ({
  json: await client.call('DELETE /api/traces'),
  text: 'The traces are forgotten.',
});

export const TRACE_COMMANDS = { traces, trace, traceOn: switching(true), traceOff: switching(false), traceClear };
