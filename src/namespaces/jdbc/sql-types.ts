// java.sql's constants and classes, as far as configurations name them.
import { findJavaType, JavaType, toText } from '../../expression/index.js';
import { unbox } from '../../expression/java/boxes.js';
import { exceptionType } from '../../expression/java/throwables.js';
import { IllegalArgumentException } from '../../messaging/exceptions.js';
import { DATA_ACCESS_EXCEPTIONS, SQLException } from '../../stores/sql/exceptions.js';
import { readDate, readTime, readTimestamp, SqlDate, SqlTime, SqlTimestamp } from '../../stores/sql/times.js';

// prettier-ignore
export const SQL_TYPES = {
  ARRAY: 2003, BIGINT: -5, BINARY: -2, BIT: -7, BLOB: 2004, BOOLEAN: 16, CHAR: 1, CLOB: 2005, DATALINK: 70, DATE: 91,
  DECIMAL: 3, DISTINCT: 2001, DOUBLE: 8, FLOAT: 6, INTEGER: 4, JAVA_OBJECT: 2000, LONGNVARCHAR: -16, LONGVARBINARY: -4,
  LONGVARCHAR: -1, NCHAR: -15, NCLOB: 2011, NULL: 0, NUMERIC: 2, NVARCHAR: -9, OTHER: 1111, REAL: 7, REF: 2006,
  REF_CURSOR: 2012, ROWID: -8, SMALLINT: 5, SQLXML: 2009, STRUCT: 2002, TIME: 92, TIMESTAMP: 93,
  TIMESTAMP_WITH_TIMEZONE: 2014, TIME_WITH_TIMEZONE: 2013, TINYINT: -6, VARBINARY: -3, VARCHAR: 12,
};

export const convertTo = (name: string, value: unknown): unknown =>
  unbox((findJavaType(name) as JavaType).convert(value));

/** Makes a value one of an SQL type. The database converts the rest. */
export function ofSqlType(value: unknown, code: number | undefined): unknown {
  if (value == null || code === undefined) return value;
  if (Array.isArray(value)) return code === SQL_TYPES.ARRAY ? value : value.map((each) => ofSqlType(each, code));
  const name = Object.entries(SQL_TYPES).find(([, each]) => each === code)?.[0] ?? '';
  if (/CHAR|CLOB|XML/.test(name)) return value instanceof Uint8Array ? value : toText(value);
  if (/INT/.test(name)) return typeof value === 'string' ? convertTo('Long', value) : value;
  if (/DECIMAL|NUMERIC/.test(name)) return convertTo('java.math.BigDecimal', value);
  if (/DOUBLE|FLOAT|REAL/.test(name)) return convertTo('Double', value);
  if (/BOOLEAN|BIT/.test(name)) return typeof value === 'string' ? convertTo('Boolean', value) : value;
  if (name === 'DATE' && value instanceof Date) return new SqlDate(new Date(value).setHours(0, 0, 0, 0));
  return name === 'TIME' && value instanceof Date && !(value instanceof SqlTime) ? new SqlTime(value) : value;
}

function timeType(name: string, Class: new (millis: number) => Date, read: (text: string) => unknown): JavaType {
  const valueOf = (given: unknown): unknown => {
    const value = read(toText(given));
    if (value instanceof Date) return value;
    throw new IllegalArgumentException(`"${toText(given)}" is not a ${name}`);
  };
  return new JavaType(name, {
    is: (value) => value instanceof Class,
    construct: (millis: unknown) => new Class(Number(unbox(millis))),
    convert: (value) => (value instanceof Date ? new Class(value.getTime()) : valueOf(value)),
    statics: { valueOf },
  });
}

export const types = [
  new JavaType('java.sql.Types', { is: () => false, statics: SQL_TYPES }),
  timeType('java.sql.Date', SqlDate, readDate),
  timeType('java.sql.Time', SqlTime, readTime),
  timeType('java.sql.Timestamp', SqlTimestamp, readTimestamp),
  ...[...DATA_ACCESS_EXCEPTIONS, SQLException as (typeof DATA_ACCESS_EXCEPTIONS)[number]].map(exceptionType),
];
