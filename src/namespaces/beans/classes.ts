import { noEffect, refused, required } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { anyValue, flag, integer, list, text } from '../../config/kinds.js';
import { mergeProperties, properties } from '../../container/build/properties.js';

const loading = {
  location: list('A properties file.'),
  locations: list('Properties files; a later one wins.'),
  properties: properties('Properties written here.'),
  fileEncoding: text('The encoding of the files.'),
  ignoreResourceNotFound: flag(false, 'Passes over a file that does not exist.'),
  localOverride: flag(false, 'Lets the properties written here win over the files.'),
};

const ONLY_DOLLAR = 'Placeholders are always written ${key:default}.';
const ORDER = 'The order is always -D, then the environment, then files.';

// Placeholders are resolved before any bean is made, by config/property-sources.ts; these declare what it reads.
const configurers = ['PropertyPlaceholderConfigurer', 'PropertySourcesPlaceholderConfigurer'].map((name) =>
  builtin(name, {
    summary: 'Supplies values for placeholders, as <context:property-placeholder> does.',
    properties: {
      ...loading,
      order: integer('Among several, the lowest is asked first.'),
      ignoreUnresolvablePlaceholders: flag(false, 'Leaves a placeholder with no value as it is written.'),
      trimValues: flag(false, 'Removes the spaces around each value.'),
      systemPropertiesMode: noEffect(ORDER),
      systemPropertiesModeName: noEffect(ORDER),
      searchSystemEnvironment: noEffect(ORDER),
      placeholderPrefix: refused(ONLY_DOLLAR),
      placeholderSuffix: refused(ONLY_DOLLAR),
      valueSeparator: refused(ONLY_DOLLAR),
    },
    create: (values) => values,
  }),
);

export const classes = [
  ...configurers,
  builtin('PropertiesFactoryBean', {
    summary: 'A plain object of texts, from files and from the XML.',
    properties: loading,
    create: (values, context) =>
      mergeProperties(
        values.properties ?? {},
        {
          locations: values.location ?? values.locations ?? [],
          encoding: values.fileEncoding,
          optional: values.ignoreResourceNotFound,
          localOverride: values.localOverride,
        },
        context,
      ),
  }),
  builtin('ListFactoryBean', {
    summary: 'An array.',
    properties: { sourceList: required(anyValue('Its items.')) },
    create: (values) => values.sourceList,
  }),
  builtin('MapFactoryBean', {
    summary: 'A map.',
    properties: { sourceMap: required(anyValue('Its entries.')) },
    create: (values) => values.sourceMap,
  }),
];
