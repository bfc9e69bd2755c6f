// How the rows of a result become payloads.
import { type Attribute, required } from '../../config/attribute.js';
import { builtin } from '../../config/builtin.js';
import { bean, javaType } from '../../config/kinds.js';
import type { Position } from '../../config/source.js';
import { chooseMethod, methodsOf, namedMethod } from '../../container/build/methods.js';
import { JavaType, toText } from '../../expression/index.js';
import { BigDecimal } from '../../expression/java/big-decimal.js';
import { unbox } from '../../expression/java/boxes.js';
import { ignoringCase } from '../../expression/java/ignoring-case.js';
import { setOwn } from '../../messaging/message.js';
import { mapInTurn, type MaybePromise } from '../../messaging/pending.js';
import type { Result } from '../../stores/sql/driver.js';
import { IncorrectResultSetColumnCountException, SQLException, translate } from '../../stores/sql/exceptions.js';
import { readDate, readTime, readTimestamp } from '../../stores/sql/times.js';
import { convertTo } from './sql-types.js';

export type Row = Record<string, unknown>;

export type RowsMapper = (result: Pick<Result, 'columns' | 'rows'>) => MaybePromise<unknown[]>;

/** Of two columns with one name, the first counts. */
function rowMaker(columns: readonly string[]): (values: readonly unknown[]) => Row {
  const lower = columns.map((name) => name.toLowerCase());
  const kept = [...columns.entries()].filter(([at]) => lower.indexOf(lower[at] as string) === at);
  return (values) => {
    const row: Row = {};
    for (const [at, name] of kept) setOwn(row, name, values[at]);
    return ignoringCase(row);
  };
}

export const asMaps = ({ columns, rows }: Pick<Result, 'columns' | 'rows'>): Row[] => rows.map(rowMaker(columns));

export function asValues(type?: JavaType): RowsMapper {
  return ({ columns, rows }) => {
    if (columns.length !== 1 && rows.length > 0)
      throw new IncorrectResultSetColumnCountException(`one column was expected, but the query gave ${columns.length}`);
    return rows.map(([value]) =>
      value === null || type === undefined || type.is(value) ? value : unbox(type.convert(value)),
    );
  };
}

const whole = (value: unknown): unknown => (typeof value === 'boolean' ? Number(value) : convertTo('Long', value ?? 0));
const real = (value: unknown): unknown => convertTo('Double', value ?? 0);
const orNull = (convert: (value: NonNullable<unknown>) => unknown) => (value: unknown) =>
  value == null ? null : convert(value);
const time = (read: (text: string) => unknown) => orNull((value) => (typeof value === 'string' ? read(value) : value));

/** Those of JDBC's ResultSet, so that a mapper can be ported line by line. */
const GETTERS = new Map<unknown, (value: unknown) => unknown>(
  Object.entries({
    getObject: (value: unknown) => value,
    getString: orNull((value) => (value instanceof Buffer ? value.toString() : toText(value))),
    ...{ getInt: whole, getLong: whole, getShort: whole, getDouble: real, getFloat: real },
    getBoolean: (value: unknown) => (typeof value === 'string' ? convertTo('Boolean', value) : Number(value) !== 0),
    getBigDecimal: orNull((value) => convertTo('java.math.BigDecimal', value)),
    getBytes: orNull((value) => (value instanceof Buffer ? value : Buffer.from(toText(value)))),
    ...{ getDate: time(readDate), getTime: time(readTime), getTimestamp: time(readTimestamp) },
  }),
);

function withGetters(row: Row, values: readonly unknown[]): Row {
  let last: unknown;
  const column = (key: string | number): unknown => {
    last = typeof key === 'number' ? values[key - 1] : Object.hasOwn(row, key) ? row[key] : undefined;
    if (last !== undefined) return last;
    throw translate(new SQLException(`the result has no column "${key}"`, '42S22'), Object.keys(row).join(', '));
  };
  return new Proxy(row, {
    get(target, name) {
      const convert = GETTERS.get(name);
      if (convert !== undefined) return (key: string | number) => convert(column(key));
      return name === 'wasNull' ? () => last === null : (Reflect.get(target, name) as unknown);
    },
  });
}

class BuiltinMapper {
  constructor(readonly mapRows: RowsMapper) {}
}

/** A built-in mapper, or a user's: a function or `mapRow`, called as `(row, index)`. */
export function mapperOf(given: unknown, position?: Position): RowsMapper {
  if (given === undefined) return asMaps;
  if (given instanceof BuiltinMapper) return given.mapRows;
  const mapRow = chooseMethod(given, undefined, position, ['mapRow']);
  return ({ columns, rows }) => {
    const make = rowMaker(columns);
    return mapInTurn(rows.entries(), ([index, values]) => mapRow(withGetters(make(values), values), index));
  };
}

export const rowMapper: Attribute<unknown> = bean(
  'A bean with mapRow(row, index); by default each row is a map whose keys ignore case.',
);

const plainName = (name: string): string => name.toLowerCase().replace(/[_ ]/g, '');

/** `unit_price` goes to `setUnitPrice` or `unitPrice`. A class that declares no member takes every column. */
function asInstances(type: JavaType): RowsMapper {
  return ({ columns, rows }) =>
    rows.map((values) => {
      const made = type.construct([]) as Row;
      const [fields, methods] = [Object.keys(made), methodsOf(made)];
      for (const [at, column] of columns.entries()) {
        const setter = methods.find((name) => plainName(name) === `set${plainName(column)}`);
        const camel = column.toLowerCase().replace(/_(.)/g, (_, letter: string) => letter.toUpperCase());
        const field = fields.length > 0 ? fields.find((name) => plainName(name) === plainName(column)) : camel;
        const value = values[at];
        if (setter !== undefined) void namedMethod(made, setter)(value);
        else if (field !== undefined)
          setOwn(made, field, typeof made[field] === 'number' && value instanceof BigDecimal ? value.valueOf() : value);
      }
      return made;
    });
}

const requiredType = javaType('What the value is converted to.');
const mappedClass = required(javaType('The class, which is made with no arguments.'));

export const mapperClasses = [
  builtin('ColumnMapRowMapper', { summary: 'Gives each row as a map.', create: () => new BuiltinMapper(asMaps) }),
  builtin('SingleColumnRowMapper', {
    summary: 'Gives the value of each row’s one column.',
    arguments: { requiredType },
    properties: { requiredType },
    create: (values) => new BuiltinMapper(asValues(values.requiredType)),
  }),
  builtin('BeanPropertyRowMapper', {
    summary: 'Gives each row as an object of a class, whose properties are named as the columns are.',
    arguments: { mappedClass },
    properties: { mappedClass },
    create: (values) => new BuiltinMapper(asInstances(values.mappedClass)),
  }),
];

/** For a class name that stands where a mapper is wanted. */
export const SIMPLE_MAPPERS: Record<string, RowsMapper> = {
  ColumnMapRowMapper: asMaps,
  SingleColumnRowMapper: asValues(),
};
