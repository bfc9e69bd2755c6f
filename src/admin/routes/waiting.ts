// Queues, delayers and open groups.
import type { Agent } from '../agent.js';
import type { Listing, QueueRow } from '../api.js';
import { type Figures, holdingOf } from '../holdings.js';
import { type Call, Refusal, route, type Route } from '../route.js';
import { pageOf } from './input.js';

/** How far into a list in memory a request may go under --workers, where each gives all up to there. */
const DEEPEST = 5000;

/** Each worker has its own memory, and all see the same store. */
export function addFigures<T extends Figures>(sum: T, more: T): T {
  if (sum.persistent) return sum;
  const add = (name: 'waiting' | 'capacity' | 'groups'): number | undefined =>
    sum[name] === undefined ? undefined : sum[name] + (more[name] ?? 0);
  return { ...sum, waiting: add('waiting'), capacity: add('capacity'), groups: add('groups') };
}

export function queueRows(agent: Agent): Promise<QueueRow[]> {
  const holdings = [...agent.view.nodes].map(([id, node]) => ({ id, holding: holdingOf(node, agent) }));
  return Promise.all(
    holdings.flatMap(({ id, holding }) =>
      holding === undefined
        ? []
        : Promise.all([holding.figures(), holding.oldest()]).then(([figures, oldest]) => ({
            id,
            kind: holding.kind,
            ...figures,
            oldest,
          })),
    ),
  );
}

function mergeRows(parts: readonly QueueRow[][]): QueueRow[] {
  const rows = new Map<string, QueueRow>();
  for (const row of parts.flat()) {
    const sum = rows.get(row.id);
    const oldest = (sum?.oldest ?? Infinity) < (row.oldest ?? Infinity) ? sum?.oldest : row.oldest;
    rows.set(row.id, sum === undefined ? row : { ...addFigures(sum, row), oldest });
  }
  return [...rows.values()];
}

interface Part extends Listing<object> {
  /** Whether it is one worker's share, from the start of the list. */
  readonly isShare: boolean;
}

const listing = (what: 'messages' | 'groups'): Route<Part> => ({
  route: `GET /api/nodes/:id/${what}`,
  async run(agent, call): Promise<Part> {
    const { view, worker } = agent;
    const holding = holdingOf(view.node(call.params.id as string), agent);
    if (holding?.[what] === undefined) throw new Refusal(409, `"${call.params.id}" keeps no ${what}`);
    const page = pageOf(call);
    const isShare = worker !== undefined && !(await holding.figures()).persistent;
    if (!isShare) return { ...(await holding[what](page)), isShare };
    if (page.offset > DEEPEST) throw new Refusal(400, `With workers, "offset" can be at most ${DEEPEST}`);
    const { total, items } = await holding[what]({ offset: 0, limit: page.offset + page.limit });
    return { total, items: items.map((item) => ({ ...item, worker })), isShare };
  },
  merge(parts, call: Call): Listing<object> {
    const { total, items, isShare } = parts[0] as Part;
    if (!isShare) return { total, items };
    const { offset, limit } = pageOf(call);
    return {
      total: parts.reduce((sum, part) => sum + part.total, 0),
      items: parts.flatMap((part) => part.items).slice(offset, offset + limit),
    };
  },
});

export const waitingRoutes: readonly Route[] = [
  route('GET /api/queues', { run: queueRows, merge: (parts) => ({ queues: mergeRows(parts) }) }),
  listing('messages'),
  listing('groups'),
];
