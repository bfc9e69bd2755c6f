export interface SoapVersion {
  readonly name: 'SOAP_11' | 'SOAP_12';
  readonly namespace: string;
  /** The prefix that Java writes, kept so that the bytes on the wire stay the same. */
  readonly prefix: string;
  readonly contentType: string;
  /** The attribute that says whom a header is for. */
  readonly role: string;
  /** The values of that attribute which mean this receiver. */
  readonly ownRoles: readonly string[];
}

export const SOAP_11: SoapVersion = {
  name: 'SOAP_11',
  namespace: 'http://schemas.xmlsoap.org/soap/envelope/',
  prefix: 'SOAP-ENV',
  contentType: 'text/xml',
  role: 'actor',
  ownRoles: ['', 'http://schemas.xmlsoap.org/soap/actor/next'],
};

const ENVELOPE_12 = 'http://www.w3.org/2003/05/soap-envelope';

export const SOAP_12: SoapVersion = {
  name: 'SOAP_12',
  namespace: ENVELOPE_12,
  prefix: 'env',
  contentType: 'application/soap+xml',
  role: 'role',
  ownRoles: ['', `${ENVELOPE_12}/role/next`, `${ENVELOPE_12}/role/ultimateReceiver`],
};

export const isVersion = (value: unknown): value is SoapVersion => value === SOAP_11 || value === SOAP_12;
