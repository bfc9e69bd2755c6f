/** The values of `nodeType`. `namespace` exists only in XPath. */
export const NODE = {
  element: 1,
  attribute: 2,
  text: 3,
  cdata: 4,
  instruction: 7,
  comment: 8,
  document: 9,
  namespace: 13,
} as const;

export const XML_NAMESPACE = 'http://www.w3.org/XML/1998/namespace';
export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';
export const SCHEMA_INSTANCE = 'http://www.w3.org/2001/XMLSchema-instance';

const START = String.raw`A-Z_a-z\xc0-\xd6\xd8-\xf6\xf8-\u02ff\u0370-\u037d\u037f-\u1fff\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}`;

/** The source of a pattern, for the `u` flag, that matches a name with no prefix. */
export const LOCAL_NAME = String.raw`[${START}][\u0300-\u036f${START}\-.\d\xb7\u203f\u2040]*`;

const QUALIFIED_NAME = new RegExp(`^${LOCAL_NAME}(?::${LOCAL_NAME})?$`, 'u');

export function isName(name: string): boolean {
  return QUALIFIED_NAME.test(name);
}

/** Whether text is only what XML counts as white space. */
export function isBlank(text: string): boolean {
  return !/[^ \t\r\n]/.test(text);
}
