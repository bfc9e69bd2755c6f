// What waits: in queues, in delayers, and in open groups.
import type { Group, Listing, QueueRow, WaitingMessage } from '../../api.js';
import { list } from '../client.js';
import { type Child, h } from '../dom.js';
import { age, counted, ranges, whole } from '../format.js';
import {
  ago,
  badge,
  empty,
  facts,
  fold,
  heading,
  iconOf,
  messageView,
  nodeLink,
  Pager,
  type Panel,
  preview,
  section,
  steadySection,
} from '../parts.js';
import { isFull, type World } from '../world.js';

/** The fullest first. */
export function queueTable(world: World, rows: readonly QueueRow[], most = Infinity): HTMLElement {
  // The list is older than the figures on the diagram, and the two should not disagree.
  const fresh = rows.map((row) => ({ ...row, ...world.live(row.id) }));
  // Rows should not change places for a message or two that are only passing through.
  const rank = ({ waiting = 0 }: QueueRow): number => Math.floor(Math.log2(1 + waiting / 4));
  const shown = fresh.sort((a, b) => rank(b) - rank(a)).slice(0, most);
  const body = shown.map((row) => {
    const { id, waiting, capacity, groups, oldest } = row;
    const limit = groups ? ` in ${counted(groups, 'group')}` : capacity !== undefined && ` of ${whole(capacity)}`;
    return h(
      'tr',
      { key: id },
      h('td', {}, h('div.row', {}, iconOf(world, id), nodeLink(world, id))),
      h(
        'td.number',
        {},
        h(isFull(row) ? 'b.warn' : 'b', {}, waiting === undefined ? 'unknown' : whole(waiting)),
        h('span.faint', {}, limit),
      ),
      h('td.number', {}, oldest === undefined || !waiting ? '–' : age(world.now - oldest)),
    );
  });
  const head = h('tr', {}, h('th', {}, 'Where'), h('th.number', {}, 'Waiting'), h('th.number', {}, 'Oldest'));
  return h('table', {}, h('thead', {}, head), h('tbody', {}, body));
}

export const queues = (): Panel => async (world) => {
  const { queues: rows } = await list('GET /api/queues');
  const kinds = [
    ['queue', 'Queue channels'],
    ['groups', 'Groups'],
    ['delayer', 'Delayers'],
  ] as const;
  const tables = kinds.map(([kind, title]) => {
    const own = rows.filter((row) => row.kind === kind);
    return own.length > 0 && section(title, queueTable(world, own));
  });
  const none = empty('Nothing can wait here', 'This context has no queue, delayer, aggregator or resequencer.');
  return { content: [heading('Queues and groups'), rows.length === 0 ? none : tables] };
};

function waitingView(world: World, { message, due, failures, worker }: WaitingMessage): HTMLElement {
  const when = due && due > world.now ? `due in ${age(due - world.now)}` : message && ago(world, message.timestamp);
  return fold(
    message?.id ?? 'unreadable',
    [preview(message), failures ? badge('bad', counted(failures, 'failure')) : undefined, h('span.when', {}, when)],
    [messageView(message), worker !== undefined && h('p.faint', {}, `In worker ${worker}`)],
  );
}

function groupView(world: World, group: Group): HTMLElement {
  const { id, size, expected, missing, created, modified, deadline, messages, worker } = group;
  const more = expected !== undefined && size + missing.length < expected ? ', …' : '';
  const parts = `${missing.length === 1 ? 'part' : 'parts'} ${ranges(missing)}${more}`;
  return fold(
    `${worker} ${id}`,
    [
      h('code.preview', {}, id),
      missing.length > 0 && badge('warn', `lacks ${parts}`),
      h('span.when', {}, expected === undefined ? counted(size, 'part') : `${whole(size)} of ${whole(expected)}`),
    ],
    [
      facts([
        ['Key', id],
        ['Missing', missing.length > 0 && parts],
        ['Begun', ago(world, created)],
        ['Last part', ago(world, modified)],
        ['Times out', deadline === undefined ? 'not scheduled' : `in ${age(deadline - world.now)}`],
        ['Worker', worker?.toString()],
      ]),
      h('h4', {}, messages.length < size ? `The first ${messages.length} parts` : 'Parts'),
      messages.map((message) => waitingView(world, { message })),
    ],
  );
}

/** Pages through what waits in a node. */
export function browser(id: string, what: 'messages' | 'groups'): (world: World) => Promise<Child> {
  const pager = new Pager();
  const steady = steadySection<Listing<WaitingMessage | Group>>(what === 'groups' ? 'Open groups' : 'Waiting messages');
  return (world) =>
    steady(
      () => list(`GET /api/nodes/:id/${what}`, { id, ...pager.query }),
      ({ total, items }) => [
        total === 0 && h('p.faint', {}, 'None.'),
        items.map((item) => ('missing' in item ? groupView(world, item) : waitingView(world, item))),
        pager.controls(total),
      ],
    );
}
