// Keeps the page in step with the process.
import { announce, hrefOf, place, type View } from './actions.js';
import { hasToken, isSilence, reasonOf, Refused, useToken } from './client.js';
import { Diagram } from './diagram/diagram.js';
import { byId, h, patch } from './dom.js';
import { compact } from './format.js';
import { showHeader, showTrouble } from './header.js';
import { deadLetters } from './panels/dead-letters.js';
import { follow } from './panels/follow.js';
import { node } from './panels/node.js';
import { overview } from './panels/overview.js';
import { queues } from './panels/queues.js';
import { reload } from './panels/reload.js';
import { badge, empty, type Panel } from './parts.js';
import { startTheme } from './theme.js';
import { World } from './world.js';

/** In the background only the title shows, but it must not say "Up" for ever. */
const INTERVAL = { visible: 1000, hidden: 15_000 };
const PANELS: Record<View, (id?: string) => Panel> = {
  overview,
  node,
  queues,
  follow,
  'dead-letters': deadLetters,
  reload,
};

const diagram = new Diagram();
const signIn = byId<HTMLDialogElement>('sign-in');
let world: World | undefined;
let shown = open();

function open(): { view: View; id: string | undefined; render: () => void } {
  const { view: named, id } = place();
  const view = Object.hasOwn(PANELS, named) ? (named as View) : 'overview';
  const panel = PANELS[view](id);
  const key = hrefOf(view, id);
  const render = oneAtATime(async () => {
    if (world === undefined) return;
    const result = await panel(world).catch((error: unknown): Awaited<ReturnType<Panel>> | undefined =>
      // With no answer at all, what is on the page stays, and with it what the operator has typed.
      isSilence(error) ? undefined : { content: empty('This cannot be shown now', reasonOf(error)) },
    );
    if (result === undefined || shown.render !== render) return;
    const { content, trail } = result;
    const host = byId('panel');
    const hadFocus = host.contains(document.activeElement);
    if (host.firstElementChild?.getAttribute('key') !== key) host.scrollTop = 0;
    patch(host, h('div', { key }, content));
    if (hadFocus && !host.contains(document.activeElement)) host.focus();
    diagram.follow(trail);
  });
  return { view, id, render };
}

/** A call during a run leads to one more run after it. */
function oneAtATime(work: () => Promise<void>): () => void {
  let [isRunning, isWanted] = [false, false];
  const run = (): void => {
    isWanted = isRunning;
    if (isRunning) return;
    isRunning = true;
    void work().finally(() => {
      isRunning = false;
      if (isWanted) run();
    });
  };
  return run;
}

function show(): void {
  if (world === undefined) return;
  const { deadLetters: dead, lastReload } = world.status;
  const tabs = [
    ['overview', 'Overview'],
    ['queues', 'Queues'],
    ['follow', 'Follow'],
    ['dead-letters', ['Dead letters', dead > 0 && badge('bad', compact(dead))]],
    ['reload', ['Reload', lastReload?.succeeded === false && badge('bad', '!')]],
  ] as const;
  patch(
    byId('tabs'),
    tabs.map(([view, label]) => h('a', { href: hrefOf(view), 'aria-current': view === shown.view && 'page' }, label)),
  );
  diagram.show(world, shown.view === 'node' ? shown.id : undefined);
  shown.render();
}

let timer: number | undefined;

const poll = oneAtATime(async () => {
  window.clearTimeout(timer);
  if (signIn.open) return;
  const before = world;
  try {
    world = await World.read(before);
  } catch (error) {
    if (!(error instanceof Refused && error.status === 401)) return showTrouble(error, before);
    byId('sign-in-problem').textContent = hasToken() ? error.message : '';
    return signIn.showModal();
  } finally {
    timer = window.setTimeout(poll, INTERVAL[document.visibilityState]);
  }
  if (before !== undefined && before.flow !== world.flow) {
    const isSame = before.status.startedAt === world.status.startedAt;
    announce(isSame ? `Reloaded: this is version ${world.flow.version}` : 'si-run was restarted');
  }
  showHeader(world);
  if (!document.hidden) show();
});

signIn.onsubmit = (event) => {
  event.preventDefault();
  const input = byId<HTMLInputElement>('token');
  useToken(input.value.trim());
  input.value = '';
  signIn.close();
};
signIn.onclose = poll;

addEventListener('keydown', (event) => {
  const isTyping = (event.target as Element).matches('input, textarea, select');
  if (event.key === 'Escape' && !signIn.open) diagram.resume();
  if (event.key !== '/' || isTyping || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  byId<HTMLInputElement>('find').select();
  byId('find').focus();
});
addEventListener('hashchange', () => {
  shown = open();
  show();
});
addEventListener('refresh', poll);
document.addEventListener('visibilitychange', poll);
startTheme();
poll();
