import { type Attribute, attribute, noEffect, required, type Values, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { Problem } from '../../../config/diagnostics.js';
import { type Built, element, many } from '../../../config/element.js';
import { anyValue, bean, choice, expression, flag, integer, javaType, text } from '../../../config/kinds.js';
import { consumer } from '../../../container/build/consumer.js';
import { dataSource } from '../../../container/build/database.js';
import { chooseMethod } from '../../../container/build/methods.js';
import { source } from '../../../container/build/source.js';
import { converted } from '../../../container/build/values.js';
import { toText } from '../../../expression/index.js';
import { BigDecimal } from '../../../expression/java/big-decimal.js';
import { IllegalArgumentException, IllegalStateException } from '../../../messaging/exceptions.js';
import { type Message, message } from '../../../messaging/message.js';
import { byExpressions, factoryAttribute, parameterFactory, propertiesOf } from '../parameters.js';
import { mapperOf, type RowsMapper, SIMPLE_MAPPERS } from '../rows.js';
import { ofSqlType, SQL_TYPES } from '../sql-types.js';
import { Caller, type Declared } from './call.js';

const parameter = element('parameter', {
  summary: 'The value of a parameter.',
  attributes: {
    name: required(text('The parameter’s name, in any case.')),
    value: anyValue('A fixed value.'),
    type: javaType('What the fixed value is converted to.'),
    expression: expression('Gives the value from the message.'),
  },
  exclusive: [['value', 'expression']],
});

const sqlType: Attribute<number | undefined> = attribute(
  'SQL type',
  'A name in java.sql.Types, or a number. A value is converted to it.',
  {
    parse: (name, needs) =>
      /^-?\d+$/.test(name) ? Number(name) : SQL_TYPES[choice(Object.keys(SQL_TYPES), '').parse(name, needs) as 'NULL'],
    resolve: (code) => code,
  },
);

const definition = element('sql-parameter-definition', {
  summary: 'Declares a parameter: by its name, or with ignore-column-meta-data by its place.',
  attributes: {
    name: required(text('Its name, and the key of its result.')),
    direction: withDefault('IN', choice(['IN', 'OUT', 'INOUT'], 'Which way its value goes.')),
    type: sqlType,
    scale: integer('The digits after the point to which a decimal is rounded.', { min: 0 }),
    'type-name': noEffect('The name of the type comes from the database.'),
    'return-type': bean('A bean with getTypeValue(value), which converts what comes out.'),
  },
  exclusive: [
    ['scale', 'type-name'],
    ['scale', 'return-type'],
  ],
  build({ name, direction, type, scale, 'return-type': converter }, { definition }): Declared {
    const scaled = (value: unknown): unknown =>
      scale !== undefined && value instanceof BigDecimal ? value.setScale(scale, 'HALF_UP') : value;
    const read =
      converter === undefined
        ? (value: unknown) => value
        : chooseMethod(converter, undefined, definition.at('return-type'), ['getTypeValue']);
    return { name, direction, read, send: (value) => scaled(ofSqlType(value, type)) };
  },
});

const isClassName = (name: string): boolean => /^([a-z]\w*\.)+[A-Z][\w$]*$/.test(name);
const simpleMapper = (name: string): RowsMapper | undefined =>
  name.startsWith('org.springframework.jdbc.') ? SIMPLE_MAPPERS[name.replace(/.*\./, '')] : undefined;

const mapperOrClass = attribute('bean', 'A row mapper, or the name of its class.', {
  parse(name, needs) {
    if (simpleMapper(name) === undefined) needs({ kind: isClassName(name) ? 'type' : 'bean', name });
    return name;
  },
  resolve: async (name, context, position) =>
    simpleMapper(name) ??
    mapperOf(isClassName(name) ? context.type(name).construct([]) : await context.bean(name), position),
  accept: (value, _, position) => mapperOf(value, position),
});

const resultSet = element('returning-resultset', {
  summary: 'Names the next set of rows, or cursor, that the call gives.',
  attributes: { name: required(text('The key of the list in the result.')), 'row-mapper': required(mapperOrClass) },
  build: (values) => [values.name, values['row-mapper']] as const,
});

const common = {
  'data-source': required(dataSource('The database: PostgreSQL, MariaDB or MySQL.')),
  'stored-procedure-name': text('The procedure or function, perhaps with its schema.'),
  'stored-procedure-name-expression': expression('Gives the name.'),
  'ignore-column-meta-data': flag(
    false,
    'Passes the declared parameters in their order, whatever the routine calls them.',
  ),
  'jdbc-call-operations-cache-size': withDefault(
    10,
    integer('How many routines’ descriptions are remembered.', { min: 0 }),
  ),
};
const ofMessages = {
  'sql-parameter-source-factory': factoryAttribute('the call'),
  'use-payload-as-parameter-source': flag(
    undefined,
    'Takes the parameters from the payload; by default, if there is no <parameter>.',
  ),
};
const ofResults = {
  'is-function': flag(false, 'Chooses a function, where a procedure has the same name.'),
  'return-value-required': noEffect('The value of a function is always part of the result.'),
  'skip-undeclared-results': flag(true, 'Leaves out rows for which there is no <returning-resultset>.'),
  'expect-single-result': flag(false, 'Gives the one result itself, not a map of results; several are a failure.'),
};
const parameterChildren = { parameters: many(parameter), declared: many(definition) };
const children = { ...parameterChildren, resultSets: many(resultSet) };
const NAMES = [['stored-procedure-name', 'stored-procedure-name-expression']];

type Given = Values<typeof common> &
  Built<typeof parameterChildren> &
  Partial<Values<typeof ofMessages & typeof ofResults> & Built<typeof children>>;

/** Gives the payload that a call makes, or undefined if it gave nothing. */
function executor(values: Given, context: BuildContext): (request?: Message) => Promise<unknown> {
  const { parameters, 'data-source': database, 'sql-parameter-source-factory': factory } = values;
  if (database.dialect !== 'postgres' && database.dialect !== 'mysql') {
    const what =
      database.dialect === 'sqlite'
        ? 'SQLite has no stored procedures'
        : 'this driver cannot describe stored procedures';
    const fix = 'Use PostgreSQL, MariaDB or MySQL, or write the SQL as the query of an <int-jdbc:outbound-gateway>.';
    throw new Problem('SI2502', what, fix, context.definition.at('data-source'));
  }
  const fixed = new Map(
    parameters.flatMap(({ name, value, type }) => (value === undefined ? [] : [[name, converted(value, type)]])),
  );
  const expressions = new Map(
    parameters.flatMap(({ name, expression }) => (expression === undefined ? [] : [[name, expression]])),
  );
  const fallback = parameters.length > 0 ? byExpressions(context, { fixed, expressions }) : propertiesOf;
  const parametersOf =
    factory === undefined ? fallback : parameterFactory(factory, context, 'sql-parameter-source-factory');
  const fromPayload = values['use-payload-as-parameter-source'] ?? parameters.length === 0;
  const settings = {
    declared: values.declared,
    resultSets: values.resultSets ?? [],
    byPosition: values['ignore-column-meta-data'],
    isFunction: values['is-function'] ?? false,
    skipUndeclared: values['skip-undeclared-results'] ?? true,
    cacheSize: values['jdbc-call-operations-cache-size'],
  };
  const caller = new Caller(
    database,
    settings,
    parameters.map(({ name }) => name),
  );
  return async (request) => {
    const name =
      values['stored-procedure-name'] ?? (await values['stored-procedure-name-expression']?.(request ?? null));
    if (name == null || name === '') throw new IllegalArgumentException('the expression gave no name of a procedure');
    const results = await caller.call(
      toText(name),
      await parametersOf((fromPayload ? request?.payload : request) ?? {}),
    );
    const all = Object.values(results);
    if (all.length === 0 || !values['expect-single-result']) return all.length === 0 ? undefined : results;
    if (all.length === 1) return all[0] ?? undefined;
    throw new IllegalStateException(`one result was expected, but the call gave ${Object.keys(results).join(', ')}`);
  };
}

const flow = { caption: 'stored-procedure-name' };

export const procedureElements = [
  source('stored-proc-inbound-channel-adapter', {
    summary: 'Polls a stored procedure or function, and sends what it gives.',
    flow,
    attributes: { ...common, ...ofResults },
    children,
    oneOf: NAMES,
    source(values, context) {
      const execute = executor(values, context);
      let isEmpty = false;
      return {
        async receive() {
          const payload = await execute();
          isEmpty = Array.isArray(payload) && payload.length === 0;
          return payload === undefined ? undefined : message(payload);
        },
        // As in Spring an empty list is a message, but it must not keep `--until-idle` from ending.
        hasEnded: () => isEmpty,
      };
    },
  }),
  consumer('stored-proc-outbound-channel-adapter', {
    summary: 'Calls a stored procedure for each message.',
    shape: 'adapter',
    advised: true,
    flow,
    attributes: { ...common, ...ofMessages },
    children: parameterChildren,
    oneOf: NAMES,
    handler: (values, handling, context) => handling.consuming(executor(values, context)),
  }),
  consumer('stored-proc-outbound-gateway', {
    summary: 'Calls a stored procedure or function, and replies with what it gives.',
    shape: 'gateway',
    advised: true,
    flow,
    attributes: {
      ...common,
      ...ofMessages,
      ...ofResults,
      'requires-reply': flag(undefined, 'Fails if the call gives nothing; by default, as expect-single-result.'),
    },
    children,
    oneOf: NAMES,
    handler: (values, handling, context) =>
      handling.replying(executor(values, context), {
        required: values['requires-reply'] ?? values['expect-single-result'],
      }),
  }),
];
