import { builtin } from '../../config/builtin.js';
import type { Namespace } from '../../config/vocabulary.js';
import { headerEnricher, namedHeader } from '../../container/build/header-enricher.js';
import { JavaType } from '../../expression/index.js';
import { adapters } from './adapters.js';
import { connectionClass, connectionElement } from './connection.js';
import { HEADERS, mapperClass } from './header-mapper.js';
import { ChatMessage, Extension, MESSAGE_TYPES, MODES, Presence, PRESENCE_TYPES } from './stanzas.js';

const PACKET = 'org.jivesoftware.smack.packet';

const constants = (name: string, values: readonly string[]): JavaType =>
  JavaType.of(`${PACKET}.${name}`, Object.fromEntries(values.map((value) => [value, value])));

const jsonProvider = (name: string, element: string, uri: string) =>
  builtin(name, {
    summary: `Sends JSON text as <${element} xmlns="${uri}">.`,
    create: () => ({ parse: (json: string) => new Extension(element, uri, json) }),
  });

export const namespace: Namespace = {
  elements: [
    connectionElement,
    ...adapters,
    headerEnricher('Sets the headers that address a chat message.', [
      namedHeader('chat-to', 'xmpp_to', 'The address to send to.'),
      namedHeader('chat-thread-id', 'xmpp_thread', 'The conversation that the message belongs to.'),
    ]),
  ],
  classes: [
    connectionClass,
    mapperClass,
    jsonProvider('GcmExtensionProvider', 'gcm', 'google:mobile:data'),
    jsonProvider('JsonExtensionProvider', 'json', 'urn:xmpp:json:0'),
  ],
  types: [
    JavaType.of('org.springframework.integration.xmpp.XmppHeaders', HEADERS),
    JavaType.of(`${PACKET}.Message`, ChatMessage),
    JavaType.of(`${PACKET}.Presence`, Presence),
    // Written with a dot, a nested class is found by its last name alone.
    constants('Presence.Type', [...PRESENCE_TYPES, ...MESSAGE_TYPES]),
    constants('Presence.Mode', MODES),
    constants('Message$Type', MESSAGE_TYPES),
    constants('Presence$Type', PRESENCE_TYPES),
    constants('Presence$Mode', MODES),
  ],
};
