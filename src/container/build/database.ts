import { type Attribute, attribute } from '../../config/attribute.js';
import type { BuildContext } from '../../config/build-context.js';
import { Problem } from '../../config/diagnostics.js';
import { describe } from '../../expression/index.js';
import { after } from '../../messaging/pending.js';
import { Database } from '../../stores/sql/database.js';
import type { Driver } from '../../stores/sql/driver.js';
import type { PoolSettings } from '../../stores/sql/pool.js';
import { sqliteDriver, type SqliteSettings } from '../../stores/sql/sqlite.js';
import { type UserDataSource, userDriver } from '../../stores/sql/user-driver.js';
import { Link } from '../../messaging/link.js';
import { hasMethod } from './methods.js';

/** Callers wait for the next try, so the pause between tries stays short. */
const LONGEST_DELAY = 2000;

/** `destroy-method="close"` is usual on a data source, and must not close what the next version of the context uses. */
class CarriedDatabase extends Database {
  override async close(): Promise<void> {}

  shutDown(): Promise<void> {
    return super.close();
  }
}

export interface DatabaseSpec {
  /** Names it for an operator, with no secret. */
  readonly server: string;
  /** Stands for every other setting whose change should open it afresh. No secret. */
  readonly version?: string;
  /** What it is carried by across a reload. By default, the element's identity. */
  readonly name?: string;
  readonly driver: () => Driver;
  readonly pool?: PoolSettings;
}

/** A database that outlives a reload, reports to readiness and closes with the context. It connects on first use. */
export function carriedDatabase(
  { server, version = '', name, driver, pool }: DatabaseSpec,
  context: BuildContext,
): Database {
  const { runtime, identity } = context;
  const create = (): CarriedDatabase =>
    new CarriedDatabase(driver(), new Link(`${name ?? identity} (${server})`, runtime.log, LONGEST_DELAY), pool);
  const carried = context.carry(`database ${server} ${version}`.trim(), create, name);
  runtime.links.add(carried.state.link);
  context.onDestroy(() => carried.inCharge && carried.state.shutDown());
  return carried.state;
}

/** An SQLite file, which is created with its folder on first use. Call it once for a file, as in a `context.service`. */
export function embeddedDatabase(file: string, context: BuildContext, settings?: SqliteSettings): Database {
  return carriedDatabase(
    { server: file, name: 'the embedded database', driver: () => sqliteDriver({ ...settings, file }) },
    context,
  );
}

const userDatabases = (): Map<unknown, Database> => new Map();

/** A built-in data source, or a user's bean that opens connections. */
export function asDatabase(value: unknown, context: BuildContext, name?: string): Database {
  if (value instanceof Database) return value;
  if (!hasMethod(value, 'connect')) {
    const fix = 'Name a DataSource bean, a <jdbc:embedded-database>, or a bean with a connect() method.';
    throw new Problem(
      'SI2012',
      `${name === undefined ? 'this' : `"${name}"`} is ${describe(value)}, not a data source`,
      fix,
    );
  }
  const known = context.service(userDatabases);
  let database = known.get(value);
  if (database === undefined) {
    const source = value as UserDataSource & { maximumPoolSize?: number };
    const link = new Link(name ?? 'a data source', context.runtime.log, LONGEST_DELAY);
    const created = new Database(userDriver(source), link, { size: Number(source.maximumPoolSize) || undefined });
    known.set(value, (database = created));
    context.runtime.links.add(link);
    context.onDestroy(() => created.close());
  }
  return database;
}

/** The name of a data source. */
export function dataSource(summary: string): Attribute<Database | undefined> {
  return attribute('bean', summary, {
    parse: (name, needs) => (needs({ kind: 'bean', name }), name),
    resolve: (name, context) => after(context.bean(name), (found) => asDatabase(found, context, name)),
    accept: (value, context) => asDatabase(value, context),
  });
}
