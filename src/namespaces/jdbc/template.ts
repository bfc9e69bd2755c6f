// JdbcTemplate for handlers, and the two ways in which an adapter names its database.
import { noEffect, required, type Values } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { bean, beanOf, instanceOf, integer } from '../../config/kinds.js';
import { asDatabase, dataSource } from '../../container/build/database.js';
import { hasMethod } from '../../container/build/methods.js';
import { findJavaType, JavaType } from '../../expression/index.js';
import type { Database } from '../../stores/sql/database.js';
import { EmptyResultDataAccessException, IncorrectResultSizeDataAccessException } from '../../stores/sql/exceptions.js';
import { Operations } from './operations.js';
import { parametersFrom } from './parameters.js';
import { asMaps, asValues, mapperOf, type Row, type RowsMapper } from './rows.js';
import type { Bound } from './statement.js';

const CLASSES = new Map<unknown, string>([
  [String, 'String'],
  [Number, 'Double'],
  [Boolean, 'Boolean'],
  [BigInt, 'Long'],
]);

/** The mapper that an argument stands for, if it is a type or a mapper and not a value. */
function mapperIn(argument: unknown): RowsMapper | undefined {
  if (argument instanceof JavaType) return asValues(argument);
  if (CLASSES.has(argument)) return asValues(findJavaType(CLASSES.get(argument) as string));
  return typeof argument === 'function' || hasMethod(argument, 'mapRow') || hasMethod(argument, 'mapRows')
    ? mapperOf(argument)
    : undefined;
}

function single<T>(rows: readonly T[]): T {
  if (rows.length === 1) return rows[0] as T;
  const Class = rows.length === 0 ? EmptyResultDataAccessException : IncorrectResultSizeDataAccessException;
  throw new Class(`one row was expected, but the query gave ${rows.length}`);
}

/** Each method takes SQL, then its values and perhaps a type or a row mapper, in either order. */
abstract class Template {
  constructor(readonly operations: Operations) {}

  get dataSource(): Database {
    return this.operations.database;
  }

  protected abstract bind(sql: string, given: readonly unknown[]): Promise<Bound>;

  async execute(sql: string, ...given: unknown[]): Promise<void> {
    await this.update(sql, ...given);
  }

  /** Gives the number of rows. */
  async update(sql: string, ...given: unknown[]): Promise<number> {
    return (await this.operations.run(await this.bind(sql, given))).count;
  }

  /** Runs the statement for each set of values, as one. */
  async batchUpdate(sql: string, sets: Iterable<unknown>): Promise<number[]> {
    return this.operations.batch(await Promise.all(Array.from(sets, (each) => this.bind(sql, [each]))));
  }

  query(sql: string, ...given: unknown[]): Promise<unknown[]> {
    return this.#select(sql, given, asMaps);
  }

  queryForList(sql: string, ...given: unknown[]): Promise<unknown[]> {
    return this.query(sql, ...given);
  }

  async queryForMap(sql: string, ...given: unknown[]): Promise<Row> {
    return single(await this.query(sql, ...given)) as Row;
  }

  async queryForObject(sql: string, ...given: unknown[]): Promise<unknown> {
    return single(await this.#select(sql, given, asValues()));
  }

  async #select(sql: string, given: readonly unknown[], fallback: RowsMapper): Promise<unknown[]> {
    const mappers = given.map(mapperIn);
    const bound = await this.bind(
      sql,
      given.filter((_, at) => mappers[at] === undefined),
    );
    return (mappers.find(Boolean) ?? fallback)(await this.operations.select(bound));
  }
}

export class JdbcTemplate extends Template {
  protected async bind(sql: string, given: readonly unknown[]): Promise<Bound> {
    return { sql, values: given.length === 1 && Array.isArray(given[0]) ? given[0] : given };
  }
}

class NamedParameterJdbcTemplate extends Template {
  protected bind(sql: string, [source = {}]: readonly unknown[]): Promise<Bound> {
    return this.operations.named(sql).bind(parametersFrom(source));
  }
}

const database = required(dataSource('The database.'));

export const templateClasses = [
  builtin('JdbcTemplate', {
    summary: 'Runs SQL with ? for its parameters, for a handler or an expression, in the transaction of the flow.',
    arguments: { dataSource: database },
    properties: {
      dataSource: database,
      maxRows: integer('The most rows that a query gives.'),
      queryTimeout: integer('Seconds after which a statement is cancelled.'),
      fetchSize: noEffect('A result is fetched at once.'),
      lazyInit: noEffect('It connects on first use.'),
    },
    create: ({ dataSource, maxRows, queryTimeout = 0 }) =>
      new JdbcTemplate(new Operations(dataSource, maxRows, queryTimeout > 0 ? queryTimeout * 1000 : Infinity)),
  }),
  builtin('NamedParameterJdbcTemplate', {
    summary: 'The same with :name for its parameters, whose values come from a map or an object.',
    arguments: { dataSource: required(bean('The database, or a JdbcTemplate.')) },
    create: ({ dataSource }, context) =>
      new NamedParameterJdbcTemplate(
        dataSource instanceof JdbcTemplate ? dataSource.operations : new Operations(asDatabase(dataSource, context)),
      ),
  }),
];

export const target = {
  'data-source': dataSource('The database.'),
  'jdbc-operations': beanOf('a JdbcTemplate', instanceOf(JdbcTemplate), 'A JdbcTemplate, in place of the data source.'),
};

export const TARGETS = Object.keys(target);

export const operationsOf = (values: Values<typeof target>): Operations =>
  values['jdbc-operations']?.operations ?? new Operations(values['data-source'] as Database);
