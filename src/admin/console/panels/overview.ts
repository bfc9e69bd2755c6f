// Is it healthy, and what is stuck?
import type { QueueRow } from '../../api.js';
import { hrefOf } from '../actions.js';
import { list } from '../client.js';
import { type Child, h } from '../dom.js';
import { age, baseName, counted, perSecond } from '../format.js';
import { badge, facts, type Panel, section, type Tone } from '../parts.js';
import { isFull, type World } from '../world.js';
import { queueTable } from './queues.js';

/** Milliseconds after which a queued message or an open group is pointed out. */
const LONG_WAIT = 60_000;
const MOST_CONCERNS = 8;

interface Concern {
  readonly tone: Tone;
  readonly title: string;
  readonly text: string;
  readonly href?: string;
}

/** The gravest first. */
function* concerns(world: World, queues: readonly QueueRow[]): Generator<Concern> {
  const { connections, workers, deadLetters, lastReload } = world.status;
  const at = (id: string, tone: Tone, what: string, text: string): Concern => ({
    tone,
    title: `${world.nameOf(id)} ${what}`,
    text,
    href: hrefOf('node', id),
  });
  for (const { label, problem } of connections) {
    if (problem !== undefined) yield { tone: 'bad', title: `${label} is not connected`, text: problem };
  }
  if (workers !== undefined && workers.running < workers.wanted) {
    yield { tone: 'bad', title: 'Workers are missing', text: `${workers.running} of ${workers.wanted} are running` };
  }
  if (lastReload?.succeeded === false) {
    const text = 'The version before it is still running';
    yield { tone: 'bad', title: 'The last reload was refused', text, href: hrefOf('reload') };
  }
  if (deadLetters > 0) {
    const text = 'Kept until you replay or delete them';
    yield { tone: 'bad', title: counted(deadLetters, 'dead letter'), text, href: hrefOf('dead-letters') };
  }
  for (const row of queues) {
    const waited = row.oldest === undefined || row.kind === 'delayer' ? 0 : world.now - row.oldest;
    const held = row.kind === 'groups' ? counted(row.groups ?? 0, 'open group') : counted(row.waiting ?? 0, 'message');
    const text = row.oldest === undefined ? held : `${held}, the oldest for ${age(waited)}`;
    if (row.waiting === undefined) yield at(row.id, 'bad', 'cannot be read', 'Its store does not answer');
    else if (isFull(row)) yield at(row.id, 'warn', 'is full', text);
    else if (waited > LONG_WAIT) yield at(row.id, 'warn', 'has a long wait', text);
  }
  for (const [id, { running }] of world.all()) {
    if (running === false && world.figures.has(id))
      yield at(id, 'warn', 'is stopped', 'It does nothing until it is started');
  }
  for (const [id, { errors, count }] of world.all().sort(([, a], [, b]) => b.errors - a.errors)) {
    if (errors === 0) break;
    const rate = world.rate(id, 'errors');
    const text = `${counted(errors, 'error')} in ${counted(count, 'message')}${rate > 0 ? `, now ${perSecond(rate)}` : ''}`;
    yield at(id, 'bad', rate > 0 ? 'is failing' : 'has had errors', text);
  }
}

function concernView({ tone, title, text, href }: Concern): HTMLElement {
  return h(
    `${href ? 'a' : 'div'}.concern.${tone}`,
    { key: href ?? title, href },
    h('strong', {}, title),
    h('span', {}, text),
  );
}

function attention(all: readonly Concern[]): Child {
  if (all.length === 0) {
    const text = 'No errors, broken connections, stopped endpoints or stuck messages';
    return concernView({ tone: 'good', title: 'Nothing needs attention', text });
  }
  const rest = all.slice(MOST_CONCERNS);
  return [
    all.slice(0, MOST_CONCERNS).map(concernView),
    rest.length > 0 && h('details.more', {}, h('summary', {}, `${rest.length} more`), rest.map(concernView)),
  ];
}

export const overview = (): Panel => async (world) => {
  const { connections, workers, files, startedAt, logLevel } = world.status;
  const { queues } = await list('GET /api/queues');
  const holding = queues.filter(({ id }) => world.live(id)?.waiting);
  const content = [
    section('Needs attention', attention([...concerns(world, queues)])),
    holding.length > 0 && section('Most waiting', queueTable(world, holding, 5)),
    connections.length > 0 &&
      section(
        'Connections',
        connections.map(({ label, problem }) =>
          h(
            'div.row',
            {},
            h('span.grow', {}, label),
            problem === undefined ? badge('good', 'up') : badge('bad', 'down'),
          ),
        ),
      ),
    section(
      'Process',
      facts([
        ['Running for', age(world.now - startedAt)],
        ['Files', files.map((file) => h('div', { title: file }, baseName(file)))],
        ['Workers', workers && `${workers.running} of ${workers.wanted}`],
        ['Version', h('a', { href: hrefOf('reload') }, String(world.flow.version))],
        ['Log level', logLevel],
      ]),
    ),
  ];
  return { content };
};
