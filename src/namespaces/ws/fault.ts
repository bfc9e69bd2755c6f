import { Element } from '../../protocols/xml/index.js';
import { SOAP_11, type SoapVersion } from './version.js';

export class QName {
  constructor(
    readonly namespaceURI: string,
    readonly localPart: string,
    readonly prefix = '',
  ) {}

  /** Takes `name`, `{uri}name` or `{uri}prefix:name`. */
  static valueOf(text: string): QName {
    const [, uri = '', prefix, name = ''] = /^(?:\{([^}]*)\})?(?:([^:]+):)?(.*)$/s.exec(text) ?? [];
    return new QName(uri, name, prefix);
  }

  static of(element: Element): QName {
    return new QName(element.namespaceURI ?? '', element.localName, element.prefix ?? '');
  }

  toString(): string {
    return this.namespaceURI === '' ? this.localPart : `{${this.namespaceURI}}${this.localPart}`;
  }
}

const child = (parent: Element | undefined, ...names: string[]): Element | undefined =>
  parent?.children.find(({ localName }) => names.includes(localName));

/** Reads a fault of either version. */
export class SoapFault {
  constructor(readonly element: Element) {}

  get faultCode(): QName {
    const holder = child(this.element, 'faultcode') ?? child(child(this.element, 'Code'), 'Value');
    const { prefix, localPart } = QName.valueOf(holder?.textContent.trim() ?? '');
    return new QName(holder?.lookupNamespaceURI(prefix) ?? '', localPart, prefix);
  }

  get faultStringOrReason(): string {
    return (child(this.element, 'faultstring') ?? child(child(this.element, 'Reason'), 'Text'))?.textContent ?? '';
  }

  get faultActorOrRole(): string | null {
    return child(this.element, 'faultactor', 'Role')?.textContent ?? null;
  }

  get faultDetail(): Element | null {
    return child(this.element, 'detail', 'Detail') ?? null;
  }
}

/** `CLIENT` and `SENDER` blame the caller, `SERVER` and `RECEIVER` this side; any other code is a qualified name. */
export function faultElement(version: SoapVersion, code: string, reason: string, language = 'en'): Element {
  const { prefix, namespace } = version;
  const fault = new Element(`${prefix}:Fault`, namespace);
  const add = (parent: Element, name: string): Element =>
    parent.appendChild(version === SOAP_11 ? new Element(name) : new Element(`${prefix}:${name}`, namespace));
  const [caller, self] = version === SOAP_11 ? ['Client', 'Server'] : ['Sender', 'Receiver'];
  const standard = new Map([
    ['CLIENT', caller],
    ['SENDER', caller],
    ['SERVER', self],
    ['RECEIVER', self],
    ['MustUnderstand', 'MustUnderstand'],
  ]).get(code);
  const codes = version === SOAP_11 ? undefined : add(fault, 'Code');
  let holder = codes === undefined ? add(fault, 'faultcode') : add(codes, 'Value');
  holder.textContent = `${prefix}:${standard ?? self}`;
  if (standard === undefined) {
    // SOAP 1.2 allows only its own codes at the top.
    if (codes !== undefined) holder = add(add(codes, 'Subcode'), 'Value');
    const name = QName.valueOf(code);
    const own = name.prefix || 'ns0';
    if (name.namespaceURI !== '') holder.declare(own, name.namespaceURI);
    holder.textContent = name.namespaceURI === '' ? name.localPart : `${own}:${name.localPart}`;
  }
  const text = version === SOAP_11 ? add(fault, 'faultstring') : add(add(fault, 'Reason'), 'Text');
  text.setAttribute('xml:lang', language);
  text.textContent = reason;
  return fault;
}
