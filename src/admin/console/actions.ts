// Where links lead, and how a command is run and reported.
import { reasonOf } from './client.js';
import { byId, h } from './dom.js';

export type View = 'overview' | 'node' | 'queues' | 'follow' | 'dead-letters' | 'reload';

export const hrefOf = (view: View, id?: string): string =>
  id === undefined ? `#${view}` : `#${view}/${encodeURIComponent(id)}`;

export function place(): { view: string; id: string | undefined } {
  const [view = '', id] = location.hash.slice(1).split('/');
  try {
    return { view, id: id ? decodeURIComponent(id) : undefined };
  } catch {
    return { view, id };
  }
}

/** Reads everything again, now. */
export const refresh = (): void => void dispatchEvent(new Event('refresh'));

let fading: number | undefined;

export function announce(text: string, isBad = false): void {
  const notice = byId('notice');
  notice.textContent = text;
  notice.className = isBad ? 'failed' : '';
  window.clearTimeout(fading);
  fading = window.setTimeout(() => notice.replaceChildren(), isBad ? 15_000 : 5000);
}

const underWay = new Set<string>();

/** `work` may give a line to announce. A second press while it runs does nothing. */
export async function perform(key: string, work: () => Promise<string | void>): Promise<void> {
  if (underWay.has(key)) return;
  underWay.add(key);
  refresh();
  try {
    const outcome = await work();
    if (outcome) announce(outcome);
  } catch (error) {
    announce(reasonOf(error), true);
  }
  underWay.delete(key);
  refresh();
}

/** A disabled button would lose the focus. */
export const busy = (key: string): { 'aria-disabled': string | undefined } => ({
  'aria-disabled': underWay.has(key) ? 'true' : undefined,
});

export function command(label: string, key: string, work: () => Promise<string | void>, look = ''): HTMLElement {
  return h('button', { type: 'button', key, class: look, ...busy(key), onclick: () => perform(key, work) }, label);
}
