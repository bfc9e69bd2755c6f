const escape = (text) => String(text).replace(/[&<"]|(?<=\]\])>/g, (found) => `&${ENTITIES[found]};`);
const ENTITIES = { '&': 'amp', '<': 'lt', '>': 'gt', '"': 'quot' };

/** An XML element, as indented text. Attributes and children that are undefined are left out. */
export function tag(name, attributes = {}, ...children) {
  const written = Object.entries(attributes).filter(([, value]) => value !== undefined);
  const start = `<${name}${written.map(([key, value]) => ` ${key}="${escape(value)}"`).join('')}`;
  const body = children.filter((child) => child !== undefined).join('\n');
  return body === '' ? `${start}/>` : `${start}>\n${body.replace(/^/gm, '  ')}\n</${name}>`;
}

export const xs = (name, ...rest) => tag(`xs:${name}`, ...rest);

export const documentation = (text) =>
  `<xs:annotation><xs:documentation>${escape(text).replaceAll('&quot;', '"')}</xs:documentation></xs:annotation>`;
