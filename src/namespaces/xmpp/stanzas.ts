// Messages and presence, with the property names of Smack's classes. Addresses and constants are text.
import type { Element } from '@xmpp/client';
import { describe, toText } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';

const CLIENT = 'jabber:client';
const PROPERTIES = 'http://www.jivesoftware.com/xmlns/xmpp/properties';
const NOT_XML = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/u;
const ADDRESS = /^([^\s@/"&'<>:]+@)?[^\s@/"&'<>]+(\/.+)?$/;

export const MESSAGE_TYPES = ['normal', 'chat', 'groupchat', 'headline', 'error'];
export const PRESENCE_TYPES = 'available unavailable subscribe subscribed unsubscribe unsubscribed error probe'.split(
  ' ',
);
export const MODES = ['chat', 'available', 'away', 'xa', 'dnd'];

type Text = string | null;

/** Throws for what XML cannot carry, since the server would end the stream. */
export function escaped(value: unknown): string {
  const text = toText(value);
  const bad = NOT_XML.exec(text)?.[0];
  if (bad !== undefined) throw new IllegalArgumentException(`XMPP cannot carry the character ${JSON.stringify(bad)}`);
  return text.replace(/[<>&"\r]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}

/** @param inner XML. */
export function tag(name: string, attributes: Record<string, unknown>, inner = ''): string {
  const given = Object.entries(attributes).filter(([, value]) => value != null);
  const start = name + given.map(([key, value]) => ` ${key}="${escaped(value)}"`).join('');
  return inner === '' ? `<${start}/>` : `<${start}>${inner}</${name}>`;
}

const leaf = (name: string, value: unknown): string => (value == null ? '' : tag(name, {}, escaped(value)));

function oneOf(value: Text, choices: readonly string[], what: string, implied?: string): Text {
  if (value == null || choices.includes(value)) return value === implied ? null : value;
  throw new IllegalArgumentException(`${JSON.stringify(value)} is not ${what}; use one of ${choices.join(', ')}`);
}

/** A child of a stanza in a namespace of its own. */
export class Extension {
  readonly #xml: string;

  constructor(
    readonly elementName: string,
    readonly namespace: string,
    readonly text = '',
    readonly attributes: Readonly<Record<string, unknown>> = {},
    xml = tag(elementName, { xmlns: namespace }, escaped(text)),
  ) {
    this.#xml = xml;
  }

  /** For the extensions whose text is JSON. */
  get json(): string {
    return this.text;
  }

  toXML(): string {
    return this.#xml;
  }
}

abstract class Stanza {
  stanzaId: Text = null;
  from: Text = null;
  to: Text = null;
  extensions: Extension[] = [];

  /** By its namespace, or by its name and namespace. */
  getExtension(...names: string[]): Extension | null {
    const fits = (each: Extension): boolean =>
      each.namespace === names.at(-1) && (names.length === 1 || each.elementName === names[0]);
    return this.extensions.find(fits) ?? null;
  }

  abstract toXML(): string;

  toString(): string {
    return this.toXML();
  }

  protected read(element: Element): void {
    const { id = null, from = null, to = null } = element.attrs;
    const foreign = element.getChildElements().filter((child) => child.getNS() !== CLIENT);
    const extensions = foreign.map(
      (each) => new Extension(each.getName(), each.getNS() ?? '', each.getText(), { ...each.attrs }, each.toString()),
    );
    Object.assign(this, { stanzaId: id, from, to, extensions });
  }

  protected written(name: string, type: Text, inner: string): string {
    const { stanzaId: id, from, to } = this;
    if (to != null && !ADDRESS.test(to))
      throw new IllegalArgumentException(`${JSON.stringify(to)} is not an XMPP address`);
    return tag(name, { to, from, id, type }, inner + this.extensions.map((each) => each.toXML()).join(''));
  }
}

export class ChatMessage extends Stanza {
  type: Text = null;
  subject: Text = null;
  thread: Text = null;
  /** What crosses the wire for headers that are not XMPP's own. */
  properties = new Map<string, unknown>();

  constructor(
    to: Text = null,
    public body: Text = null,
  ) {
    super();
    this.to = to;
  }

  static from(element: Element): ChatMessage {
    const made = new ChatMessage(null, element.getChildText('body', CLIENT));
    made.read(element);
    made.type = element.attrs.type ?? 'normal';
    made.subject = element.getChildText('subject', CLIENT);
    made.thread = element.getChildText('thread', CLIENT);
    for (const property of element.getChild('properties', PROPERTIES)?.getChildren('property') ?? []) {
      const value = propertyValue(property.getChild('value'));
      if (value !== undefined) made.properties.set(property.getChildText('name') ?? '', value);
    }
    made.extensions = made.extensions.filter(({ namespace }) => namespace !== PROPERTIES);
    return made;
  }

  toXML(): string {
    const properties = Array.from(this.properties, ([name, value]) =>
      tag('property', {}, leaf('name', name) + tag('value', { type: propertyType(value) }, escaped(value))),
    ).join('');
    const own = leaf('subject', this.subject) + leaf('body', this.body) + leaf('thread', this.thread);
    const type = oneOf(this.type, MESSAGE_TYPES, 'a type of message');
    return this.written('message', type, own + (properties && tag('properties', { xmlns: PROPERTIES }, properties)));
  }
}

/** A serialized Java object is never read. */
function propertyValue(value: Element | undefined): unknown {
  const [type, text = ''] = [value?.attrs.type, value?.getText()];
  if (type === 'string') return text;
  if (type === 'boolean') return text === 'true';
  if (type === 'long' && /^-?\d{16,19}$/.test(text) && !Number.isSafeInteger(Number(text))) return BigInt(text);
  return /^(integer|long|float|double)$/.test(type ?? '') ? Number(text) : undefined;
}

function propertyType(value: unknown): string {
  if (typeof value === 'number')
    return (value | 0) === value ? 'integer' : Number.isSafeInteger(value) ? 'long' : 'double';
  return typeof value === 'bigint' ? 'long' : typeof value === 'boolean' ? 'boolean' : 'string';
}

export class Presence extends Stanza {
  constructor(
    public type = 'available',
    public status: Text = null,
    public priority = 0,
    public mode = 'available',
  ) {
    super();
  }

  static from(element: Element): Presence {
    const [status, priority, show] = ['status', 'priority', 'show'].map((name) => element.getChildText(name, CLIENT));
    const made = new Presence(element.attrs.type, status, Number(priority) || 0, show ?? undefined);
    made.read(element);
    return made;
  }

  /** A copy of a presence, or of a map with its properties. */
  static of(payload: unknown): Presence {
    const given: unknown = payload instanceof Map ? Object.fromEntries(payload) : payload;
    const { type, status, priority, mode, to = null } = Object(given) as Partial<Presence>;
    if (typeof given !== 'object' || (type ?? status ?? mode) == null) {
      throw new IllegalArgumentException(
        `the payload is ${describe(payload)}, not a Presence or a map with type, mode or status`,
      );
    }
    const extensions = given instanceof Presence ? given.extensions : [];
    return Object.assign(new Presence(type, status, priority, mode), { to, extensions });
  }

  get available(): boolean {
    return this.type === 'available';
  }

  get away(): boolean {
    return this.available && ['away', 'xa', 'dnd'].includes(this.mode);
  }

  toXML(): string {
    const show = leaf('show', oneOf(this.mode, MODES, 'a mode', 'available'));
    const type = oneOf(this.type, PRESENCE_TYPES, 'a type of presence', 'available');
    return this.written('presence', type, leaf('status', this.status) + leaf('priority', this.priority || null) + show);
  }
}
