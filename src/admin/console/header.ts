// The line at the top: health, and the totals.
import { hrefOf, type View } from './actions.js';
import { isSilence, reasonOf } from './client.js';
import { byId, h, patch } from './dom.js';
import { baseName, compact } from './format.js';
import { badge, type Tone } from './parts.js';
import type { World } from './world.js';

function showHealth(tone: Tone, text: string, trouble?: string): void {
  patch(byId('health'), badge(tone, text));
  patch(byId('banner'), trouble);
  byId('banner').hidden = trouble === undefined;
  document.body.classList.toggle('stale', trouble !== undefined);
  document.title = [text, byId('files').textContent, 'si-run'].filter(Boolean).join(' · ');
}

export function showHeader(world: World): void {
  const { status, state, files, inFlight, failed, deadLetters } = world.status;
  const [first = '', ...others] = files.map(baseName);
  patch(byId('files'), others.length > 0 ? `${first} and ${others.length} more` : first);
  if (state !== 'running') showHealth('warn', state === 'starting' ? 'Starting' : 'Draining');
  else if (status === 'UP') showHealth('good', 'Up');
  else showHealth('bad', 'Connection down');
  const total = (name: string, count: number, view: View, look = ''): HTMLElement =>
    h('a', { href: hrefOf(view) }, h('b', { class: count > 0 && look }, compact(count)), ` ${name}`);
  const sum = (of: 'waiting' | 'errors'): number => world.all().reduce((all, [, live]) => all + (live[of] ?? 0), 0);
  patch(byId('totals'), [
    total('in flight', inFlight, 'overview'),
    total('waiting', sum('waiting'), 'queues'),
    total(sum('errors') === 1 ? 'error' : 'errors', sum('errors'), 'overview', 'bad'),
    total('unhandled', failed, 'overview', 'bad'),
    total(deadLetters === 1 ? 'dead letter' : 'dead letters', deadLetters, 'dead-letters', 'bad'),
  ]);
}

/** `last` is what the page still shows. */
export function showTrouble(error: unknown, last: World | undefined): void {
  const since = last === undefined ? '' : ` What you see is from ${new Date(last.now).toLocaleTimeString()}.`;
  const text = `${reasonOf(error).replace(/\.$/, '')}.${since} Trying again.`;
  if (isSilence(error)) showHealth('bad', 'Unreachable', text);
  else showHealth('warn', 'Not ready', text);
}
