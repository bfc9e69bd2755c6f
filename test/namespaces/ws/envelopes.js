export const SOAP_11 = 'http://schemas.xmlsoap.org/soap/envelope/';
export const XML = { 'Content-Type': 'text/xml; charset=utf-8' };

export const envelope = (body, header = '', declarations = '') =>
  `<s:Envelope xmlns:s="${SOAP_11}"${declarations}>${header}<s:Body>${body}</s:Body></s:Envelope>`;

export const FAULT = envelope(
  '<s:Fault><faultcode>s:Client</faultcode><faultstring>No such item</faultstring><detail><code>7</code></detail></s:Fault>',
);

/** What is inside the Body of an envelope that si-run wrote. */
export const bodyOf = (text) => /<SOAP-ENV:Body>(.*)<\/SOAP-ENV:Body>/s.exec(text)?.[1];

/** Each part is `[head, content]`, in ISO-8859-1. */
export function multipart(parts, parameters = '') {
  const text = `${parts.map(([head, content]) => `--edge\r\n${head}\r\n\r\n${content}\r\n`).join('')}--edge--\r\n`;
  const headers = { 'Content-Type': `multipart/related; type="text/xml"; boundary=edge${parameters}` };
  return { headers, body: Buffer.from(text, 'latin1') };
}
