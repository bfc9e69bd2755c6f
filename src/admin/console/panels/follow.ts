// Switches following on and off, and lists the messages that were followed.
import type { Listing, TraceSummary, Tracing } from '../../api.js';
import { busy, command, hrefOf, perform, refresh } from '../actions.js';
import { call } from '../client.js';
import { type Child, h } from '../dom.js';
import { age, counted, duration } from '../format.js';
import { ago, badge, empty, fieldsOf, heading, Pager, type Panel, preview, section } from '../parts.js';
import type { World } from '../world.js';
import { OUTCOMES, outcomeBadge, trace } from './trace.js';

const KEY = 'follow';

function switchOn(event: Event): Promise<void> {
  const { node, contains } = fieldsOf(event);
  return perform(KEY, async () => void (await call('PUT /api/tracing', {}, { on: true, node, contains })));
}

function controls(world: World, { on, node, contains, until }: Tracing): Child {
  if (on) {
    const stop = async (): Promise<void> => void (await call('PUT /api/tracing', {}, { on: false }));
    const which = [
      contains === undefined ? 'Every message' : ['Messages with ', h('code', {}, contains)],
      node !== undefined && ` from ${world.nameOf(node)} on`,
      until === undefined ? '.' : `, for ${age(until - world.now)} more.`,
    ];
    return h(
      'div.row.box',
      { key: 'on' },
      badge('good', 'On'),
      h('span.grow', {}, which),
      command('Stop following', KEY, stop),
    );
  }
  const places = [...world.figures.values()]
    .filter(({ pattern }) => pattern !== 'bean')
    .map(({ id }) => [world.nameOf(id), id] as const)
    .sort(([a], [b]) => a.localeCompare(b));
  return h(
    'form.box',
    { onsubmit: switchOn },
    h(
      'div.pair',
      {},
      h('label', {}, 'Containing', h('input', { name: 'contains', placeholder: 'anything', autocomplete: 'off' })),
      h(
        'label',
        {},
        'Starting at',
        h(
          'select',
          { name: 'node' },
          h('option', { value: '' }, 'anywhere'),
          places.map(([name, id]) => h('option', { key: id, value: id }, name)),
        ),
      ),
    ),
    h(
      'div.row',
      {},
      h('span.faint.grow', {}, 'This slows messages, so it switches itself off.'),
      h('button.primary', busy(KEY), 'Start following'),
    ),
  );
}

function row(world: World, { id, node, message, outcome, startedAt, milliseconds, stepCount }: TraceSummary): Child {
  const about = `${world.nameOf(node)} · ${counted(stepCount, 'step')} · ${duration(milliseconds)}`;
  return h(
    'a.trace',
    { key: id, href: hrefOf('follow', id) },
    h('div.row', {}, preview(message), outcomeBadge(outcome)),
    h('div.row.faint', {}, h('span.preview', {}, about), h('span.when', {}, ago(world, startedAt))),
  );
}

export function follow(id?: string): Panel {
  if (id !== undefined) return trace(id);
  const pager = new Pager();
  let outcome: string | undefined;
  let listing: Listing<TraceSummary> | undefined;
  const onchange = ({ target }: Event): void => {
    [outcome, listing, pager.offset] = [(target as HTMLSelectElement).value || undefined, undefined, 0];
    refresh();
  };
  const clear = async (): Promise<void> => {
    await call('DELETE /api/traces');
    listing = undefined;
  };
  return async (world) => {
    const tracing = await call('GET /api/tracing');
    // A row must not move away from under the pointer or the keyboard.
    const isHeld = listing !== undefined && document.querySelector('a.trace:hover, a.trace:focus') !== null;
    const { total, items } = (listing =
      isHeld && listing ? listing : await call('GET /api/traces', { outcome, ...pager.query }));
    const options = Object.entries(OUTCOMES).map(([value, [, text]]) => h('option', { value }, text));
    const content = [
      heading('Follow a message'),
      controls(world, tracing),
      section(
        'Followed messages',
        h(
          'div.row.filters',
          {},
          h('select', { 'aria-label': 'Outcome', onchange }, h('option', { value: '' }, 'Any outcome'), options),
          h('span.faint.grow', {}, isHeld && tracing.on && 'The list holds still while you are on it.'),
          command('Clear', 'clear traces', clear),
        ),
        total === 0 && empty('None yet', tracing.on ? 'The next message that fits will show here.' : undefined),
        items.map((each) => row(world, each)),
        pager.controls(total),
      ),
    ];
    return { content };
  };
}
