import type { ReloadResult } from '../../api.js';
import { command } from '../actions.js';
import { call } from '../client.js';
import { type Child, h } from '../dom.js';
import { baseName, duration, whole } from '../format.js';
import { ago, badge, empty, facts, heading, type Panel, section } from '../parts.js';
import type { World } from '../world.js';

function resultView(world: World, { succeeded, time, milliseconds, changed, diagnostics, error }: ReloadResult): Child {
  return [
    section(
      'The last reload',
      facts([
        [
          'Result',
          succeeded ? badge('good', 'Reloaded') : [badge('bad', 'Refused'), ' The version before it still runs.'],
        ],
        ['When', ago(world, time)],
        ['Took', duration(milliseconds)],
        ['Changed', changed.length > 0 && changed.map((file) => h('div', { title: file }, baseName(file)))],
      ]),
    ),
    (diagnostics.length > 0 || error !== undefined) &&
      section(
        'What it found',
        error !== undefined && h('pre.error', {}, error),
        // Lines wrap here, so the mark under the source line would point at the wrong place.
        diagnostics.map(({ severity, text }) => h(`pre.${severity}`, {}, text.replace(/\n +\|\s*\^+/, ''))),
      ),
  ];
}

async function reloadNow(): Promise<string> {
  if ((await call('POST /api/reload')).succeeded) return 'The files were read again';
  throw new Error('The reload was refused');
}

export const reload = (): Panel => (world) => {
  const { lastReload, reloads } = world.status;
  const content = [
    heading('Reload', command('Reload now', 'reload', reloadNow)),
    lastReload === undefined
      ? empty('No reload yet', 'The context runs as it was started.')
      : resultView(world, lastReload),
    section(
      'Since the start',
      facts([
        ['Succeeded', whole(reloads.succeeded)],
        ['Refused', whole(reloads.refused)],
      ]),
    ),
  ];
  return Promise.resolve({ content });
};
