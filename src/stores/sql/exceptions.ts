// Spring's exceptions for data access, which flows route and retry by, and how a database's failure becomes one.
import { Exception, RuntimeException } from '../../messaging/exceptions.js';

export class SQLException extends Exception {
  static override readonly javaName: string = 'java.sql.SQLException';
  readonly SQLState: string;
  readonly errorCode: number;

  constructor(message: string, state = 'HY000', errorCode = 0) {
    super(message);
    this.SQLState = state;
    this.errorCode = errorCode;
  }
}

/** The SQLSTATE for a connection that broke. */
export const CONNECTION_LOST = '08006';

export class DataAccessException extends RuntimeException {
  static override readonly javaName: string = 'org.springframework.dao.DataAccessException';
}

export const DATA_ACCESS_EXCEPTIONS = [DataAccessException];

function subclass(Base: typeof DataAccessException, name: string): typeof DataAccessException {
  const Class = class extends Base {
    static override readonly javaName: string = `org.springframework.${name}`;
  };
  DATA_ACCESS_EXCEPTIONS.push(Object.defineProperty(Class, 'name', { value: name.replace(/.*\./, '') }));
  return Class;
}

const NonTransient = subclass(DataAccessException, 'dao.NonTransientDataAccessException');
const Transient = subclass(DataAccessException, 'dao.TransientDataAccessException');
const NonTransientResource = subclass(NonTransient, 'dao.NonTransientDataAccessResourceException');
const Uncategorized = subclass(NonTransient, 'dao.UncategorizedDataAccessException');
const ResourceUsage = subclass(NonTransient, 'dao.InvalidDataAccessResourceUsageException');
const Retrieval = subclass(NonTransient, 'dao.DataRetrievalFailureException');
const Concurrency = subclass(Transient, 'dao.ConcurrencyFailureException');

export const DataAccessResourceFailureException = subclass(
  NonTransientResource,
  'dao.DataAccessResourceFailureException',
);
export const CannotGetJdbcConnectionException = subclass(
  DataAccessResourceFailureException,
  'jdbc.CannotGetJdbcConnectionException',
);
export const DataIntegrityViolationException = subclass(NonTransient, 'dao.DataIntegrityViolationException');
export const DuplicateKeyException = subclass(DataIntegrityViolationException, 'dao.DuplicateKeyException');
export const InvalidDataAccessApiUsageException = subclass(NonTransient, 'dao.InvalidDataAccessApiUsageException');
export const BadSqlGrammarException = subclass(ResourceUsage, 'jdbc.BadSqlGrammarException');
export const UncategorizedSQLException = subclass(Uncategorized, 'jdbc.UncategorizedSQLException');
export const IncorrectResultSizeDataAccessException = subclass(Retrieval, 'dao.IncorrectResultSizeDataAccessException');
export const EmptyResultDataAccessException = subclass(
  IncorrectResultSizeDataAccessException,
  'dao.EmptyResultDataAccessException',
);
export const IncorrectResultSetColumnCountException = subclass(
  Retrieval,
  'jdbc.IncorrectResultSetColumnCountException',
);
export const PessimisticLockingFailureException = subclass(Concurrency, 'dao.PessimisticLockingFailureException');
export const CannotAcquireLockException = subclass(
  PessimisticLockingFailureException,
  'dao.CannotAcquireLockException',
);
export const QueryTimeoutException = subclass(Transient, 'dao.QueryTimeoutException');

const BY_STATE: readonly (readonly [RegExp, typeof DataAccessException])[] = [
  [/^23505/, DuplicateKeyException],
  [/^(01|02|22|23|27|44)/, DataIntegrityViolationException],
  [/^(07|21|2A|37|42|65)/, BadSqlGrammarException],
  [/^(57014|HYT|70100)/, QueryTimeoutException],
  [/^(08|53|54|57|58)/, DataAccessResourceFailureException],
  [/^(40001|55P03)/, CannotAcquireLockException],
  [/^(40|61)/, PessimisticLockingFailureException],
];

const LONGEST_SQL = 500;

/** Anything but an `SQLException` is passed through. The statement is quoted, and never its parameters. */
export function translate(error: unknown, sql: string): unknown {
  if (!(error instanceof SQLException)) return error;
  const Class = BY_STATE.find(([state]) => state.test(error.SQLState))?.[1] ?? UncategorizedSQLException;
  return new Class(`${error.message}; SQL [${sql.slice(0, LONGEST_SQL).replace(/\s+/g, ' ').trim()}]`, error);
}
