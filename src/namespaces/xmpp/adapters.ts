import { randomUUID } from 'node:crypto';
import type { Element } from '@xmpp/client';
import { old, refused } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { bean, expression, flag } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import type { Inlet } from '../../container/build/inlet.js';
import type { Listener } from '../../container/build/listening.js';
import { chooseMethod, namedMethod } from '../../container/build/methods.js';
import { pushSource } from '../../container/build/push-source.js';
import { describe, toText } from '../../expression/index.js';
import { IllegalStateException } from '../../messaging/exceptions.js';
import { type Message, message } from '../../messaging/message.js';
import { isAllowedFromWire } from '../../messaging/wire.js';
import { arrive } from '../../protocols/arriving.js';
import { loadXmlParser, serializeXml } from '../../protocols/xml/index.js';
import { type Connection, xmppConnection } from './connection.js';
import { mapperOf, mapping } from './header-mapper.js';
import { Inbox } from './session.js';
import { ChatMessage, Extension, Presence } from './stanzas.js';

const connected = { 'xmpp-connection': xmppConnection };
const oneMapper = [Object.keys(mapping)];
const unmapped = refused('Remove it: presence has no headers, and Spring does not start with it either.');
const forPresence = { ...connected, 'header-mapper': unmapped, 'mapped-request-headers': unmapped };

/** For the error channel. Any sender can nest a stanza too deep to be written out, and reading it then says so. */
function bytesOf(stanza: Element): Buffer {
  try {
    return Buffer.from(stanza.toString());
  } catch {
    return Buffer.alloc(0);
  }
}

function listener(
  kind: Inbox['kind'],
  { session, key }: Connection,
  read: (stanza: Element) => Message | Promise<Message | undefined>,
  inlet: Inlet,
  context: BuildContext,
): Listener {
  const carried = context.carry(`inbox of ${key}`, () => new Inbox(kind));
  const inbox = carried.state;
  let isWanted = false;
  carried.onTakeOver(() => void (isWanted || session.detach(inbox)));
  const delivery = { settle: () => undefined };
  return {
    prepare: () => void (isWanted = true),
    listen() {
      inbox.take = (stanza) => arrive(bytesOf(stanza), () => read(stanza), delivery, inlet, context);
      session.attach(inbox);
      return {
        cancel: () => carried.inCharge && session.detach(inbox),
        async isEmpty() {
          // The first presence, which asks for stored messages, goes out a turn after the start.
          await new Promise(setImmediate);
          await session.catchUp();
          return inbox.waiting.length === 0 && inlet.inFlight === 0;
        },
      };
    },
  };
}

const inbound = pushSource('inbound-channel-adapter', {
  summary: 'Sends the body of each chat message that the account receives, one at a time.',
  attributes: {
    ...connected,
    ...mapping,
    'payload-expression': expression(
      'Gives the payload from the stanza; #extension is its extension, if it has just one.',
    ),
    'extract-payload': old('payload-expression="#root"', flag(true, 'With false, the stanza is the payload.')),
    'stanza-filter': bean('Has accept(stanza), which says whether to send it.'),
  },
  exclusive: [...oneMapper, ['payload-expression', 'extract-payload']],
  listener(values, inlet, context) {
    const { definition, runtime } = context;
    const { 'stanza-filter': filter, 'payload-expression': payloadOf } = values;
    const accepts =
      filter === undefined ? undefined : chooseMethod(filter, undefined, definition.at('stanza-filter'), ['accept']);
    const headersOf = namedMethod(mapperOf(values), 'toHeadersFromRequest', definition.at('header-mapper'));
    const read = async (element: Element): Promise<Message | undefined> => {
      const stanza = ChatMessage.from(element);
      if (accepts !== undefined && !(await accepts(stanza))) return undefined;
      const { extensions, body, from, type } = stanza;
      const extension = extensions.length === 1 ? extensions[0] : null;
      const payload = payloadOf ? await payloadOf(stanza, { extension }) : values['extract-payload'] ? body : stanza;
      if (payload == null) {
        if (type === 'error') runtime.log.warn({}, `${definition.label}: a message to ${from} could not be delivered`);
        else runtime.log.debug({}, `${definition.label} passed over a message with no payload from ${from}`);
        return undefined;
      }
      const headers = Object.entries((await headersOf(stanza)) ?? {}).filter(([name]) => isAllowedFromWire(name));
      return message(payload, Object.fromEntries(headers));
    };
    return listener('message', values['xmpp-connection'], read, inlet, context);
  },
});

const presenceInbound = pushSource('presence-inbound-channel-adapter', {
  summary: 'Sends each change in the presence of a contact, and in manual mode each request to subscribe.',
  attributes: forPresence,
  listener: (values, inlet, context) =>
    listener('presence', values['xmpp-connection'], (stanza) => message(Presence.from(stanza)), inlet, context),
});

/** Text is parsed first, so that it cannot close the stanza and begin another. */
async function toExtension(given: unknown): Promise<Extension> {
  if (given instanceof Extension) return given;
  const root = (await loadXmlParser()).parseXml(toText(given)).documentElement!;
  const xml = serializeXml(root, { declaration: false });
  return new Extension(root.localName, root.namespaceURI ?? '', root.textContent, {}, xml);
}

const outbound = consumer('outbound-channel-adapter', {
  summary: 'Sends text as a chat message to the address in the xmpp_to header.',
  shape: 'adapter',
  advised: true,
  attributes: {
    ...connected,
    ...mapping,
    'extension-provider': bean('Has parse(text), which gives the XML of an extension to send in place of a body.'),
  },
  exclusive: oneMapper,
  handler(values, handling, { definition }) {
    const provider = values['extension-provider'];
    const parse =
      provider === undefined ? undefined : namedMethod(provider, 'parse', definition.at('extension-provider'));
    const addHeaders = namedMethod(mapperOf(values), 'fromHeadersToRequest', definition.at('header-mapper'));
    const stanzaOf = async (request: Message): Promise<ChatMessage> => {
      const { payload } = request;
      if (payload instanceof ChatMessage) {
        return Object.assign(new ChatMessage(), payload, { properties: new Map(payload.properties) });
      }
      const to = request.header('xmpp_to');
      if (typeof to !== 'string' || to.trim() === '') {
        throw new IllegalStateException('the message has no xmpp_to header; set one with <int-xmpp:chat-to>');
      }
      if (typeof payload === 'string' && parse === undefined) return new ChatMessage(to, payload);
      if (typeof payload !== 'string' && !(payload instanceof Extension)) {
        throw new IllegalStateException(`the payload is ${describe(payload)}; transform it to text first`);
      }
      const extension = await toExtension(typeof payload === 'string' ? await parse?.(payload) : payload);
      return Object.assign(new ChatMessage(to), { extensions: [extension] });
    };
    return handling.consuming(async (request) => {
      const stanza = await stanzaOf(request);
      await addHeaders(request.headers, stanza);
      stanza.stanzaId ??= randomUUID();
      await values['xmpp-connection'].session.send(stanza.toXML());
    });
  },
});

const presenceOutbound = consumer('presence-outbound-channel-adapter', {
  summary: 'Sends a Presence, or a map with its type, mode, status, priority and to.',
  shape: 'adapter',
  advised: true,
  attributes: forPresence,
  handler: (values, handling) =>
    handling.consuming(({ payload }) => values['xmpp-connection'].session.show(Presence.of(payload))),
});

export const adapters = [inbound, presenceInbound, outbound, presenceOutbound];
