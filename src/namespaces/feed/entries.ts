// From RSS 0.9x, 1.0 and 2.0, and Atom, to entries with the properties of ROME's SyndEntry.
import { RuntimeException } from '../../messaging/exceptions.js';
import { type Document, type Element, type Node, serializeXml } from '../../protocols/xml/index.js';
import { feedDate } from './dates.js';

const ATOM = ['http://www.w3.org/2005/Atom', 'http://purl.org/atom/ns#'];
const RDF = 'http://www.w3.org/1999/02/22-rdf-syntax-ns#';
const DUBLIN_CORE = 'http://purl.org/dc/elements/1.1/';
const CONTENT = 'http://purl.org/rss/1.0/modules/content/';

export class FeedException extends RuntimeException {
  static override readonly javaName: string = 'com.rometools.rome.io.FeedException';
}

type Text = string | null;

interface Content {
  readonly type: Text;
  readonly value: string;
}

interface Person {
  readonly name: Text;
  readonly email: Text;
  readonly uri: Text;
}

/** Plain data, so that it can be stored and written as JSON. */
export interface Entry {
  readonly uri: Text;
  readonly title: Text;
  readonly titleEx: Content | null;
  readonly link: Text;
  readonly links: readonly { href: Text; rel: string; type: Text; title: Text; hreflang: Text; length: number }[];
  readonly description: Content | null;
  readonly contents: readonly Content[];
  readonly publishedDate: Date | null;
  readonly updatedDate: Date | null;
  readonly author: string;
  readonly authors: readonly Person[];
  readonly contributors: readonly Person[];
  readonly categories: readonly { name: Text; taxonomyUri: Text; label: Text }[];
  readonly enclosures: readonly { url: Text; type: Text; length: number }[];
  readonly comments: Text;
  /** The elements of other namespaces. */
  readonly foreignMarkup: readonly Node[];
  readonly wireEntry: Node | null;
}

const all = (parent: Element, name: string, uri = parent.namespaceURI): Element[] =>
  parent.children.filter((child) => child.localName === name && child.namespaceURI === uri);

const textOf = (parent: Element, name: string, uri?: string): Text => all(parent, name, uri)[0]?.textContent ?? null;

const attributeOf = (element: Element, name: string): Text => element.getAttributeNode(name)?.value ?? null;

const lengthOf = (element: Element): number => Number(element.getAttribute('length')) || 0;

const typed = (type: Text, value: Text): Content | null => (value === null ? null : { type, value });

/** @param isKept Whether the entry's own element goes with it. Copies, so that no message holds the whole document. */
function markup(item: Element, isKept: boolean): Pick<Entry, 'foreignMarkup' | 'wireEntry'> {
  const known = [item.namespaceURI, DUBLIN_CORE, CONTENT];
  return {
    foreignMarkup: item.children
      .filter((each) => !known.includes(each.namespaceURI))
      .map((each) => each.cloneNode(true)),
    wireEntry: isKept ? item.cloneNode(true) : null,
  };
}

function fromRss(item: Element, isKept: boolean): Entry {
  const [guid] = all(item, 'guid');
  const permalink = guid !== undefined && !/^false$/i.test(guid.getAttribute('isPermaLink')) ? guid.textContent : null;
  const link = textOf(item, 'link') ?? permalink;
  const title = textOf(item, 'title');
  const isRdf = item.parentNode?.namespaceURI === RDF;
  const encoded = typed('html', textOf(item, 'encoded', CONTENT));
  return {
    uri: guid?.textContent ?? (item.getAttributeNS(RDF, 'about') || link),
    title,
    titleEx: typed(null, title),
    link,
    links: [],
    description: typed(isRdf ? 'text/plain' : 'text/html', textOf(item, 'description')),
    contents: encoded === null ? [] : [encoded],
    publishedDate: feedDate(textOf(item, 'date', DUBLIN_CORE)) ?? feedDate(textOf(item, 'pubDate')),
    updatedDate: null,
    author: textOf(item, 'creator', DUBLIN_CORE) ?? textOf(item, 'author') ?? '',
    authors: [],
    contributors: [],
    categories: all(item, 'category').map((each) => ({
      name: each.textContent,
      taxonomyUri: attributeOf(each, 'domain'),
      label: null,
    })),
    enclosures: all(item, 'enclosure').map((each) => ({
      url: attributeOf(each, 'url'),
      type: attributeOf(each, 'type'),
      length: lengthOf(each),
    })),
    comments: textOf(item, 'comments'),
    ...markup(item, isKept),
  };
}

function atomContent(element: Element | undefined): Content | null {
  if (element === undefined) return null;
  const type = attributeOf(element, 'type');
  const isMarkup = /^xhtml$|[/+]xml$/.test(type ?? '') && element.getAttribute('mode') !== 'escaped';
  const written = (node: Node): string => serializeXml(node, { declaration: false, keepAttributeOrder: true });
  return { type, value: isMarkup ? element.kids.map(written).join('') : element.textContent };
}

function fromAtom(entry: Element, isKept: boolean): Entry {
  const people = (role: string): Person[] =>
    all(entry, role).map((each) => ({
      name: textOf(each, 'name'),
      email: textOf(each, 'email'),
      uri: textOf(each, 'uri'),
    }));
  const links = all(entry, 'link').map((each) => ({
    href: attributeOf(each, 'href'),
    rel: attributeOf(each, 'rel') ?? 'alternate',
    type: attributeOf(each, 'type'),
    title: attributeOf(each, 'title'),
    hreflang: attributeOf(each, 'hreflang'),
    length: lengthOf(each),
  }));
  const alternates = links.filter(({ rel }) => rel === 'alternate');
  const link = alternates[0]?.href ?? null;
  const titleEx = atomContent(all(entry, 'title')[0]);
  const authors = people('author');
  return {
    uri: textOf(entry, 'id') ?? link,
    title: titleEx?.value ?? null,
    titleEx,
    link,
    links: [...alternates, ...links.filter(({ rel }) => rel !== 'alternate')],
    description: atomContent(all(entry, 'summary')[0]),
    contents: all(entry, 'content').map((each) => atomContent(each) as Content),
    publishedDate: feedDate(textOf(entry, 'published') ?? textOf(entry, 'modified') ?? textOf(entry, 'issued')),
    updatedDate: feedDate(textOf(entry, 'updated')),
    author: authors[0]?.name ?? '',
    authors,
    contributors: people('contributor'),
    categories: all(entry, 'category').map((each) => ({
      name: attributeOf(each, 'term'),
      taxonomyUri: attributeOf(each, 'scheme'),
      label: attributeOf(each, 'label'),
    })),
    enclosures: links
      .filter(({ rel }) => rel === 'enclosure')
      .map(({ href: url, type, length }) => ({ url, type, length })),
    comments: null,
    ...markup(entry, isKept),
  };
}

/** In the document's order. */
export function entriesOf(document: Document, keepsWire: boolean): Entry[] {
  const root = document.documentElement as Element;
  if (root.localName === 'feed' && ATOM.includes(root.namespaceURI ?? '')) {
    return all(root, 'entry').map((entry) => fromAtom(entry, keepsWire));
  }
  const channel = root.children.find((child) => child.localName === 'channel');
  if (channel === undefined || (root.localName !== 'rss' && root.namespaceURI !== RDF)) {
    throw new FeedException(`<${root.tagName}> does not hold an RSS or Atom feed`);
  }
  return all(root.localName === 'rss' ? channel : root, 'item', channel.namespaceURI).map((item) =>
    fromRss(item, keepsWire),
  );
}
