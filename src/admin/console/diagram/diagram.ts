// The live diagram: its figures, the chosen node, the trail of a message, finding, and the keys.
import { isMain } from '../../../config/graph/draw/captions.js';
import { hrefOf } from '../actions.js';
import { byId, patch } from '../dom.js';
import { counted } from '../format.js';
import { empty, type Trail } from '../parts.js';
import type { World } from '../world.js';
import { drawFlow, type Drawing, type Spot } from './drawing.js';
import { readingsOf } from './readings.js';
import { Viewport } from './viewport.js';

const DIRECTIONS: Partial<Record<string, readonly [x: number, y: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

export class Diagram {
  readonly #canvas = byId('canvas');
  readonly #find = byId<HTMLInputElement>('find');
  readonly #viewport = new Viewport(this.#canvas);
  #world: World | undefined;
  #drawing: Drawing | undefined;
  #chosen: string | undefined;
  #trail: Trail | undefined;
  /** The one node that the Tab key stops at. */
  #current: string | undefined;

  constructor() {
    this.#find.oninput = () => this.#paint();
    this.#find.onkeydown = ({ key }) => {
      if (key !== 'Enter') return;
      const found = this.#found() ?? [];
      const next = found[(found.findIndex(({ id }) => id === this.#chosen) + 1) % found.length];
      if (next !== undefined) this.#choose(next);
    };
    this.#canvas.onkeydown = (event) => this.#onKey(event);
    this.#canvas.onclick = ({ target }) => {
      const spot = this.#spots.find(({ element }) => element.contains(target as Node));
      if (spot !== undefined) this.#choose(spot);
    };
  }

  get #spots(): readonly Spot[] {
    return this.#drawing?.spots ?? [];
  }

  show(world: World, chosen: string | undefined): void {
    const isNew = world.flow !== this.#world?.flow;
    const hadFocus = this.#canvas.contains(document.activeElement);
    const hasMoved = chosen !== this.#chosen;
    [this.#world, this.#chosen] = [world, chosen];
    if (isNew) {
      this.#drawing = drawFlow(world.flow);
      if (world.flow.nodes.length > 0) this.#viewport.show(this.#drawing.root);
      else this.#canvas.replaceChildren(empty('This context has no channels or endpoints'));
    }
    const spot = this.#spot(chosen);
    if (hasMoved && spot !== undefined) {
      this.#current = spot.id;
      this.#viewport.reveal(spot.element);
    }
    this.#paint();
    if (isNew && hadFocus) this.#focus();
  }

  follow(trail: Trail | undefined): void {
    if (trail === this.#trail) return;
    const start = this.#trail === undefined && this.#spots.find(({ id }) => id === trail?.keys().next().value);
    this.#trail = trail;
    if (start) this.#viewport.reveal(start.element);
    this.#paint();
  }

  /** Ends a search, and gives the keyboard back to the diagram. */
  resume(): void {
    this.#find.value = '';
    this.#paint();
    this.#focus();
  }

  #focus(): void {
    this.#spot(this.#current)?.element.focus({ preventScroll: true });
  }

  #spot(id: string | undefined): Spot | undefined {
    return this.#spots.find((spot) => spot.id === id);
  }

  #choose({ id }: Spot): void {
    location.hash = hrefOf('node', id);
  }

  /** Undefined if nothing is being looked for. An exact name comes first. */
  #found(): Spot[] | undefined {
    const words = this.#find.value.trim().toLowerCase();
    if (words === '') return undefined;
    const isExact = ({ figure }: Spot): number => Number(figure.name?.toLowerCase() === words);
    return this.#spots
      .filter(({ figure: { name, element, detail } }) =>
        [name, element, detail].join(' ').toLowerCase().includes(words),
      )
      .sort((a, b) => isExact(b) - isExact(a));
  }

  #paint(): void {
    const [world, trail, found] = [this.#world, this.#trail, this.#found()];
    if (world === undefined) return;
    patch(byId('found'), found && (found.length === 0 ? 'Nothing fits' : counted(found.length, 'node')));
    const stressed = found ?? (trail && this.#spots.filter(({ id }) => trail.has(id)));
    const lit = stressed && new Set(stressed.map(({ drawn }) => drawn));
    this.#current = (this.#spot(this.#current) ?? this.#spots.toSorted((a, b) => a.box.y - b.box.y)[0])?.id;
    for (const spot of this.#spots) {
      const { marks, tone, spoken } = readingsOf(spot, world, trail);
      const isDim = lit !== undefined && !lit.has(spot.drawn);
      patch(spot.figures, marks);
      spot.drawn.classList.toggle('dim', isDim);
      set(spot.element, {
        class: `spot ${tone}${isDim ? ' dim' : ''}`,
        tabindex: spot.id === this.#current ? '0' : '-1',
        'aria-label': spoken,
        'aria-current': String(spot.id === this.#chosen),
      });
    }
    for (const { edge, element } of this.#drawing?.lines ?? []) {
      const ends = [edge.from, edge.to];
      const isTaken = ends.every((id) => (trail === undefined ? isMain(edge) && world.rate(id) > 0 : trail.has(id)));
      element.classList.toggle('taken', isTaken);
      element.classList.toggle('dim', lit !== undefined && (found !== undefined || !isTaken));
    }
  }

  #onKey(event: KeyboardEvent): void {
    const { key, ctrlKey, metaKey, altKey } = event;
    if (ctrlKey || metaKey || altKey) return;
    const from = this.#spots.find(({ element }) => element === event.target);
    const direction = DIRECTIONS[key];
    if (key === '+' || key === '=' || key === '-') this.#viewport.zoom(key === '-' ? -1 : 1);
    else if (key === '0') this.#viewport.fit();
    else if (from !== undefined && (key === 'Enter' || key === ' ')) {
      this.#choose(from);
      byId('panel').focus();
    } else if (from !== undefined && direction !== undefined) {
      const to = nearest(from, this.#spots, direction) ?? from;
      this.#current = to.id;
      this.#paint();
      this.#focus();
      this.#viewport.reveal(to.element);
    } else return;
    event.preventDefault();
  }
}

/** Setting an attribute to the value it has would still make the browser draw again. */
function set(element: Element, attributes: Readonly<Record<string, string>>): void {
  for (const [name, value] of Object.entries(attributes)) {
    if (element.getAttribute(name) !== value) element.setAttribute(name, value);
  }
}

function nearest({ box: from }: Spot, spots: readonly Spot[], [x, y]: readonly [number, number]): Spot | undefined {
  const costs = spots.map((spot) => {
    const { box } = spot;
    const right = box.x + box.width / 2 - from.x - from.width / 2;
    const down = box.y + box.height / 2 - from.y - from.height / 2;
    const [ahead, aside] = [right * x + down * y, Math.abs(right * y + down * x)];
    // Rows are close and cards are wide, so a step sideways stays in its row if it can.
    return { spot, ahead, cost: ahead + aside * (x === 0 ? 0.4 : 8) };
  });
  return costs.filter(({ ahead }) => ahead > 12).sort((a, b) => a.cost - b.cost)[0]?.spot;
}
