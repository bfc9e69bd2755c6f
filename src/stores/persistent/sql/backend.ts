import type { Database, Session } from '../../sql/database.js';
import { PessimisticLockingFailureException } from '../../sql/exceptions.js';
import { currentTransaction, outsideTransactions, type Transaction } from '../../transactions.js';
import type { Backend, BackendTransactions, Leases, Locks, StoreTransaction, Values } from '../backend.js';
import { storedName } from '../names.js';
import { SqlGroups } from './groups.js';
import { DEAD, SqlQueues } from './queues.js';
import { type StoreDialect, Tables } from './tables.js';

/** The server's time in milliseconds, so that leases need no agreement between the clocks of machines. */
const NOW: Record<StoreDialect, string> = {
  postgres: '(EXTRACT(EPOCH FROM clock_timestamp()) * 1000)::bigint',
  mysql: "(TIMESTAMPDIFF(MICROSECOND, '1970-01-01', UTC_TIMESTAMP(3)) DIV 1000)",
  sqlite: "CAST((julianday('now') - 2440587.5) * 86400000 AS INTEGER)",
};

/** The stores on PostgreSQL, MariaDB, MySQL or SQLite. */
export function sqlBackend(database: Database, prefix = 'INT_', region = 'DEFAULT'): Backend {
  const { label } = database.link;
  const tables = new Tables(database, prefix, storedName(region));
  return {
    label,
    region: `${prefix} ${region}`,
    open: () => tables.open(label),
    leases: leases(tables),
    queues: new SqlQueues(tables),
    groups: new SqlGroups(tables),
    values: values(tables),
    locks: locks(tables),
    transactions: transactions(database),
  };
}

function leases(tables: Tables): Leases {
  const { dialect, region, lease, queue, group, lock } = tables;
  const database = tables.database.reserved;
  const now = NOW[dialect];
  const ofHolder = 'WHERE region = ? AND holder = ?';
  return {
    async renew(holder, milliseconds) {
      const expires = `${now} + ${Math.round(milliseconds)}`;
      if ((await database.update(`UPDATE ${lease} SET expires = ${expires} ${ofHolder}`, [region, holder])) > 0)
        return true;
      await database.execute(`INSERT INTO ${lease} (region, holder, expires) VALUES (?, ?, ${expires})`, [
        region,
        holder,
      ]);
      return false;
    },
    async holders() {
      const holding = [queue, group, lock].map(
        (table) => `SELECT holder, 0 FROM ${table} WHERE region = ? AND holder > ${DEAD}`,
      );
      const leased = `SELECT holder, CASE WHEN expires > ${now} THEN 1 ELSE 0 END FROM ${lease} WHERE region = ?`;
      const { rows } = await database.execute([leased, ...holding].join(' UNION '), [region, region, region, region]);
      const running = new Set(rows.filter(([, runs]) => Number(runs) === 1).map(([holder]) => String(holder)));
      return [...new Set(rows.map(([holder]) => String(holder)))].map((holder) => ({
        holder,
        lapsed: !running.has(holder),
      }));
    },
    async revoke(holder) {
      await database.execute(`DELETE FROM ${lease} ${ofHolder} AND expires <= ${now}`, [region, holder]);
      return (await database.execute(`SELECT 1 FROM ${lease} ${ofHolder}`, [region, holder])).rows.length === 0;
    },
    evict: (holder) =>
      tables.atomically(async (session) => {
        for (const sql of [
          `UPDATE ${queue} SET holder = '', interruptions = interruptions + 1 ${ofHolder}`,
          `DELETE FROM ${group} ${ofHolder} AND body = ''`,
          `UPDATE ${group} SET holder = '' ${ofHolder}`,
          `DELETE FROM ${lock} ${ofHolder}`,
          `DELETE FROM ${lease} ${ofHolder}`,
        ])
          await session.execute(sql, [region, holder]);
      }),
  };
}

function values(tables: Tables): Values {
  const { database, dialect, region, value } = tables;
  const key = 'WHERE region = ? AND space = ? AND name = ?';
  const into = `${value} (region, space, name, body)`;
  const isSame = dialect === 'mysql' ? 'CAST(body AS BINARY) = CAST(? AS BINARY)' : 'body = ?';
  const orReplace =
    dialect === 'mysql'
      ? 'ON DUPLICATE KEY UPDATE body = VALUES(body)'
      : 'ON CONFLICT (region, space, name) DO UPDATE SET body = excluded.body';
  const get: Values['get'] = async (space, name) =>
    (await database.execute(`SELECT body FROM ${value} ${key}${tables.latest}`, [region, space, name])).rows[0]?.[0] as
      string | undefined;
  return {
    get,
    put: async (space, name, body) =>
      void (await database.execute(`INSERT INTO ${into} VALUES (?, ?, ?, ?) ${orReplace}`, [
        region,
        space,
        name,
        body,
      ])),
    async swap(space, name, expected, body) {
      if (expected === undefined) {
        if (body === undefined) return (await get(space, name)) === undefined;
        return tables.insertIfAbsent(database, into, [region, space, name, body]);
      }
      const [change, given] =
        body === undefined ? [`DELETE FROM ${value}`, []] : [`UPDATE ${value} SET body = ?`, [body]];
      return (await database.update(`${change} ${key} AND ${isSame}`, [...given, region, space, name, expected])) > 0;
    },
    count: async (space) =>
      Number(
        (await database.execute(`SELECT COUNT(*) FROM ${value} WHERE region = ? AND space = ?`, [region, space]))
          .rows[0]?.[0],
      ),
  };
}

function locks(tables: Tables): Locks {
  const { database, dialect, region, lock } = tables;
  return {
    async acquire(name, holder) {
      try {
        return await tables.insertIfAbsent(database, `${lock} (region, name, holder)`, [region, name, holder]);
      } catch (error) {
        // InnoDB calls it a deadlock when several wait to insert a key that has just been deleted.
        if (dialect === 'mysql' && database.current === undefined && isConflict(error)) return false;
        throw error;
      }
    },
    release: async (name, holder) =>
      (await database.update(`DELETE FROM ${lock} WHERE region = ? AND name = ? AND holder = ?`, [
        region,
        name,
        holder,
      ])) > 0,
  };
}

const isConflict = (error: unknown): boolean => error instanceof PessimisticLockingFailureException;

const known = new WeakMap<Transaction, StoreTransaction>();

function transactions(database: Database): BackendTransactions {
  const wrap = (transaction: Transaction): StoreTransaction => ({
    get isUsed() {
      return (transaction.status as Session).isUsed;
    },
    onEnd: (listener) =>
      transaction.synchronize({
        beforeCommit: () => undefined,
        afterCommit: () => listener(true),
        afterRollback: () => listener(false),
      }),
  });
  return {
    current() {
      const transaction = currentTransaction(database);
      if (transaction !== undefined && !known.has(transaction)) known.set(transaction, wrap(transaction));
      return transaction && known.get(transaction);
    },
    // Merely asking for no transaction would switch on the tracking of them.
    apart: (work) => (currentTransaction(database) === undefined ? work() : outsideTransactions(work)),
    isConflict,
  };
}
