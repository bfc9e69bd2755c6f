import {
  type GraphNode,
  type IntegrationGraph,
  integrationGraph,
  type TimerStats,
} from '../../container/build/integration-graph.js';
import { sumOfStats } from '../meters.js';
import type { Route } from '../route.js';

function addUp(own: GraphNode, others: readonly GraphNode[]): GraphNode {
  const all = [own, ...others];
  const timers = (which: 'successes' | 'failures'): TimerStats =>
    sumOfStats(all.flatMap((each) => each.sendTimers?.[which] ?? []));
  const counts = (which: 'successes' | 'failures'): number =>
    all.reduce((sum, each) => sum + (each.receiveCounters?.[which] ?? 0), 0);
  return {
    ...own,
    ...(own.sendTimers && { sendTimers: { successes: timers('successes'), failures: timers('failures') } }),
    ...(own.receiveCounters && { receiveCounters: { successes: counts('successes'), failures: counts('failures') } }),
  };
}

export const graphRoute: Route<IntegrationGraph> = {
  route: 'GET /graph',
  patience: 5000,
  run({ view }) {
    const { blueprint, runtime } = view.context;
    return integrationGraph({ ...blueprint, runtime, graph: view.graph, idOf: (node) => view.idOf(node) });
  },
  merge([graph, ...rest]) {
    const others = rest.map(({ nodes }) => new Map(nodes.map((node) => [node.name, node])));
    const nodes = graph?.nodes.map((node) =>
      addUp(
        node,
        others.flatMap((byName) => byName.get(node.name) ?? []),
      ),
    );
    return { ...graph, nodes };
  },
};
