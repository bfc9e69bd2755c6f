// The flow, its live figures, and what can be seen of one node or done to it.
import type { Node } from '../../config/graph/graph.js';
import type { Agent } from '../agent.js';
import type { Live, NodeDetail, NodeLive } from '../api.js';
import { describeNode } from '../detail.js';
import { holdingOf } from '../holdings.js';
import { type Call, first, Refusal, route, type Route } from '../route.js';
import { errorText } from '../show.js';
import { addFigures } from './waiting.js';

const MOST_ERRORS = 10;
const COUNTS = ['count', 'active', 'failed', 'errors', 'milliseconds'] as const;

const versionOf = ({ versions }: Agent): number => versions.reloads.succeeded + 1;

async function liveOf(id: string, node: Node, agent: Agent): Promise<NodeLive> {
  const counts = { count: 0, active: 0, failed: 0, errors: 0, milliseconds: 0 };
  for (const { begun, active, errors, successes, failures } of agent.meters.of(id).values()) {
    counts.count += begun;
    counts.errors += errors;
    counts.active += active;
    for (const timer of [successes, ...failures.values()]) {
      counts.milliseconds += timer.total;
      if (timer !== successes) counts.failed += timer.count;
    }
  }
  return { ...counts, running: agent.view.managedOf(node)?.isRunning(), ...(await holdingOf(node, agent)?.figures()) };
}

async function live(agent: Agent): Promise<Live> {
  const [time, version] = [Date.now(), versionOf(agent)];
  const entries = [...agent.view.nodes].map(async ([id, node]) => [id, await liveOf(id, node, agent)] as const);
  return { time, version, nodes: Object.fromEntries(await Promise.all(entries)) };
}

function mergeLive(parts: readonly Live[]): Live {
  const nodes = new Map<string, NodeLive>();
  for (const [id, more] of parts.flatMap((part) => Object.entries(part.nodes))) {
    const sum = nodes.get(id);
    const counts = sum && Object.fromEntries(COUNTS.map((name) => [name, sum[name] + more[name]]));
    nodes.set(
      id,
      sum === undefined ? more : { ...addFigures(sum, more), ...counts, running: sum.running || more.running },
    );
  }
  return { ...(parts[0] as Live), nodes: Object.fromEntries(nodes) };
}

function detail(agent: Agent, { params }: Call): NodeDetail {
  const { view, worker } = agent;
  const node = view.node(params.id as string);
  const id = view.idOf(node);
  const holding = holdingOf(node, agent);
  const switches = view.managedOf(node);
  const offers = { start: switches, stop: switches, ...holding, send: view.channelOf(node) };
  return {
    id,
    ...describeNode(node, view.context.blueprint.placeholders),
    errors: [...agent.meters.of(id).values()].flatMap(({ recent }) => recent.map((each) => ({ ...each, worker }))),
    offers: (['start', 'stop', 'messages', 'groups', 'send'] as const).filter((name) => offers[name] !== undefined),
  };
}

const switching = (verb: 'start' | 'stop'): Route =>
  route(`POST /api/nodes/:id/${verb}`, {
    lasting: true,
    async run(agent, { params }) {
      await agent.started;
      agent.requireRunning();
      const { view, log } = agent;
      const node = view.node(params.id as string);
      // The id of an adapter with no channel names the channel that it makes.
      const adapter = view.nodes.get(`${params.id}.adapter`);
      const managed = view.managedOf(node) ?? (adapter && view.managedOf(adapter));
      if (managed === undefined) {
        const hint = node.chain === undefined ? '' : `; it runs with its chain, "${view.idOf(node.chain)}"`;
        throw new Refusal(409, `"${params.id}" is not something that starts and stops${hint}`);
      }
      log.info({}, `An operator asked ${managed.label} to ${verb}`);
      try {
        await managed[verb]();
      } catch (error) {
        throw new Refusal(409, `${managed.label} failed to ${verb}: ${errorText(error)}`);
      }
      return { running: managed.isRunning() };
    },
    merge: first,
  });

export const nodeRoutes: readonly Route[] = [
  route('GET /api/flow', { run: (agent) => ({ version: versionOf(agent), ...agent.view.flow }) }),
  route('GET /api/live', { patience: 5000, run: live, merge: mergeLive }),
  route('GET /api/nodes/:id', {
    patience: 5000,
    run: detail,
    merge: (parts) => ({
      ...first(parts),
      errors: parts
        .flatMap(({ errors }) => errors)
        .sort((a, b) => b.time - a.time)
        .slice(0, MOST_ERRORS),
    }),
  }),
  switching('start'),
  switching('stop'),
];
