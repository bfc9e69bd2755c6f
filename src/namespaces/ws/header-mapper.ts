// Which message headers go into an envelope's Header, and which come out of it.
import { mkdirSync } from 'node:fs';
import path from 'node:path';
import { type Values, withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { beanOf, flag, integer, list, text } from '../../config/kinds.js';
import { hasMethod } from '../../container/build/methods.js';
import { File } from '../../expression/index.js';
import type { HeaderValues } from '../../messaging/message.js';
import { headerMatcher } from '../../protocols/header-patterns.js';
import { isMappable, mappableOf } from '../../protocols/http/header-mapper.js';
import { Document, isSource, type XmlParser } from '../../protocols/xml/index.js';
import { ATTACHMENTS, AttachmentStore } from './attachments.js';
import { QName } from './fault.js';
import { detached, type SoapMessage } from './soap-message.js';

export const SOAP_ACTION = 'ws_soapAction';

type Direction = 'Request' | 'Reply';

export interface SoapHeaderMapper {
  readonly store: AttachmentStore | undefined;
  toHeaders(message: SoapMessage, direction: Direction): Record<string, unknown>;
  fromHeaders(headers: HeaderValues, message: SoapMessage, direction: Direction): void;
}

/** The bean: its patterns, and where it keeps attachments if it does. */
class MapperSettings {
  constructor(
    readonly request: readonly string[] = ['STANDARD_REQUEST_HEADERS'],
    readonly reply: readonly string[] = [],
    readonly store?: AttachmentStore,
  ) {}
}

const STANDARD = { prefix: 'ws_', request: [SOAP_ACTION], reply: [] };

function builtInMapper({ request, reply, store }: MapperSettings, { toNode }: XmlParser): SoapHeaderMapper {
  const matches = { Request: headerMatcher(request, STANDARD), Reply: headerMatcher(reply, STANDARD) };
  const isMapped = (name: string, direction: Direction): boolean =>
    isMappable(name) && name !== ATTACHMENTS && matches[direction](name);
  return {
    store,
    toHeaders(message, direction) {
      const { attrs, children } = message.soapHeader;
      const given: (readonly [string, unknown])[] = [
        ...attrs.map(({ nodeName, nodeValue }) => [nodeName, nodeValue] as const),
        ...children.map((child) => [child.nodeName, child] as const),
        [SOAP_ACTION, message.soapAction],
      ];
      const headers = Object.fromEntries(given.filter(([name]) => isMapped(name, direction)));
      // A reply inherits the headers of its request, so it must say that it has none.
      if (store !== undefined && (direction === 'Reply' || message.attachments.length > 0)) {
        headers[ATTACHMENTS] = [...message.attachments];
      }
      return headers;
    },
    fromHeaders(headers, message, direction) {
      for (const [name, value] of Object.entries(headers)) {
        if (!isMapped(name, direction)) continue;
        if (name === SOAP_ACTION && typeof value === 'string' && value.trim() !== '') message.soapAction = value;
        // A header that arrived is an element, and stays behind: it may hold the caller's credentials.
        else if (isSource(value) || value instanceof Document) message.soapHeader.appendChild(detached(toNode(value)));
        else if (typeof value === 'string' && !name.startsWith('ws_'))
          setAttribute(message, QName.valueOf(name), value);
      }
      if (store !== undefined) message.attachments.push(...store.outgoing(headers[ATTACHMENTS]));
    },
  };
}

function setAttribute({ soapHeader }: SoapMessage, { namespaceURI, prefix, localPart }: QName, value: string): void {
  soapHeader.setAttributeNS(namespaceURI, namespaceURI && prefix ? `${prefix}:${localPart}` : localPart, value);
}

const METHODS = ['toHeadersFromRequest', 'toHeadersFromReply', 'fromHeadersToRequest', 'fromHeadersToReply'];

/** The user's has any of Spring's four methods; the usual mapping stands in for one that it lacks. */
function usersMapper(bean: object, usual: SoapHeaderMapper): SoapHeaderMapper {
  return {
    store: undefined,
    toHeaders(message, direction) {
      const method = `toHeadersFrom${direction}` as const;
      return hasMethod(bean, method) ? mappableOf(bean[method](message)) : usual.toHeaders(message, direction);
    },
    fromHeaders(headers, message, direction) {
      const method = `fromHeadersTo${direction}` as const;
      if (hasMethod(bean, method)) bean[method](headers, message);
      else usual.fromHeaders(headers, message, direction);
    },
  };
}

export const mapping = {
  'header-mapper': beanOf(
    'a SOAP header mapper',
    (value): value is object => value instanceof MapperSettings || METHODS.some((name) => hasMethod(value, name)),
    'Maps headers, in place of the lists of names; a SoapAttachmentsHeaderMapper maps attachments too.',
  ),
  'mapped-request-headers': list('Patterns for the SOAP headers of requests; by default only the action.'),
  'mapped-reply-headers': list('Patterns for the SOAP headers of replies; by default none.'),
};

export const MAPPING_CONFLICTS = [
  ['header-mapper', 'mapped-request-headers'],
  ['header-mapper', 'mapped-reply-headers'],
];

export function headerMapper(values: Values<typeof mapping>, parser: XmlParser): SoapHeaderMapper {
  const bean = values['header-mapper'];
  if (bean instanceof MapperSettings) return builtInMapper(bean, parser);
  const listed = builtInMapper(
    new MapperSettings(values['mapped-request-headers'], values['mapped-reply-headers']),
    parser,
  );
  return bean === undefined ? listed : usersMapper(bean, listed);
}

const names = {
  requestHeaderNames: mapping['mapped-request-headers'],
  replyHeaderNames: mapping['mapped-reply-headers'],
};

export const mapperClasses = [
  builtin('DefaultSoapHeaderMapper', {
    summary: 'Maps the SOAP headers that its patterns name.',
    properties: names,
    create: (values) => new MapperSettings(values.requestHeaderNames, values.replyHeaderNames),
  }),
  builtin('SoapAttachmentsHeaderMapper', {
    summary: `Also maps attachments, as files that the header ${ATTACHMENTS} lists.`,
    properties: {
      ...names,
      directory: text('Where incoming attachments are written.'),
      autoCreateDirectory: flag(true, 'Creates the directory if it does not exist.'),
      ignoreIncoming: flag(false, 'Drops incoming attachments, and needs no directory.'),
      deleteOutgoingReplyFiles: flag(
        true,
        'Deletes the files of a reply once it is sent, or its client has gone. Those of a request are kept.',
      ),
      maxIncomingSize: withDefault(2 ** 30, integer('The most bytes of attachments in one message.', { min: 0 })),
    },
    create(values) {
      const directory = values.directory && path.resolve(values.directory.replace(/^file:/, ''));
      if (directory === undefined && !values.ignoreIncoming) {
        throw new Problem('SI2005', 'attachments need a "directory"', 'Add it, or set ignoreIncoming to true.');
      }
      if (directory !== undefined && values.autoCreateDirectory) mkdirSync(directory, { recursive: true });
      if (directory !== undefined && !new File(directory).isDirectory()) {
        throw new Problem(
          'SI1007',
          `there is no directory ${directory}`,
          'Create it, or leave autoCreateDirectory on.',
        );
      }
      const store = new AttachmentStore({ ...values, directory });
      return new MapperSettings(values.requestHeaderNames, values.replyHeaderNames, store);
    },
  }),
];
