import { required, withDefault } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { builtin } from '../../config/builtin.js';
import { Problem } from '../../config/diagnostics.js';
import { bean, choice, listOf, resource } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { filterAttributes, filterChildren, filtering } from '../../container/build/filtering.js';
import { chooseMethod } from '../../container/build/methods.js';
import { describe, toText } from '../../expression/index.js';
import { IllegalStateException, MessageRejectedException, RuntimeException } from '../../messaging/exceptions.js';
import { after } from '../../messaging/pending.js';
import { openSchema, type Schema, type SchemaType } from '../../protocols/xml/index.js';
import { converter, converting } from './converter.js';

const MOST_SHOWN = 10;

export class AggregatedXmlMessageValidationException extends RuntimeException {
  static override readonly javaName: string =
    'org.springframework.integration.xml.AggregatedXmlMessageValidationException';

  constructor(readonly exceptions: readonly unknown[]) {
    super(
      exceptions
        .slice(0, MOST_SHOWN)
        .map((each) => (each instanceof Error ? each.message : toText(each)))
        .join('; '),
    );
  }
}

export const validatingFilter = consumer('validating-filter', {
  summary: 'Passes on the messages whose XML is valid by a schema. XML that is not well-formed is a failure.',
  attributes: {
    ...filterAttributes,
    'schema-location': resource('The schema. What it imports has to be in local files.'),
    'schema-type': withDefault('xml-schema', choice(['xml-schema', 'relax-ng'], 'The language of the schema.')),
    'xml-validator': bean('A bean whose validate(node) gives a list of what is wrong.'),
    'xml-converter': converter,
  },
  children: filterChildren,
  oneOf: [['schema-location', 'xml-validator']],
  async link(definition, { resources, diagnostics }) {
    const [location, type = definition.has('schema-type') ? undefined : 'xml-schema'] = [
      'schema-location',
      'schema-type',
    ].map((name) => definition.parsed(name));
    if (typeof location !== 'string' || type === undefined) return;
    try {
      const files = resources.findAll(location);
      if (files.length > 0) (await openSchema(files, resources.inputs, type as SchemaType)).dispose();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      diagnostics.record(error, definition.at('schema-location'));
    }
  },
  async handler(values, handling, context) {
    const location = values['schema-location'];
    const validator =
      location === undefined ? values['xml-validator'] : await schemaOf([location], values['schema-type'], context);
    const validate = chooseMethod(validator, undefined, undefined, ['validate']);
    // A schema parses text by itself, and can then say on which line a fault is.
    const convert =
      location !== undefined && values['xml-converter'] === undefined
        ? undefined
        : await converting(values['xml-converter']);
    return filtering(values, handling, context, (message) =>
      after(after(convert?.(message.payload) ?? message.payload, validate), (faults) => {
        if (!Array.isArray(faults)) throw new IllegalStateException(`validate gave ${describe(faults)}, not a list`);
        if (faults.length === 0) return true;
        const cause = new AggregatedXmlMessageValidationException(faults);
        const text = `${handling.label} rejected XML that is not valid: ${cause.message}`;
        if (values['throw-exception-on-rejection']) throw new MessageRejectedException(text, message, cause);
        context.runtime.log.info({ messageId: message.id }, text);
        return false;
      }),
    );
  },
});

async function schemaOf(files: readonly string[], type: SchemaType, context: BuildContext): Promise<Schema> {
  const schema = await openSchema(files, context.resources.inputs, type);
  context.onDestroy(() => schema.dispose());
  return schema;
}

const LANGUAGES = ['http://www.w3.org/2001/XMLSchema', 'http://relaxng.org/ns/structure/1.0'] as const;

export const xmlValidatorFactory = builtin('XmlValidatorFactory', {
  summary: 'Makes a validator, by factory-method="createValidator".',
  factories: [
    builtin('createValidator', {
      summary: 'A validator, whose validate(xml) gives a list of what is wrong.',
      arguments: {
        schemaResources: required(listOf(resource('The schemas.'))),
        schemaLanguage: required(choice(LANGUAGES, 'Their language.')),
      },
      create: (values, context) =>
        schemaOf(values.schemaResources, values.schemaLanguage === LANGUAGES[0] ? 'xml-schema' : 'relax-ng', context),
    }),
  ],
  create() {
    throw new Problem('SI2005', 'XmlValidatorFactory only makes validators', 'Add factory-method="createValidator".');
  },
});
