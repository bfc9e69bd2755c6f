// Where one message went.
import type { Changes, Ending, Outcome, ShownMessage, Trace, TraceStep } from '../../api.js';
import { hrefOf } from '../actions.js';
import { call, Refused } from '../client.js';
import { type Child, h, svg } from '../dom.js';
import { baseName, counted, duration } from '../format.js';
import {
  ago,
  badge,
  empty,
  facts,
  type Flag,
  fold,
  heading,
  iconOf,
  messageView,
  nodeLink,
  type Panel,
  section,
  type Trail,
} from '../parts.js';
import type { World } from '../world.js';

export const OUTCOMES: Readonly<Record<Outcome, Flag>> = {
  failed: ['bad', 'Failed'],
  replied: ['good', 'Replied'],
  handled: ['good', 'Handled'],
  filtered: ['warn', 'Filtered'],
  discarded: ['warn', 'Discarded'],
  grouped: ['info', 'Waiting in a group'],
  queued: ['info', 'Waiting in a queue'],
  delayed: ['info', 'Delayed'],
  joined: ['plain', 'Joined a group'],
  running: ['info', 'Under way'],
};

/** Branches deeper than this are no longer indented, or there would be no room left. */
const DEEPEST = 4;

export const outcomeBadge = (outcome: Outcome): HTMLElement => badge(...OUTCOMES[outcome]);

function changesView(changes: Changes | undefined, before: ShownMessage | undefined, after: ShownMessage): Child {
  if (changes === undefined) return undefined;
  const line = (look: string, sign: string, name: string, ...value: Child[]): Child =>
    h(`div.${look}`, {}, h('b', {}, `${sign} ${name} `), value);
  return h(
    'div.changes',
    {},
    changes.payload && line('changed', '~', 'payload', after.payload.slice(0, 200)),
    changes.added.map((name) => line('added', '+', name, after.headers[name])),
    changes.changed.map((name) => line('changed', '~', name, before?.headers[name], ' → ', after.headers[name])),
    changes.removed.map((name) => line('removed', '−', name)),
  );
}

function bar({ start, milliseconds }: TraceStep, whole: number): Child {
  const share = (length: number): number => (56 * length) / (whole || 1);
  const width = Math.max(2, share(milliseconds ?? whole - start));
  return svg(
    'svg',
    { class: 'bar', width: 56, height: 6, 'aria-hidden': 'true' },
    svg('rect', { x: Math.min(share(start), 56 - width), width, height: 6, rx: 2 }),
  );
}

function stepView(world: World, { id, steps, milliseconds: whole }: Trace, step: TraceStep): Child {
  const { node, name, element, parent, message, changes, ending, reply, error, joined, origin, start, milliseconds } =
    step;
  const summary = [
    iconOf(world, node),
    h(step.kind === 'channel' ? 'span.preview' : 'b.preview', {}, name ?? element),
    ending && outcomeBadge(ending),
    bar(step, whole),
    h('span.when.took', {}, milliseconds === undefined ? 'running' : duration(milliseconds)),
  ];
  const body = [
    facts([
      ['Node', nodeLink(world, node)],
      ['Declared at', origin && baseName(origin)],
      ['Reached after', duration(start)],
    ]),
    messageView(message),
  ];
  const before = steps[parent ?? -1];
  const waited = before?.milliseconds === undefined ? 0 : start - before.start - before.milliseconds;
  return [
    waited >= 1 && h('div.changes', {}, `waited ${duration(waited)}`),
    changesView(changes, before?.message, message),
    fold(`step ${step.id}`, summary, body),
    error !== undefined && h('pre.error', {}, error),
    reply && [
      changesView(reply.changes, message, reply.message),
      fold(`reply ${step.id}`, h('span.preview.faint', {}, 'The reply'), messageView(reply.message)),
    ],
    joined &&
      joined.trace !== id &&
      h('div.changes', {}, h('a', { href: hrefOf('follow', joined.trace) }, 'Follow the group from here')),
  ];
}

/** Each branch is told to its end before the next. */
function stepsView(world: World, trace: Trace): Child {
  const children = new Map<number | undefined, TraceStep[]>();
  for (const step of trace.steps) children.set(step.parent, [...(children.get(step.parent) ?? []), step]);
  const after = (parent: number | undefined, depth: number): Child => {
    const next = children.get(parent) ?? [];
    return next.map((step, index) => {
      if (next.length === 1) return [stepView(world, trace, step), after(step.id, depth)];
      const title = h('h4', {}, `Branch ${index + 1} of ${next.length}`);
      return h(
        depth < DEEPEST ? 'div.branch' : 'div',
        { key: step.id },
        title,
        stepView(world, trace, step),
        after(step.id, depth + 1),
      );
    });
  };
  return h('div.steps', {}, after(undefined, 0));
}

function trailOf({ steps }: Trace): Trail {
  const endings = new Map<string, Set<Ending | undefined>>();
  for (const { node, ending } of steps) endings.set(node, (endings.get(node) ?? new Set()).add(ending));
  const flagsOf = (own: Set<Outcome | undefined>): Flag[] =>
    (Object.keys(OUTCOMES) as Outcome[]).filter((each) => own.has(each)).map((each) => [OUTCOMES[each][0], each]);
  return new Map([...endings].map(([node, own]) => [node, flagsOf(own)]));
}

export function trace(id: string): Panel {
  /** Stays on the page after newer ones have pushed it out of the process. */
  let known: Trace | undefined;
  let isGone = false;
  return async (world) => {
    if (!isGone)
      known = await call('GET /api/traces/:id', { id }).catch((error: unknown) => {
        isGone = error instanceof Refused && error.status === 404;
        if (isGone) return known;
        throw error;
      });
    const back = h('a.back', { href: hrefOf('follow') }, '← All followed messages');
    if (known === undefined)
      return { content: [back, empty('This message is no longer kept', 'Only the latest are.')] };
    const { outcome, endings, startedAt, milliseconds, message, steps, stepCount, worker, error } = known;
    const ends = Object.entries(endings).map(
      ([ending, count]) => `${count} ${OUTCOMES[ending as Ending][1].toLowerCase()}`,
    );
    const content = [
      back,
      heading('Where it went', outcomeBadge(outcome)),
      facts([
        ['Payload', h('code.clamped', {}, message.payload)],
        ['Began', [ago(world, startedAt), `, and took ${duration(milliseconds)}`]],
        ['Endings', ends.length > 1 && ends.join(', ')],
        ['Worker', worker?.toString()],
      ]),
      error !== undefined && h('pre.error', {}, error),
      section(
        'Steps',
        stepsView(world, known),
        stepCount > steps.length && h('p.faint', {}, `${counted(stepCount - steps.length, 'later step')} not kept.`),
      ),
    ];
    return { content, trail: trailOf(known) };
  };
}
