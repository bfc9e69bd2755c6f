// What is written on a node, second by second.
import type { NodeLive } from '../../api.js';
import { type Child, svg } from '../dom.js';
import { compact, counted, perSecond } from '../format.js';
import type { Flag, Tone, Trail } from '../parts.js';
import { isFull, type World } from '../world.js';
import type { Spot } from './drawing.js';

function flagsOf(live: NodeLive, isQueue: boolean): Flag[] {
  const flags: (Flag | false)[] = [
    live.errors > 0 && ['bad', counted(live.errors, 'error')],
    (live.deadLetters ?? 0) > 0 && ['bad', `${compact(live.deadLetters ?? 0)} dead`],
    live.running === false && ['warn', 'stopped'],
    isFull(live) && ['warn', 'full'],
    !isQueue && (live.waiting ?? 0) > 0 && ['info', `${compact(live.waiting ?? 0)} waiting`],
  ];
  return flags.filter((flag) => flag !== false);
}

/** Along the top edge, from the right. */
function drawFlags(flags: readonly Flag[], { box, shape }: Spot): Child {
  let right = shape === 'step' ? box.width - 2 : box.width + 4;
  return flags.map(([tone, text]) => {
    const width = text.length * 5.8 + 13;
    right -= width + 3;
    const corner = shape === 'step' ? `${right + width + 12} 6` : `${right} ${shape === 'pill' ? -13 : -10}`;
    return svg(
      'g',
      { class: `flag ${tone}`, transform: `translate(${corner})` },
      svg('rect', { width, height: 16, rx: 8 }),
      svg('text', { x: width / 2, y: 11.5 }, text),
    );
  });
}

/** While a trail is shown, the flags tell of that message alone. */
export function readingsOf(
  spot: Spot,
  world: World,
  trail: Trail | undefined,
): { marks: Child; tone: Tone; spoken: string } {
  const { id, shape, box, figure } = spot;
  const live = world.live(id);
  if (live === undefined || figure.pattern === 'bean') return { marks: [], tone: 'plain', spoken: world.nameOf(id) };
  const rate = world.rate(id);
  const isQueue = shape === 'pill' && live.waiting !== undefined;
  const flags = trail === undefined ? flagsOf(live, isQueue) : (trail.get(id) ?? []);
  const text = (look: string, y: number, words: string): Child =>
    svg('text', { class: `reading ${look}`, x: box.width - { card: 10, pill: 12, step: 6 }[shape], y }, words);
  const depth = `${compact(live.waiting ?? 0)}${live.capacity === undefined ? '' : ` / ${compact(live.capacity)}`}`;
  const marks = [
    shape === 'card' && text(rate > 0 ? 'moving' : '', box.height / 2 - 3, perSecond(rate)),
    shape === 'card' && text('', box.height / 2 + 12, compact(live.count)),
    shape === 'step' && text('', 18, compact(live.count)),
    isQueue && text(live.waiting ? 'holding' : '', 17, depth),
    drawFlags(flags, spot),
  ];
  const said = [world.nameOf(id), perSecond(rate), isQueue && `${depth} waiting`, ...flags.map(([, words]) => words)];
  const worst = flags[0]?.[0] ?? 'plain';
  return {
    marks,
    tone: worst === 'info' && trail === undefined ? 'plain' : worst,
    spoken: said.filter(Boolean).join(', '),
  };
}
