// What the console knows of the running context.
import { captionOf, tagOf } from '../../config/graph/draw/captions.js';
import type { Flow, FlowStep, Live, NodeLive, Status } from '../api.js';
import { call, forgetLists } from './client.js';

/** In milliseconds. */
const [HISTORY, RATE_WINDOW] = [60_000, 5000];

export class World {
  /** With the steps of chains. */
  readonly figures = new Map<string, FlowStep>();
  readonly #chains = new Map<string, FlowStep>();

  private constructor(
    readonly status: Status,
    readonly flow: Flow,
    /** Oldest first, and never empty. */
    private readonly samples: readonly Live[],
  ) {
    const add = (figure: FlowStep): void => {
      this.figures.set(figure.id, figure);
      for (const step of figure.steps ?? []) {
        this.#chains.set(step.id, figure);
        add(step);
      }
    };
    flow.nodes.forEach(add);
  }

  /** `flow` stays the same object until a reload or a restart. */
  static async read(before: World | undefined): Promise<World> {
    const [status, live] = await Promise.all([call('GET /api/status'), call('GET /api/live')]);
    const same = before?.status.startedAt === status.startedAt ? before : undefined;
    const flow = same?.flow.version === live.version ? same.flow : await call('GET /api/flow');
    if (flow !== same?.flow || status.deadLetters !== same.status.deadLetters) forgetLists();
    const kept = same?.samples.filter(({ time }) => live.time - time <= HISTORY && time < live.time) ?? [];
    return new World(status, flow, [...kept, live]);
  }

  get #latest(): Live {
    return this.samples.at(-1) as Live;
  }

  /** By the server's clock, which may not be the browser's. */
  get now(): number {
    return this.#latest.time;
  }

  live(id: string): NodeLive | undefined {
    return this.#latest.nodes[id];
  }

  all(): [id: string, live: NodeLive][] {
    return Object.entries(this.#latest.nodes);
  }

  /** Each second, over the last few. */
  rate(id: string, of: 'count' | 'errors' = 'count'): number {
    const recent = this.samples.slice(0, -1).find(({ time }) => this.now - time <= RATE_WINDOW);
    return between(recent ?? this.samples.at(-2) ?? this.#latest, this.#latest, id, of);
  }

  /** Rates over the last minute; `at` runs from 0 to 1. */
  history(id: string): { at: number; rate: number }[] {
    return this.samples.slice(1).map((sample, index) => ({
      at: 1 - (this.now - sample.time) / HISTORY,
      rate: between(this.samples[Math.max(0, index - 2)] as Live, sample, id, 'count'),
    }));
  }

  chainOf(id: string): FlowStep | undefined {
    return this.#chains.get(id);
  }

  /** Its own name, else what it is and where. */
  nameOf(id: string): string {
    const figure = this.figures.get(id);
    if (figure === undefined) return id;
    if (figure.name !== undefined) return figure.name;
    const chain = this.chainOf(id);
    if (chain !== undefined) return `${tagOf(figure)} in ${this.nameOf(chain.id)}`;
    const input = this.flow.edges.find(({ to, role }) => to === id && role === 'input');
    return input === undefined ? captionOf(figure).join(' ') : `${tagOf(figure)} on ${this.nameOf(input.from)}`;
  }
}

function between(earlier: Live, later: Live, id: string, of: 'count' | 'errors'): number {
  const [from, to] = [earlier.nodes[id]?.[of], later.nodes[id]?.[of]];
  if (from === undefined || to === undefined || earlier === later) return 0;
  // A sum falls when a worker is replaced.
  return (Math.max(0, to - from) * 1000) / (later.time - earlier.time);
}

export const isFull = ({ waiting = 0, capacity = Infinity }: Partial<NodeLive>): boolean => waiting >= capacity;
