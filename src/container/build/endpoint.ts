// What every endpoint has, whether it consumes messages or brings them in.
import type { Values } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import type { Definition } from '../../config/definition.js';
import { Problem } from '../../config/diagnostics.js';
import { asChannel, flag, integer, text } from '../../config/kinds.js';
import type { MessageChannel } from '../../messaging/channel.js';
import type { Timing } from '../../messaging/managed.js';

export const lifecycle = {
  id: text('The name of the endpoint.'),
  'auto-startup': flag(true, 'Whether it starts with the context.'),
  phase: integer('Lower phases start earlier and stop later.'),
  role: text('Names a group of endpoints that are started and stopped together.'),
};

export function timing(stage: Timing['stage'], values: Values<typeof lifecycle>): Timing {
  return { stage, phase: values.phase, autoStartup: values['auto-startup'], role: values.role };
}

/** For an adapter's `check`: with no `channel`, its id names a channel, and the adapter itself is `id.adapter`. */
export function nameAdapter(definition: Definition, direction: 'input' | 'output'): void {
  definition.kind = 'endpoint';
  if (definition.has('channel')) return;
  const id = definition.text('id');
  if (id === undefined) {
    throw new Problem('SI2005', 'this adapter has no channel', 'Add channel="…", or an id, which creates a channel.');
  }
  definition.names = [`${id}.adapter`];
  definition.need({ kind: 'channel', name: id, direction, creates: true }, definition.at('id'));
}

export async function adapterChannel(
  values: { readonly id: string | undefined; readonly channel: MessageChannel | undefined },
  context: BuildContext,
): Promise<MessageChannel> {
  return values.channel ?? asChannel(await context.bean(values.id as string), `"${values.id}"`);
}
