// Pieces that several panels show.
import { ICONS } from '../../config/graph/draw/icons.js';
import type { ShownMessage } from '../api.js';
import { hrefOf, refresh } from './actions.js';
import { type Child, h, svg } from './dom.js';
import { age, whole } from './format.js';
import type { World } from './world.js';

export type Tone = 'good' | 'warn' | 'bad' | 'info' | 'plain';

export type Flag = readonly [Tone, text: string];

/** The nodes that a message came to, each with the ways in which it ended there. */
export type Trail = ReadonlyMap<string, readonly Flag[]>;

/** Called about once a second while it is shown; what it closes over lasts until the operator goes elsewhere. */
export type Panel = (world: World) => Promise<{ content: Child; trail?: Trail }>;

export const badge = (tone: Tone, text: string): HTMLElement => h(`span.badge.${tone}`, {}, text);

export function section(title: string, ...content: Child[]): HTMLElement {
  return h('section', { key: title, 'aria-label': title }, h('h3', {}, title), content);
}

export const heading = (title: string, ...beside: Child[]): HTMLElement =>
  h('div.heading', {}, h('h2', {}, title), beside);

export const empty = (title: string, text?: string): HTMLElement =>
  h('div.empty', { key: 'empty' }, h('strong', {}, title), text && h('p', {}, text));

export function facts(rows: readonly (readonly [string, Child])[]): HTMLElement {
  const given = rows.filter(([, value]) => value !== undefined && value !== false);
  return h(
    'dl.facts',
    {},
    given.map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]),
  );
}

export function iconOf(world: World, id: string): Child {
  const [family, d] = ICONS[world.figures.get(id)?.pattern ?? 'endpoint'];
  return svg(
    'svg',
    { class: 'si-flow glyph', viewBox: '-4 -4 32 32', 'aria-hidden': 'true' },
    svg('rect', { class: `tile ${family}`, x: -4, y: -4, width: 32, height: 32, rx: 7 }),
    svg('path', { class: `icon ${family}`, d }),
  );
}

export const nodeLink = (world: World, id: string): HTMLElement =>
  h('a', { href: hrefOf('node', id) }, world.nameOf(id));

export function ago(world: World, time: number): HTMLElement {
  return h('time', { title: new Date(time).toLocaleString() }, `${age(world.now - time)} ago`);
}

/** A row that unfolds. */
export function fold(key: string, summary: Child, body: Child, open = false): HTMLElement {
  return h('details.fold', { key, open }, h('summary', {}, summary), h('div.body', {}, body));
}

export const preview = (message: ShownMessage | undefined): HTMLElement =>
  h('code.preview', {}, message === undefined ? '(cannot be read)' : message.payload.slice(0, 200) || '(empty)');

export function messageView(message: ShownMessage | undefined): Child {
  if (message === undefined) return h('p.faint', {}, 'The stored message cannot be read.');
  const { id, type, payload, truncated, headers } = message;
  return [
    h('h4', {}, 'Payload ', h('span.faint', {}, truncated ? `${type}, cut short` : type)),
    h('pre.payload', {}, payload),
    h('h4', {}, 'Headers'),
    h('div.headers', {}, facts([['id', id], ...Object.entries(headers).filter(([name]) => name !== 'id')])),
  ];
}

/** Of a form that is being submitted, which the browser then leaves to the page. */
export function fieldsOf(event: Event): Partial<Record<string, string>> {
  event.preventDefault();
  return Object.fromEntries(new FormData(event.target as HTMLFormElement)) as Record<string, string>;
}

/** A section of rows that unfold. It stands still while one is open, or on a busy flow that row would soon be gone. */
export function steadySection<T>(title: string): (read: () => Promise<T>, view: (data: T) => Child) => Promise<Child> {
  let last: T | undefined;
  return async (read, view) => {
    const isOpen = (): boolean => document.querySelector(`section[key="${title}"] details[open]`) !== null;
    if (last === undefined || !isOpen()) {
      const next = await read();
      if (last === undefined || !isOpen()) last = next;
    }
    const rows = view(last as T);
    return (
      rows && section(title, rows, isOpen() && h('p.faint.paused', {}, 'This list is paused while a row is open.'))
    );
  };
}

/** The place in a long list. */
export class Pager {
  offset = 0;
  readonly limit = 20;

  get query(): { offset: number; limit: number } {
    return { offset: this.offset, limit: this.limit };
  }

  controls(total: number): Child {
    const go = (offset: number): void => {
      if (offset < 0 || (offset >= total && offset > 0)) return;
      this.offset = offset;
      for (const row of document.querySelectorAll('#panel .fold[open]')) row.removeAttribute('open');
      refresh();
    };
    // The list has shrunk from under this page.
    if (this.offset > 0 && this.offset >= total) go(Math.max(0, Math.ceil(total / this.limit) - 1) * this.limit);
    if (total <= this.limit) return undefined;
    const end = Math.min(total, this.offset + this.limit);
    const turn = (label: string, by: number, isOff: boolean): HTMLElement =>
      h('button', { type: 'button', 'aria-disabled': isOff && 'true', onclick: () => go(this.offset + by) }, label);
    return h(
      'div.row.pager',
      { key: 'pager' },
      h('span.faint.grow', {}, `${whole(this.offset + 1)}–${whole(end)} of ${whole(total)}`),
      turn('Previous', -this.limit, this.offset === 0),
      turn('Next', this.limit, end === total),
    );
  }
}
