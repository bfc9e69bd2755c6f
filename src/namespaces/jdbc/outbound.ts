import { noEffect, old } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { optional } from '../../config/element.js';
import { bean, flag, integer } from '../../config/kinds.js';
import { consumer } from '../../container/build/consumer.js';
import { isCollection } from '../../expression/java/describe.js';
import { ignoringCase } from '../../expression/java/ignoring-case.js';
import { Message } from '../../messaging/message.js';
import { mapInTurn } from '../../messaging/pending.js';
import type { Operations } from './operations.js';
import { byExpressions, factoryAttribute, parameterFactory, positionalValues, propertiesOf } from './parameters.js';
import { mapperOf, type Row, rowMapper } from './rows.js';
import { type Bound, checkSql, sqlElement, sqlText } from './statement.js';
import { operationsOf, target, TARGETS } from './template.js';

interface Update {
  readonly sql: string;
  readonly keys: boolean;
  readonly fromPayload?: boolean;
  /** The names of the attributes that hold the two, with their values. */
  readonly factory: readonly [string, unknown];
  readonly setter: readonly [string, unknown];
}

function binder(
  { sql, fromPayload, factory, setter }: Update,
  operations: Operations,
  context: BuildContext,
): (item: unknown, request: Message) => Promise<Bound> {
  const messageOf = (item: unknown, request: Message): Message =>
    item === request.payload ? request : item instanceof Message ? item : Message.restore(item, request.headers);
  if (setter[1] !== undefined) {
    const valuesFor = positionalValues(setter[1], context, setter[0]);
    return async (item, request) => ({ sql, values: await valuesFor(messageOf(item, request)) });
  }
  const statement = operations.named(sql);
  const parametersOf = factory[1] === undefined ? propertiesOf : parameterFactory(factory[1], context, factory[0]);
  return async (item, request) => statement.bind(await parametersOf(fromPayload ? item : messageOf(item, request)));
}

/** Gives the generated keys, or `{ UPDATED: count }` for each statement that ran. */
function updater(update: Update, operations: Operations, context: BuildContext): (request: Message) => Promise<Row[]> {
  const bind = binder(update, operations, context);
  return async (request) => {
    const { payload } = request;
    if (update.keys) return operations.keysOf(await bind(payload, request));
    const all = await mapInTurn(isCollection(payload) ? payload : [payload], (item) => bind(item, request));
    return (await operations.batch(all)).map((count) => ignoringCase({ UPDATED: count }));
  };
}

const setter = bean('A bean with setValues(statement, message), which sets each ? by its number.');

export const outboundChannelAdapter = consumer('outbound-channel-adapter', {
  summary: 'Runs a statement for each message; for a list, once for each item, as one batch.',
  shape: 'adapter',
  advised: true,
  flow: { caption: 'query' },
  attributes: {
    ...target,
    query: sqlText('The statement, with parameters such as :payload[id] and :headers[region].'),
    'keys-generated': flag(false, 'Logs the generated keys at debug level. A list is then one value, and no batch.'),
    'payload-as-parameter-source': flag(false, 'Takes the parameters from the payload, not from the message.'),
    'sql-parameter-source-factory': factoryAttribute('the statement from the message'),
    'prepared-statement-setter': setter,
  },
  children: { queryElement: optional(sqlElement('query')) },
  oneOf: [TARGETS, ['query', 'queryElement']],
  exclusive: [['sql-parameter-source-factory', 'prepared-statement-setter']],
  check: checkSql,
  handler(values, handling, context) {
    const keys = values['keys-generated'];
    const run = updater(
      {
        sql: values.query ?? values.queryElement ?? '',
        keys,
        fromPayload: values['payload-as-parameter-source'],
        factory: ['sql-parameter-source-factory', values['sql-parameter-source-factory']],
        setter: ['prepared-statement-setter', values['prepared-statement-setter']],
      },
      operationsOf(values),
      context,
    );
    const logged = async (request: Message): Promise<void> =>
      context.runtime.log.debug({ keys: await run(request) }, `${handling.label} generated keys`);
    return handling.consuming(keys ? logged : run);
  },
});

const maxRows = integer('The most rows of the query; 0 for all. By default, or with 1, the reply is the row itself.', {
  min: 0,
});

const NEEDS = {
  update: ['request-sql-parameter-source-factory', 'request-prepared-statement-setter'],
  query: ['row-mapper', 'max-rows', 'max-rows-per-poll'],
};

export const outboundGateway = consumer('outbound-gateway', {
  summary: 'Runs an update, a query or both, and replies with the rows, the generated keys or the count.',
  shape: 'gateway',
  advised: true,
  attributes: {
    ...target,
    update: sqlText('Runs first, with parameters such as :payload[id] and :headers[region].'),
    query: sqlText('Gives the reply. Its parameters are expressions on the message, or on the generated keys.'),
    'keys-generated': flag(false, 'Makes the keys that the update generated the reply, or the input of the query.'),
    'max-rows': maxRows,
    'max-rows-per-poll': old('max-rows', maxRows),
    'row-mapper': rowMapper,
    'request-sql-parameter-source-factory': factoryAttribute('the update from the message'),
    'request-prepared-statement-setter': setter,
    'reply-sql-parameter-source-factory': factoryAttribute('the query from the message or the keys'),
    'requires-reply': flag(
      true,
      'Fails if a row mapper gives nothing. A query with no rows replies with an empty list.',
    ),
    'request-timeout': noEffect('Spring never used it.'),
  },
  children: { queryElement: optional(sqlElement('query')), updateElement: optional(sqlElement('update')) },
  oneOf: [TARGETS],
  exclusive: [['query', 'queryElement'], ['update', 'updateElement'], ['max-rows', 'max-rows-per-poll'], NEEDS.update],
  check(definition, diagnostics) {
    const has = (name: string): boolean => definition.has(name) || definition.has(`${name}Element`);
    if (!has('query') && !has('update'))
      throw new Problem('SI2005', '<outbound-gateway> needs "query" or "update"', 'Add one of them, or both.');
    for (const [needed, names] of Object.entries(NEEDS)) {
      for (const name of names.filter((each) => definition.has(each) && !has(needed)))
        diagnostics.error(
          'SI2005',
          definition.at(name),
          `"${name}" needs "${needed}"`,
          `Add "${needed}", or remove this.`,
        );
    }
    checkSql(definition, diagnostics);
  },
  handler(values, handling, context) {
    const operations = operationsOf(values);
    const [sql, querySql] = [values.update ?? values.updateElement, values.query ?? values.queryElement];
    const keys = values['keys-generated'];
    const factory = ['request-sql-parameter-source-factory', values['request-sql-parameter-source-factory']] as const;
    const setter = ['request-prepared-statement-setter', values['request-prepared-statement-setter']] as const;
    const update = sql === undefined ? undefined : updater({ sql, keys, factory, setter }, operations, context);
    const query = querySql === undefined ? undefined : operations.named(querySql);
    const given = values['reply-sql-parameter-source-factory'];
    const parametersOf =
      given === undefined
        ? byExpressions(context)
        : parameterFactory(given, context, 'reply-sql-parameter-source-factory');
    const map = mapperOf(values['row-mapper'], context.definition.at('row-mapper'));
    const most = values['max-rows'] ?? values['max-rows-per-poll'] ?? 1;
    const answer = async (request: Message): Promise<unknown> => {
      let rows: unknown[] = (await update?.(request)) ?? [];
      if (query !== undefined) {
        const input = !keys || rows.length === 0 ? request : rows.length === 1 ? rows[0] : rows;
        rows = await map(await operations.select(await query.bind(await parametersOf(input)), most));
      }
      return rows.length === 1 && most === 1 ? rows[0] : rows;
    };
    return handling.replying(answer, { required: values['requires-reply'] });
  },
});
