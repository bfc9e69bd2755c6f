// One channel, endpoint or step.
import type { NodeDetail, NodeLive, RecentError, Setting } from '../../api.js';
import { command, hrefOf } from '../actions.js';
import { call, reasonOf, Refused } from '../client.js';
import { type Child, h, svg } from '../dom.js';
import { baseName, compact, counted, duration, perSecond } from '../format.js';
import {
  ago,
  badge,
  empty,
  facts,
  fold,
  iconOf,
  messageView,
  nodeLink,
  type Panel,
  section,
  steadySection,
} from '../parts.js';
import type { World } from '../world.js';
import { browser } from './queues.js';
import { sender } from './send.js';

function head(world: World, { id, element, summary, offers }: NodeDetail): Child {
  const running = world.live(id)?.running;
  const verb = running ? 'stop' : 'start';
  const turn = async (): Promise<string> => {
    const now = await call(`POST /api/nodes/:id/${verb}`, { id });
    return `${world.nameOf(id)} is ${now.running ? 'running' : 'stopped'}`;
  };
  return [
    h(
      'div.heading',
      {},
      iconOf(world, id),
      h('h2', {}, world.nameOf(id), h('small', {}, world.figures.get(id)?.element ?? element)),
      running !== undefined && (running ? badge('good', 'Running') : badge('warn', 'Stopped')),
      offers.includes(verb) && command(running ? 'Stop' : 'Start', `switch ${id}`, turn, running ? '' : 'primary'),
    ),
    h('p.faint', {}, summary),
  ];
}

function chart(world: World, id: string): Child {
  const history = world.history(id);
  const peak = Math.max(0, ...history.map(({ rate }) => rate));
  const points = history.map(({ at, rate }) => `${at * 400} ${38 - (rate / (peak || 1)) * 34}`).join('L');
  return h(
    'div.chart',
    {},
    svg(
      'svg',
      { viewBox: '0 0 400 40', preserveAspectRatio: 'none', 'aria-hidden': 'true' },
      points && svg('path', { class: 'area', d: `M${(history[0]?.at ?? 0) * 400} 40L${points}V40z` }),
      points && svg('path', { d: `M${points}` }),
    ),
    h('span', {}, `Last minute, peak ${perSecond(peak)}`),
  );
}

function numbers(world: World, id: string, { count, active, errors, milliseconds }: NodeLive): Child {
  const tile = (name: string, value: string, look = ''): HTMLElement =>
    h('div', {}, h('b', { class: look }, value), h('span', {}, name));
  return h(
    'div.numbers',
    {},
    tile('Rate', perSecond(world.rate(id))),
    tile('Messages', compact(count)),
    tile('In flight', compact(active)),
    tile('Errors', compact(errors), errors > 0 ? 'bad' : ''),
    tile('Mean time', count > active ? duration(milliseconds / (count - active)) : '–'),
    chart(world, id),
  );
}

function errorView(world: World, { time, name, text, stack, message, worker }: RecentError): HTMLElement {
  return fold(
    `${time} ${message?.id}`,
    [
      h('span.preview', {}, h('b.bad', {}, name), ' ', text.replace(/^.*? failed: /, '')),
      h('span.when', {}, ago(world, time)),
    ],
    [
      h('pre.error', {}, text, stack && `\n${stack}`),
      message && messageView(message),
      worker !== undefined && h('p.faint', {}, `In worker ${worker}`),
    ],
  );
}

function neighbours(world: World, id: string): Child {
  const links = (ids: readonly string[]): Child =>
    ids.length > 0 && [...new Set(ids)].map((each, index) => [index > 0 && ', ', nodeLink(world, each)]);
  const { edges } = world.flow;
  const [chain, deadLetters = 0] = [world.chainOf(id), world.live(id)?.deadLetters];
  return facts([
    ['Step of', chain && nodeLink(world, chain.id)],
    ['From', links(edges.filter(({ to }) => to === id).map(({ from }) => from))],
    ['To', links(edges.filter(({ from }) => from === id).map(({ to }) => to))],
    ['Given up on', deadLetters > 0 && h('a', { href: hrefOf('dead-letters') }, counted(deadLetters, 'dead letter'))],
  ]);
}

/** The odd pieces of the split are the names of tags, or attributes, which wrap as a whole. */
function coloured(xml: string): Child {
  return xml.split(/(<\/?[\w:.-]+|(?<=\s)[\w:.-]+=(?:"[^"]*"|'[^']*'))/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    if (piece.startsWith('<')) return h('span.name', {}, piece);
    const start = piece.indexOf('=') + 1;
    return h('span.attribute', {}, piece.slice(0, start), h('span.value', {}, piece.slice(start)));
  });
}

function source({ file, line, xml }: NodeDetail): Child {
  if (file === undefined)
    return section('XML', h('p.faint', {}, 'No element declares it: it exists because it is named.'));
  return section(
    'XML',
    h('p.place', { title: file }, `${baseName(file)}:${line}`),
    h('pre.xml', {}, coloured(xml ?? '')),
  );
}

function settingsTable(settings: readonly Setting[]): HTMLElement {
  const rows = settings.map(({ name, value, from, summary, of }) =>
    h(
      'tr',
      {},
      h('th', { scope: 'row', title: summary }, of && h('span.faint', {}, `${of} `), name),
      h('td', {}, h('code', {}, value), from !== 'xml' && h('span.tag', {}, from)),
    ),
  );
  return h('table.settings', {}, h('tbody', {}, rows));
}

export function node(id = ''): Panel {
  const [groups, messages] = [browser(id, 'groups'), browser(id, 'messages')];
  const recent = steadySection<readonly RecentError[]>('Recent errors');
  const sendForm = sender(id);
  return async (world) => {
    let detail: NodeDetail;
    try {
      detail = await call('GET /api/nodes/:id', { id });
    } catch (error) {
      if (!(error instanceof Refused && error.status === 404)) throw error;
      return { content: empty(`The flow has no “${id}”`, 'A reload may have renamed or removed it.') };
    }
    const { offers, errors, settings } = detail;
    const live = world.figures.get(id)?.pattern === 'bean' ? undefined : world.live(detail.id);
    const browse = offers.includes('groups') ? groups : offers.includes('messages') ? messages : undefined;
    // The rest is still worth seeing when a store is away.
    const waiting = await browse?.(world).catch((error: unknown) => h('pre.error', {}, reasonOf(error)));
    const content = [
      head(world, detail),
      live && numbers(world, detail.id, live),
      neighbours(world, detail.id),
      await recent(
        () => Promise.resolve(errors),
        (all) => all.length > 0 && all.map((error) => errorView(world, error)),
      ),
      offers.includes('send') && sendForm(),
      waiting,
      source(detail),
      settings.length > 0 && section('Effective settings', settingsTable(settings)),
    ];
    return { content };
  };
}
