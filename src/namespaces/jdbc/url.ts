// Reads a jdbc: URL into the settings of a driver.
import path from 'node:path';
import type { ConnectionOptions } from 'node:tls';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { suggest } from '../../config/suggest.js';
import { tlsOptions } from '../../protocols/tls.js';
import type { Driver } from '../../stores/sql/driver.js';
import { mysqlDriver } from '../../stores/sql/mysql.js';
import { postgresDriver } from '../../stores/sql/postgres.js';
import { sqliteDriver, type SqliteSettings } from '../../stores/sql/sqlite.js';

export interface JdbcUrl {
  readonly vendor: 'postgresql' | 'mysql' | 'sqlite';
  readonly scheme?: string;
  /** Whether its Java driver uses TLS where the server offers it. */
  readonly prefersTls?: boolean;
  readonly host: string;
  readonly port: number;
  /** For SQLite a file, or empty for a private database. */
  readonly database: string;
  /** By name in lower case. */
  readonly options: ReadonlyMap<string, string>;
}

const words = (text: string): string[] => text.split(' ');

/** What each driver acts on, and what only tunes a Java driver. Anything else is an error, since it may guard something. */
const OPTIONS = {
  postgresql: words(
    'user password ssl sslmode sslrootcert sslkey sslpassword currentSchema options ApplicationName connectTimeout loginTimeout socketTimeout prepareThreshold ' +
      'tcpKeepAlive tcpNoDelay reWriteBatchedInserts stringtype defaultRowFetchSize binaryTransfer preparedStatementCacheQueries preparedStatementCacheSizeMiB assumeMinServerVersion escapeSyntaxCallMode loggerLevel charSet',
  ),
  mysql: words(
    'user password useSSL requireSSL sslMode verifyServerCertificate trustServerCertificate serverSslCert connectTimeout socketTimeout ' +
      'useUnicode characterEncoding autoReconnect tcpKeepAlive cachePrepStmts prepStmtCacheSize prepStmtCacheSqlLimit useServerPrepStmts rewriteBatchedStatements allowPublicKeyRetrieval useLocalSessionState cacheResultSetMetadata cacheServerConfiguration elideSetAutoCommits maintainTimeStats useLegacyDatetimeCode useJDBCCompliantTimezoneShift serverTimezone',
  ),
  sqlite: words('busy_timeout synchronous foreign_keys journal_mode cache user password'),
};

const bad = (what: string, fix: string): Problem => new Problem('SI2003', what, fix);

export function withOptions(url: JdbcUrl, given: Iterable<readonly [string, string]>): JdbcUrl {
  const options = new Map(url.options);
  for (const [name, value] of given) {
    if (!OPTIONS[url.vendor].some((known) => known.toLowerCase() === name.toLowerCase()))
      throw bad(`the ${url.vendor} driver has no option "${name}"`, suggest(name, OPTIONS[url.vendor]));
    options.set(name.toLowerCase(), value);
  }
  return { ...url, options };
}

/** No message quotes the URL, which may hold a password. */
export function parseUrl(text: string): JdbcUrl {
  const [, scheme, rest = '', query = ''] = /^jdbc:(\w+):([^?]*)(?:\?(.*))?$/s.exec(text) ?? [];
  if (scheme === undefined) throw bad('this is not a JDBC URL', 'Write it like jdbc:postgresql://localhost:5432/shop.');
  const given = new URLSearchParams(query);
  if (scheme === 'sqlite') {
    const database = rest.replace(/^file:/, '').replace(/^:memory:$/, '');
    return withOptions({ vendor: 'sqlite', host: '', port: 0, database, options: new Map() }, given);
  }
  if (!['postgresql', 'mysql', 'mariadb'].includes(scheme)) {
    if (/^(h2|hsqldb|derby)$/.test(scheme) && /^mem/.test(rest))
      throw new Problem(
        'SI2500',
        `no driver for jdbc:${scheme}: is built in`,
        'Replace this bean with <jdbc:embedded-database id="…"/>, which runs on SQLite.',
      );
    const fix =
      'Use PostgreSQL, MariaDB, MySQL or SQLite, or plug in a driver: replace this bean with a class of yours whose connect() gives an object with execute(sql, parameters). See "Another database" in docs/databases.md.';
    throw new Problem('SI2500', `no driver for jdbc:${scheme}: is built in`, fix);
  }
  const vendor = scheme === 'postgresql' ? scheme : 'mysql';
  const parts = /^(?:\/\/(\[[\da-f:.]+\]|[^/:,@]*)(?::(\d{1,5}))?(?:\/|$))?([^/:]*)$/i.exec(rest);
  if (parts === null || Number(parts[2]) > 65535)
    throw bad(
      'this URL does not name one host, port and database',
      `Write it like jdbc:${scheme}://localhost/shop, and give the user and password as properties.`,
    );
  const [, host, port = vendor === 'mysql' ? 3306 : 5432, database = ''] = parts;
  const url = {
    vendor,
    host: host?.replace(/[[\]]/g, '') || 'localhost',
    port: Number(port),
    scheme,
    prefersTls: scheme !== 'mariadb' && !/^(|localhost|127\.[\d.]+|\[::1\])$/.test(host ?? ''),
    options: new Map(),
  } as const;
  return withOptions({ ...url, database: new URLSearchParams(`d=${database}`).get('d') ?? '' }, given);
}

export const serverOf = ({ vendor, host, port, database }: JdbcUrl): string =>
  vendor === 'sqlite' ? database || 'in memory' : `${host}:${port}/${database}`;

function numberIn({ options }: JdbcUrl, name: string, unit = 1): number | undefined {
  const text = options.get(name.toLowerCase());
  if (text !== undefined && !/^\d{1,9}$/.test(text)) throw bad(`"${name}" is not a whole number`, 'Write digits only.');
  return text === undefined ? undefined : Number(text) * unit;
}

export const statementTimeoutOf = (url: JdbcUrl): number | undefined =>
  numberIn(url, 'socketTimeout', url.vendor === 'postgresql' ? 1000 : 1);

const TLS_MODES: Record<string, 'off' | 'preferred' | 'full' | 'authority' | 'unverified'> = {
  disable: 'off',
  disabled: 'off',
  allow: 'preferred',
  prefer: 'preferred',
  preferred: 'preferred',
  require: 'full',
  required: 'full',
  'verify-full': 'full',
  'verify-identity': 'full',
  'verify-ca': 'authority',
  trust: 'unverified',
  'no-verify': 'unverified',
};

function tlsOf(
  { options, prefersTls, vendor }: JdbcUrl,
  context: BuildContext,
): { tls?: ConnectionOptions; tlsOptional?: boolean } {
  const on = ['ssl', 'usessl', 'requiressl'].some((name) => /^(true)?$/i.test(options.get(name) ?? 'false'));
  const off = ['ssl', 'usessl'].some((name) => /^false$/i.test(options.get(name) ?? ''));
  const name =
    options.get('sslmode')?.toLowerCase().replace('_', '-') ??
    (on ? 'require' : prefersTls && !off ? 'prefer' : 'disable');
  if (!Object.hasOwn(TLS_MODES, name)) throw bad(`"${name}" is not an sslmode`, suggest(name, Object.keys(TLS_MODES)));
  const mode = TLS_MODES[name];
  if (mode === 'off') return {};
  const file = (location?: string): string | undefined =>
    location && context.resources.require(location.replace(/^(?!\w+:)/, 'file:'));
  const trustStore = file(options.get('sslrootcert') ?? options.get('serversslcert'));
  const keys = tlsOptions(
    { trustStore, keyStore: file(options.get('sslkey')), keyStorePassword: options.get('sslpassword') },
    context,
  );
  if (vendor === 'mysql' && keys?.pfx !== undefined)
    throw bad('the MySQL driver cannot use a PKCS #12 key store', 'Convert it: openssl pkcs12 -in FILE -out keys.pem');
  const trusting =
    options.get('verifyservercertificate') === 'false' || options.get('trustservercertificate') === 'true';
  const rejectUnauthorized = !trusting && (mode === 'full' || mode === 'authority');
  const anyName = (mode === 'authority' || !rejectUnauthorized) && { checkServerIdentity: () => undefined };
  return { tls: { ...keys, rejectUnauthorized, ...anyName }, tlsOptional: mode === 'preferred' };
}

function checkZone(zone: string | undefined, { runtime }: BuildContext): void {
  if (zone === undefined) return;
  const hours = (timeZone?: string): string =>
    [0, 6].map((month) => new Date(Date.UTC(2025, month)).toLocaleString('en', { timeZone })).join();
  try {
    if (hours(zone) === hours()) return;
  } catch {
    // Java knows names that Node does not.
  }
  runtime.log.warn(
    {},
    `serverTimezone=${zone} has no effect: times are read and written in the zone of the process. Set TZ to it.`,
  );
}

export function driverFor(url: JdbcUrl, context: BuildContext): Driver {
  const { vendor, host, port, options } = url;
  if (vendor === 'sqlite') {
    const synchronous = options.get('synchronous')?.toUpperCase();
    if (synchronous !== undefined && !/^(OFF|NORMAL|FULL|EXTRA)$/.test(synchronous))
      throw bad(`"${synchronous}" is not a value of "synchronous"`, 'Use OFF, NORMAL, FULL or EXTRA.');
    return sqliteDriver({
      file: url.database === '' ? undefined : path.resolve(url.database),
      lockTimeout: numberIn(url, 'busy_timeout'),
      synchronous: synchronous as SqliteSettings['synchronous'],
      foreignKeys: !/^(false|off|0)$/i.test(options.get('foreign_keys') ?? ''),
    });
  }
  const server = {
    host,
    port,
    database: url.database || undefined,
    user: options.get('user'),
    password: options.get('password'),
    ...tlsOf(url, context),
  };
  checkZone(options.get('servertimezone'), context);
  if (vendor === 'mysql') return mysqlDriver({ ...server, connectTimeout: numberIn(url, 'connectTimeout') });
  const schema = options.get('currentschema')?.replace(/[\\ ]/g, '\\$&');
  return postgresDriver({
    ...server,
    connectTimeout: numberIn(url, 'connectTimeout', 1000) ?? numberIn(url, 'loginTimeout', 1000),
    options: [options.get('options'), schema && `-c search_path=${schema}`].filter(Boolean).join(' '),
    applicationName: options.get('applicationname'),
    prepareThreshold: numberIn(url, 'prepareThreshold'),
  });
}
