// schemas/catalog.xml: sends what a context file says of its schemas to the generated ones.
import { SPRING } from '../../src/config/xml.ts';
import { namespaces } from '../../src/container/declarations.ts';
import { tag } from './markup.js';

// A catalog has no wildcard for the middle of an address, so each is listed. Later releases have no versioned ones.
const VERSIONS = '1.0 2.0 2.1 2.2 2.5 3.0 3.1 3.2 4.0 4.1 4.2 4.3 5.0 5.1 5.2'.split(' ');

function entries({ uri, prefix }) {
  const local = `${prefix}.xsd`;
  const stem = `${uri}/spring-${uri.slice(SPRING.length).replaceAll('/', '-')}`;
  const addresses = [`${stem}.xsd`, ...VERSIONS.map((version) => `${stem}-${version}.xsd`)];
  return [
    tag('uri', { name: uri, uri: local }),
    ...addresses
      .flatMap((address) => [address, address.replace('http:', 'https:')])
      .map((systemId) => tag('system', { systemId, uri: local })),
  ];
}

/** IntelliJ takes a catalog only through such a file. The second line makes the path relative to the file. */
export const CATALOG_PROPERTIES = 'catalogs=catalog.xml\nrelative-catalogs=false\n';

export const catalog = () =>
  tag('catalog', { xmlns: 'urn:oasis:names:tc:entity:xmlns:xml:catalog' }, ...namespaces.flatMap(entries));
