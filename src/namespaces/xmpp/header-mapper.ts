import type { Values } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { bean, list } from '../../config/kinds.js';
import { toText } from '../../expression/index.js';
import { MessageChannel } from '../../messaging/channel.js';
import { headerMatcher } from '../../protocols/header-patterns.js';
import type { ChatMessage } from './stanzas.js';

const PREFIX = 'xmpp_';
const FIELDS = ['from', 'to', 'subject', 'thread', 'type'] as const;
const STANDARD = FIELDS.map((field) => PREFIX + field);

export const HEADERS = {
  PREFIX,
  ...Object.fromEntries([...FIELDS, 'chat'].map((field) => [field.toUpperCase(), PREFIX + field])),
};

class HeaderMapper {
  readonly #maps: (name: string) => boolean;

  constructor(patterns: readonly string[] = STANDARD) {
    this.#maps = headerMatcher(patterns, { prefix: PREFIX, request: STANDARD, reply: STANDARD });
  }

  toHeadersFromRequest(stanza: ChatMessage): Record<string, unknown> {
    // A property may not pose as the sender.
    const properties = [...stanza.properties].filter(([name]) => !name.toLowerCase().startsWith(PREFIX));
    const standard = FIELDS.filter((field) => stanza[field]).map((field) => [PREFIX + field, stanza[field]] as const);
    return Object.fromEntries([...properties, ...standard].filter(([name]) => this.#maps(name)));
  }

  fromHeadersToRequest(headers: Readonly<Record<string, unknown>>, stanza: ChatMessage): void {
    for (const [name, value] of Object.entries(headers)) {
      if (value == null || value instanceof MessageChannel || !this.#maps(name)) continue;
      const field = FIELDS[STANDARD.indexOf(name)];
      if (field !== undefined) stanza[field] = toText(value) || stanza[field];
      else if (!name.startsWith(PREFIX)) stanza.properties.set(name, value);
    }
  }
}

const names = list('Patterns for the headers that cross the wire; by default the five xmpp_ headers.');

export const mapping = {
  'header-mapper': bean('Has toHeadersFromRequest(stanza) or fromHeadersToRequest(headers, stanza).'),
  'mapped-request-headers': names,
};

export const mapperOf = (values: Values<typeof mapping>): unknown =>
  values['header-mapper'] ?? new HeaderMapper(values['mapped-request-headers']);

export const mapperClass = builtin('DefaultXmppHeaderMapper', {
  summary: 'Maps the xmpp_ headers to a message’s fields, and others to its properties.',
  properties: { requestHeaderNames: names },
  create: (values) => new HeaderMapper(values.requestHeaderNames),
});
