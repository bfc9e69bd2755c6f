import { old } from '../../config/attribute.js';
import { optional } from '../../config/element.js';
import { bean, flag, integer } from '../../config/kinds.js';
import { type MessageSource, source } from '../../container/build/source.js';
import { type Message, message } from '../../messaging/message.js';
import { mapInTurn } from '../../messaging/pending.js';
import type { Statements } from '../../stores/sql/database.js';
import { Mark, tablePattern, usingMarks } from './marks.js';
import { byExpressions, factoryAttribute, NO_PARAMETERS, parameterFactory, parametersFrom } from './parameters.js';
import { mapperOf, rowMapper } from './rows.js';
import { type Bound, checkSql, sqlElement, sqlText } from './statement.js';
import { operationsOf, target, TARGETS } from './template.js';

/** After this many failed flows in a row, the rows that keep coming back no longer hold up `--until-idle`. */
const HOPELESS = 3;

/** A poll outside a transaction, from its query until its rows are marked. Another would read the same rows. */
interface Unmarked {
  busy: boolean;
  /** A mark that has failed, and is tried again before the next query. */
  owed?: Mark | undefined;
}

const maxRows = integer('The most rows in one message; by default, all.', { min: 0 });

export const inboundChannelAdapter = source('inbound-channel-adapter', {
  summary: 'Polls a query, and sends the rows that it gives as one list.',
  flow: { caption: 'query' },
  attributes: {
    ...target,
    query: sqlText('Selects the rows.'),
    update: sqlText('Marks the rows as read. A parameter such as :id stands for that column of all of them.'),
    'update-per-row': flag(false, 'Runs the update once for each row.'),
    'max-rows': maxRows,
    'max-rows-per-poll': old('max-rows', maxRows),
    'row-mapper': rowMapper,
    'select-sql-parameter-source': bean('Gives the parameters of the query: a map, or a bean with getValue(name).'),
    'update-sql-parameter-source-factory': factoryAttribute('the update from the rows'),
  },
  children: { queryElement: optional(sqlElement('query')), updateElement: optional(sqlElement('update')) },
  oneOf: [TARGETS, ['query', 'queryElement']],
  exclusive: [
    ['update', 'updateElement'],
    ['max-rows', 'max-rows-per-poll'],
  ],
  check(definition, diagnostics) {
    definition.flow.acknowledges = definition.has('update') || definition.has('updateElement');
    definition.flow.backlog =
      definition.flow.acknowledges && (definition.has('max-rows') || definition.has('max-rows-per-poll'));
    checkSql(definition, diagnostics);
  },
  source(values, context): MessageSource {
    const { definition, runtime } = context;
    const operations = operationsOf(values);
    const { database } = operations;
    const query = operations.named(values.query ?? values.queryElement ?? '');
    const given = values['select-sql-parameter-source'];
    const parameters = given === undefined ? NO_PARAMETERS : parametersFrom(given);
    const map = mapperOf(values['row-mapper'], definition.at('row-mapper'));
    const most = values['max-rows'] ?? values['max-rows-per-poll'];
    const select = async (): Promise<unknown[]> => map(await operations.select(await query.bind(parameters), most));
    const updateSql = values.update ?? values.updateElement;
    if (updateSql === undefined)
      return { receive: () => select().then((rows) => (rows.length > 0 ? message(rows) : undefined)) };

    const [update, table] = [operations.named(updateSql), tablePattern(updateSql)];
    const factory = values['update-sql-parameter-source-factory'];
    const parametersOf =
      factory === undefined
        ? byExpressions(context)
        : parameterFactory(factory, context, 'update-sql-parameter-source-factory');
    const updatesFor = async (rows: unknown[]): Promise<Bound[]> =>
      mapInTurn(values['update-per-row'] ? rows : [rows], async (input) => update.bind(await parametersOf(input)));
    const unmarked = context.carry('unmarked rows', (): Unmarked => ({ busy: false })).state;
    context.onDestroy(usingMarks());
    let current: Mark | undefined;
    let failures = 0;
    let warned = false;
    const warn = (): void => {
      if (warned) return;
      warned = true;
      const text = `${definition.label} marks its rows before their flow ends, since a statement uses their table meanwhile`;
      runtime.log.warn({}, `${text}; a crash can then lose them. Put <int:transactional/> in its poller.`);
    };

    const inTransaction = async (): Promise<Message | undefined> => {
      const rows = await select();
      if (rows.length === 0) return undefined;
      await operations.batch(await updatesFor(rows));
      return message(rows);
    };
    const markingLater = async (): Promise<Message | undefined> => {
      if (unmarked.busy) return undefined;
      unmarked.busy = true;
      try {
        await unmarked.owed?.finish();
        unmarked.owed = undefined;
        const rows = await select();
        if (rows.length === 0) return undefined;
        const updates = await updatesFor(rows);
        const run = async (on: Statements): Promise<unknown> =>
          mapInTurn(updates, (each) => operations.runOn(on, each));
        current = new Mark(database, table, run, warn);
        return message(rows);
      } finally {
        unmarked.busy = current !== undefined;
      }
    };
    return {
      receive: () => (database.current === undefined ? markingLater() : inTransaction()),
      isExhausted: () => !unmarked.busy,
      hasEnded: () => failures >= HOPELESS,
      around: (flow) => (current === undefined ? flow() : current.around(flow)),
      async settle(_, failed, unhandled) {
        const mark = current;
        failures = failed ? failures + 1 : 0;
        if (mark === undefined) return;
        try {
          if (unhandled) return mark.drop();
          failures = 0;
          unmarked.owed = mark;
          await mark.finish();
          unmarked.owed = undefined;
        } finally {
          current = undefined;
          unmarked.busy = false;
        }
      },
    };
  },
});
