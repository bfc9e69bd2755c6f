import type { DeadLetter } from '../../api.js';
import { command, hrefOf } from '../actions.js';
import { call, list } from '../client.js';
import { h } from '../dom.js';
import { counted } from '../format.js';
import { ago, empty, facts, fold, heading, messageView, Pager, type Panel, preview } from '../parts.js';
import type { World } from '../world.js';

export function deadLetters(): Panel {
  const pager = new Pager();
  /** The one whose longer payload was asked for. */
  let inFull: DeadLetter | undefined;

  function view(world: World, letter: DeadLetter): HTMLElement {
    const { store, id, queue, failures, time, error } = letter;
    const key = `${store}/${id}`;
    const isInFull = inFull?.store === store && inFull.id === id && inFull.time === time;
    const message = isInFull ? inFull?.message : letter.message;
    const replay = async (): Promise<string> => {
      await call('POST /api/dead-letters/:store/:id/replay', { store, id });
      return `The message is back in ${queue}`;
    };
    const discard = async (): Promise<string | undefined> => {
      if (!confirm('Delete this message for good?')) return undefined;
      await call('DELETE /api/dead-letters/:store/:id', { store, id });
      return 'The dead letter is deleted';
    };
    const showMore = async (): Promise<void> => {
      inFull = await call('GET /api/dead-letters/:store/:id', { store, id });
    };
    return fold(
      key,
      [h('span.tag', {}, queue), preview(message), time !== undefined && h('span.when', {}, ago(world, time))],
      [
        error !== undefined && h('pre.error', {}, error),
        facts([
          ['Queue', world.figures.has(queue) ? h('a', { href: hrefOf('node', queue) }, queue) : queue],
          ['Store', store],
          ['Failed', counted(failures, 'time')],
        ]),
        messageView(message),
        h(
          'div.row.actions',
          {},
          command('Replay', `replay ${key}`, replay, 'primary'),
          message?.truncated && !isInFull && command('Show more of the payload', `more ${key}`, showMore),
          h('span.grow'),
          command('Delete', `delete ${key}`, discard, 'danger'),
        ),
      ],
    );
  }

  return async (world) => {
    const { total, items } = await list('GET /api/dead-letters', pager.query);
    const none = empty('No dead letters', 'A message in a persistent store ends up here when it has failed too often.');
    const rows =
      total === 0
        ? none
        : h(
            'section',
            {},
            items.map((letter) => view(world, letter)),
          );
    return { content: [heading('Dead letters'), rows, pager.controls(total)] };
  };
}
