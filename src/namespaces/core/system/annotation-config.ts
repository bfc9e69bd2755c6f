import { noEffect, old } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, optional } from '../../../config/element.js';
import { outputChannel } from '../../../config/kinds.js';
import { suggest } from '../../../config/suggest.js';
import type { MessageChannel } from '../../../messaging/channel.js';
import { marksOf } from '../../../messaging/marks.js';
import { Message, message } from '../../../messaging/message.js';
import { publishers } from '../../../messaging/publisher.js';

const defaultChannel = outputChannel('Receives the results of methods whose @Publisher names no channel.');
const NO_PROXY = noEffect('The decorator wraps the method itself; there is no proxy.');

const enablePublisher = element('enable-publisher', {
  summary: 'Has the singleton beans’ methods that are marked with @Publisher send what they return.',
  attributes: { 'default-publisher-channel': defaultChannel, order: NO_PROXY, 'proxy-target-class': NO_PROXY },
});

export const annotationConfig = element('annotation-config', {
  flow: { endpointsInCode: true },
  summary: 'Switches on the decorators that declare endpoints, such as @ServiceActivator, for every bean.',
  attributes: { 'default-publisher-channel': old('<enable-publisher>', defaultChannel) },
  children: { publisher: optional(enablePublisher) },
  build(values, context) {
    const fallback = values.publisher?.['default-publisher-channel'] ?? values['default-publisher-channel'];
    if (values.publisher !== undefined || fallback !== undefined)
      context.wire(() => connectPublishers(fallback, context));
    return values;
  },
});

function connectPublishers(fallback: MessageChannel | undefined, context: BuildContext): void {
  const { runtime } = context;
  for (const [{ position }, bean] of context.beans()) {
    const written = marksOf(bean, 'Publisher').map(({ options }) => options.channel as string | undefined);
    if (written.length === 0) continue;
    const names = new Map(written.map((name) => [name, name && context.placeholders.resolve(name)]));
    for (const name of names.values()) {
      if (name === undefined && fallback === undefined) {
        const fix = 'Give it one, or set default-publisher-channel on <enable-publisher>.';
        throw new Problem('SI2005', 'a @Publisher of this bean has no channel', fix, position);
      }
      if (name !== undefined && !runtime.channels.has(name)) {
        const fix = suggest(name, runtime.channels.keys(), 'Declare it.');
        throw new Problem('SI2004', `no channel named "${name}", which a @Publisher of this bean names`, fix, position);
      }
    }
    publishers.set(bean as object, (result, name, awaited) => {
      const outgoing = result instanceof Message ? result : message(result);
      const sending = runtime.channel(names.get(name) ?? fallback).send(outgoing);
      if (awaited || sending === undefined) return sending;
      runtime.detach(() => sending, outgoing);
    });
  }
}
