import { noEffect, refused, required, withDefault } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { BEAN, element, many, refusedElement } from '../../config/element.js';
import { flag, javaType, listOf, resource, text } from '../../config/kinds.js';
import { suggest } from '../../config/suggest.js';
import type { Namespace } from '../../config/vocabulary.js';
import { type Properties, properties } from '../../container/build/properties.js';
import type { OutputOptions } from '../../protocols/xml/index.js';
import { objectMarshaller } from './object-marshaller.js';

const NO_PACKAGES = noEffect('No Java package is scanned: a root element with no bound class becomes a plain object.');
const NO_DTD = refused('Remove it: a DTD or an external entity is never processed.');
const NO_MAPPING = refused('Mapping files are not read. Give the class a static "xml" that says how it is written.');

const classes = listOf(javaType('Classes to make of root elements, by their names.'));
const oneClass = javaType('A class to make of the root element that has its name.');
const encoding = withDefault('UTF-8', text('The encoding that the XML declares.'));
const guarded = { supportDtd: NO_DTD, processExternalEntities: NO_DTD };

const JAXB_PROPERTIES = ['jaxb.formatted.output', 'jaxb.fragment', 'jaxb.encoding'];

function jaxbOutput(given: Properties = {}): OutputOptions {
  const unknown = Object.keys(given).find((key) => !JAXB_PROPERTIES.includes(key));
  if (unknown !== undefined)
    throw new Problem('SI3006', `the property "${unknown}" is not supported`, suggest(unknown, JAXB_PROPERTIES));
  return {
    standalone: 'yes',
    declaration: given['jaxb.fragment'] !== 'true',
    encoding: given['jaxb.encoding'],
    indent: given['jaxb.formatted.output'] === 'true' ? 4 : undefined,
  };
}

const jaxb = builtin('Jaxb2Marshaller', {
  summary: 'Maps XML to plain objects or bound classes, and back.',
  properties: {
    ...guarded,
    classesToBeBound: classes,
    contextPath: NO_PACKAGES,
    contextPaths: NO_PACKAGES,
    packagesToScan: NO_PACKAGES,
    schema: resource('A schema that the XML has to satisfy, in both directions.'),
    schemas: listOf(resource('Several such schemas.')),
    marshallerProperties: properties(`Any of ${JAXB_PROPERTIES.join(', ')}.`),
    checkForXmlRootElement: noEffect('Any class can be a root.'),
    supportJaxbElementClass: noEffect('Any class can be a root.'),
    lazyInit: noEffect('There is no JAXB context to make.'),
    mtomEnabled: refused('Remove it: bytes are written as Base64. The SOAP gateways take attachments.'),
  },
  create: (values, context) =>
    objectMarshaller(
      {
        classes: values.classesToBeBound ?? [],
        schemas: [values.schema ?? [], values.schemas ?? []].flat(),
        output: jaxbOutput(values.marshallerProperties),
      },
      context,
    ),
});

const castor = builtin('CastorMarshaller', {
  summary: 'Maps XML to plain objects or bound classes, and back.',
  properties: {
    ...guarded,
    targetClass: oneClass,
    targetClasses: classes,
    targetPackages: NO_PACKAGES,
    mappingLocation: NO_MAPPING,
    mappingLocations: NO_MAPPING,
    encoding,
    marshalAsDocument: flag(true, 'Whether the text starts with an XML declaration.'),
  },
  create: (values, context) =>
    objectMarshaller(
      {
        classes: [values.targetClass, ...(values.targetClasses ?? [])],
        output: { standalone: null, encoding: values.encoding, declaration: values.marshalAsDocument },
      },
      context,
    ),
});

const xstream = builtin('XStreamMarshaller', {
  summary: 'Maps XML to plain objects or bound classes, and back. A list is one element around its items.',
  properties: {
    ...guarded,
    aliases: properties('Class names, by the element name to write for each.'),
    annotatedClasses: classes,
    supportedClasses: classes,
    autodetectAnnotations: noEffect('A class’s static "xml" is always used.'),
  },
  create: ({ aliases = {}, annotatedClasses = [], supportedClasses = [] }, context) =>
    objectMarshaller(
      {
        classes: [...annotatedClasses, ...supportedClasses],
        aliases: new Map(Object.entries(aliases).map(([alias, name]) => [name.replace(/.*[.$]/, ''), alias])),
        wrapsLists: true,
        output: { declaration: false },
      },
      context,
    ),
});

const classToBeBound = element('class-to-be-bound', {
  summary: 'A class to make of the root element that has its name.',
  attributes: { name: required(javaType('The class.')) },
  build: (values) => values.name,
});

const jaxbElement = element('jaxb2-marshaller', {
  summary: 'Maps XML to plain objects or bound classes, and back.',
  roles: [BEAN],
  attributes: { id: text('Its name.'), 'context-path': NO_PACKAGES, contextPath: NO_PACKAGES },
  children: { classes: many(classToBeBound) },
  check: (definition) => void (definition.kind = 'bean'),
  build: (values, context) => objectMarshaller({ classes: values.classes, output: jaxbOutput() }, context),
});

const castorElement = element('castor-marshaller', {
  summary: 'Maps XML to plain objects or a bound class, and back.',
  roles: [BEAN],
  attributes: {
    id: text('Its name.'),
    encoding,
    'target-class': oneClass,
    'target-package': NO_PACKAGES,
    'mapping-location': NO_MAPPING,
  },
  check: (definition) => void (definition.kind = 'bean'),
  build: (values, context) =>
    objectMarshaller(
      { classes: [values['target-class']], output: { standalone: null, encoding: values.encoding } },
      context,
    ),
});

export const namespace: Namespace = {
  elements: [
    jaxbElement,
    castorElement,
    ...['jibx-marshaller', 'xmlbeans-marshaller'].map((name) =>
      refusedElement(name, 'It needs generated Java classes. Use <oxm:jaxb2-marshaller>, which maps to plain objects.'),
    ),
  ],
  classes: [jaxb, castor, xstream],
};
