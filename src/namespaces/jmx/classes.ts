import { attribute, noEffect, refused, required } from '../../config/attribute.js';
import { type Builtin, builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { bean, choice, flag, list, text } from '../../config/kinds.js';
import { exportBeans } from '../../container/build/mbeans/exporter.js';
import { objectName, server } from '../../container/build/mbeans/kinds.js';
import { MBeanServer } from '../../container/build/mbeans/server.js';
import { chooseMethod } from '../../container/build/methods.js';
import { properties } from '../../container/build/properties.js';
import { isMap } from '../../expression/index.js';
import { exportComponents, exporterAttributes } from './mbean-export.js';
import { AttributeConverter } from './polling.js';

const ONE_REGISTRY = noEffect('A context has one registry, inside this process.');

const serverFactory = builtin('MBeanServerFactoryBean', {
  summary: 'The registry of managed beans, which is inside this process.',
  properties: {
    locateExistingServerIfPossible: ONE_REGISTRY,
    registerWithFactory: ONE_REGISTRY,
    agentId: refused('There is one registry, and no JVM whose servers could be looked up. Remove it.'),
    defaultDomain: refused('Give each exporter its default-domain, and write object names with their domain.'),
  },
  create: (_, { runtime }) => MBeanServer.of(runtime),
});

function remote(name: string, known: readonly string[], fix: string): Builtin {
  const problem = (): Problem => new Problem('SI2680', `${name} needs JMX's remote protocol, which only Java has`, fix);
  return builtin(name, {
    summary: `Refused. ${fix}`,
    properties: Object.fromEntries(known.map((each) => [each, noEffect('The class is refused.')])),
    check: (definition, diagnostics) => diagnostics.record(problem(), definition.at('class')),
    create() {
      throw problem();
    },
  });
}

const notAMap = (): Problem => new Problem('SI2012', '"beans" is not a map', 'Give a <map> of beans by object name.');
const POLICIES = {
  FAIL_ON_EXISTING: 'failOnExisting',
  IGNORE_EXISTING: 'ignoreExisting',
  REPLACE_EXISTING: 'replaceExisting',
} as const;

function exporter(name: string, summary: string, annotated: boolean): Builtin {
  return builtin(name, {
    summary,
    eager: true,
    properties: {
      server,
      beans: attribute('map', 'Beans, or their names, by object name.', {
        parse(): never {
          throw notAMap();
        },
        resolve: (): [string, unknown][] => [],
        accept(value) {
          if (!isMap(value)) throw notAMap();
          return value instanceof Map ? ([...value] as [string, unknown][]) : Object.entries(value);
        },
      }),
      autodetect: flag(annotated, 'Whether it also registers each bean that is a @ManagedResource.'),
      excludedBeans: list('The names of beans that it does not register for being marked.'),
      defaultDomain: text('The domain of their names; by default, the package of each class.'),
      namingStrategy: exporterAttributes.naming,
      registrationPolicy: choice(Object.keys(POLICIES), 'What happens when two beans have one name.'),
    },
    create: (values, context) =>
      exportBeans(
        {
          detects: values.autodetect,
          listed: values.beans,
          opensListed: !annotated,
          excluded: values.excludedBeans,
          domain: values.defaultDomain,
          naming: values.namingStrategy,
          registration: POLICIES[values.registrationPolicy as keyof typeof POLICIES],
        },
        context,
      ),
  });
}

function fieldFilter(name: string, summary: string, keeps: boolean): Builtin {
  return builtin(name, {
    summary,
    arguments: { namedFields: required(list('The names of attributes.')) },
    create: ({ namedFields }) => ({ accept: (_: unknown, field: string) => namedFields.includes(field) === keeps }),
  });
}

export const classes: readonly Builtin[] = [
  serverFactory,
  remote(
    'MBeanServerConnectionFactoryBean',
    ['serviceUrl', 'environment', 'environmentMap', 'connectOnStartup'],
    'Reach a JVM over HTTP, as through Jolokia, and another si-run through its admin port.',
  ),
  remote(
    'ConnectorServerFactoryBean',
    ['serviceUrl', 'environment', 'environmentMap', 'objectName', 'server', 'threaded', 'daemon'],
    'Remove it, and read managed beans through --admin-port.',
  ),
  exporter('MBeanExporter', 'Registers the beans that it lists, with all their public members.', false),
  exporter('AnnotationMBeanExporter', 'Registers each @ManagedResource, and the beans that it lists.', true),
  builtin('IntegrationMBeanExporter', {
    summary: 'The same as <int-jmx:mbean-export>.',
    eager: true,
    properties: {
      server,
      defaultDomain: exporterAttributes.domain,
      componentNamePatterns: exporterAttributes.patterns,
      namingStrategy: exporterAttributes.naming,
      objectNameStaticProperties: properties('More keys and values for every name.'),
    },
    create: (values, context) =>
      exportComponents(
        {
          domain: values.defaultDomain,
          patterns: values.componentNamePatterns,
          staticProperties: values.objectNameStaticProperties,
          naming: values.namingStrategy,
        },
        context,
      ),
  }),
  builtin('KeyNamingStrategy', {
    summary: 'Takes the key under which a bean is exported as its object name, unless that is mapped to another.',
    properties: { mappings: properties('Object names by key.') },
    create: ({ mappings = {} }) => ({
      getObjectName: (_: unknown, key: string) => (Object.hasOwn(mappings, key) ? mappings[key] : key),
    }),
  }),
  builtin('ObjectName', {
    summary: 'The name of a managed bean, or a pattern for several.',
    arguments: { name: required(objectName('Such as com.acme:type=Counter,*.', { patterns: true })) },
    create: ({ name }) => name,
  }),
  builtin('DefaultMBeanObjectConverter', {
    summary: 'Gives the attributes of a managed bean as a map.',
    arguments: { filter: bean('Has accept(objectName, attributeName), which says whether to include one.') },
    create: ({ filter }) =>
      new AttributeConverter(filter === undefined ? undefined : chooseMethod(filter, undefined, undefined, ['accept'])),
  }),
  builtin('DefaultMBeanAttributeFilter', { summary: 'Keeps every attribute.', create: () => ({ accept: () => true }) }),
  fieldFilter('NamedFieldsMBeanAttributeFilter', 'Keeps only these attributes.', true),
  fieldFilter('NotNamedFieldsMBeanAttributeFilter', 'Keeps all but these attributes.', false),
];
