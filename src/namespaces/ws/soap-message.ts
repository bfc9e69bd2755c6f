import type { File } from '../../expression/index.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { Document, DOMSource, Element, type Node } from '../../protocols/xml/index.js';
import { SoapMessageCreationException } from './errors.js';
import { type QName, SoapFault } from './fault.js';
import type { SoapVersion } from './version.js';

export const NO_ACTION = '""';

/** Its content is in a file or in memory. */
export type Attachment = { readonly contentId: string; readonly contentType: string } & (
  { readonly file: File } | { readonly content: Uint8Array }
);

/** An envelope with its action and attachments: the payload under `extract-payload="false"`, and what hooks work on. */
export class SoapMessage {
  readonly envelope: Element;
  readonly soapBody: Element;
  readonly attachments: Attachment[] = [];
  soapAction = NO_ACTION;

  constructor(
    readonly version: SoapVersion,
    readonly document = emptyEnvelope(version),
  ) {
    const root = document.documentElement;
    if (root?.localName !== 'Envelope' || root.namespaceURI !== version.namespace) {
      throw new SoapMessageCreationException(`the root element is not {${version.namespace}}Envelope`);
    }
    this.envelope = root;
    const body = this.#part('Body');
    if (body === undefined) throw new SoapMessageCreationException('the envelope has no Body');
    this.soapBody = body;
  }

  get soapHeader(): Element {
    const { namespace } = this.version;
    const name = this.envelope.nodeName.replace(/Envelope$/, 'Header');
    return this.#part('Header') ?? this.envelope.insertBefore(new Element(name, namespace), this.soapBody);
  }

  /** The first element of the body. */
  get payload(): Element | null {
    return this.soapBody.children[0] ?? null;
  }

  get payloadSource(): DOMSource | null {
    return this.payload && new DOMSource(this.payload);
  }

  get fault(): SoapFault | null {
    const { payload } = this;
    const isFault = payload?.localName === 'Fault' && payload.namespaceURI === this.version.namespace;
    return isFault ? new SoapFault(payload) : null;
  }

  get faultCode(): QName | null {
    return this.fault?.faultCode ?? null;
  }

  get faultReason(): string | null {
    return this.fault?.faultStringOrReason ?? null;
  }

  hasFault(): boolean {
    return this.fault !== null;
  }

  setPayload(node: Node): void {
    const copy = detached(node);
    this.soapBody.textContent = '';
    this.soapBody.appendChild(copy);
  }

  /** @param name As `{uri}prefix:name`, or a QName. */
  addHeaderElement(name: QName | string): Element {
    const [, uri = null, qualified = ''] = /^(?:\{([^}]*)\})?(.*)$/s.exec(String(name)) ?? [];
    const prefix = typeof name === 'string' || name.prefix === '' ? '' : `${name.prefix}:`;
    return this.soapHeader.appendChild(this.document.createElementNS(uri, prefix + qualified));
  }

  addAttachment(contentId: string, content: File | Uint8Array, contentType = 'application/octet-stream'): void {
    this.attachments.push({
      contentId,
      contentType,
      ...(content instanceof Uint8Array ? { content } : { file: content }),
    });
  }

  toString(): string {
    return this.document.toString();
  }

  toJSON(): string {
    return this.toString();
  }

  #part(name: string): Element | undefined {
    return this.envelope.children.find(
      (each) => each.localName === name && each.namespaceURI === this.version.namespace,
    );
  }
}

function emptyEnvelope({ prefix, namespace }: SoapVersion): Document {
  const document = new Document();
  const envelope = document.appendChild(new Element(`${prefix}:Envelope`, namespace));
  for (const name of ['Header', 'Body']) envelope.appendChild(new Element(`${prefix}:${name}`, namespace));
  return document;
}

/** A copy that can stand alone. A value such as `xsi:type="p:Order"` may lean on a prefix that the envelope declared. */
export function detached(node: Node): Element {
  const element = node instanceof Document ? node.documentElement : node;
  if (!(element instanceof Element)) throw new IllegalArgumentException(`${node.nodeName} is not an element`);
  const copy = element.cloneNode(true);
  if (!(element.parentNode instanceof Element)) return copy;
  const outer = element.parentNode.namespacesInScope();
  for (const each of [copy, ...copy.getElementsByTagName('*')]) {
    for (const { nodeValue } of [...each.attrs, ...each.kids]) {
      const prefix = /^([\w.-]+):[\w.[\]-]+$/.exec(nodeValue ?? '')?.[1];
      const uri = prefix === undefined || copy.declared?.has(prefix) ? undefined : outer.get(prefix);
      if (uri !== undefined) copy.declare(prefix as string, uri);
    }
  }
  return copy;
}
