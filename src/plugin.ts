// si-run/plugin: the part of what the built-in namespaces are declared with that is promised to last. Add sparingly.
export { noEffect, refused, required, withDefault } from './config/attribute.js';
export { builtin } from './config/builtin.js';
export { element, many, optional } from './config/element.js';
export { bean, choice, expression, flag, integer, list, outputChannel, text, timeout } from './config/kinds.js';
export { plugin, type Plugin } from './config/plug-in.js';
export { consumer } from './container/build/consumer.js';
export { pushGateway, pushSource } from './container/build/push-source.js';
export { source } from './container/build/source.js';
export { isAllowedFromWire } from './messaging/wire.js';
export type { LockRegistry } from './stores/lock-registry.js';
export type { MessageStore } from './stores/message-store.js';
export type { MetadataStore } from './stores/metadata-store.js';
