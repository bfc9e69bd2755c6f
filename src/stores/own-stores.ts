// The stores of endpoints that name none. They are kept by endpoint name, in one place for the whole context.
import type { BuildContext } from '../config/build-context.js';
import type { Definition } from '../config/definition.js';
import type { MessageGroupStore } from './group-store.js';
import { type MetadataStore, SimpleMetadataStore } from './metadata-store.js';
import { SimpleMessageStore } from './simple-message-store.js';

export interface OwnStores {
  readonly names: Map<Definition, string>;
  readonly counts: Map<string, number>;
  readonly groups: Map<string, MessageGroupStore>;
  readonly metadata: Map<string, MetadataStore>;
}

export function ownStores(): OwnStores {
  return { names: new Map(), counts: new Map(), groups: new Map(), metadata: new Map() };
}

/** A name for an endpoint's state that outlasts edits elsewhere in the file: its id, else its kind and its channel. */
export function ownerName(context: BuildContext): string {
  const { names, counts } = context.service(ownStores);
  let name = names.get(context.definition);
  if (name !== undefined) return name;
  name = describe(context.definition);
  const count = (counts.get(name) ?? 0) + 1;
  counts.set(name, count);
  if (count > 1) name += `#${count}`;
  names.set(context.definition, name);
  return name;
}

function describe(definition: Definition): string {
  const { parent, element } = definition;
  const id = definition.text('id');
  if (parent !== undefined) return `${describe(parent)}/${id ?? element.name}`;
  return id ?? `${element.name}@${definition.text('input-channel') ?? definition.text('channel') ?? ''}`;
}

export function ownGroupStore(context: BuildContext): MessageGroupStore {
  const { groups } = context.service(ownStores);
  return kept(groups, ownerName(context), (name) => new SimpleMessageStore(name, context.runtime.clock));
}

export function ownMetadataStore(context: BuildContext): MetadataStore {
  return kept(context.service(ownStores).metadata, ownerName(context), () => new SimpleMetadataStore());
}

function kept<T>(stores: Map<string, T>, name: string, create: (name: string) => T): T {
  if (!stores.has(name)) stores.set(name, create(name));
  return stores.get(name) as T;
}
