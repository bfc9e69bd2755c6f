// The update by which an inbound adapter marks the rows that it read. Outside a transaction Spring runs it before their
// flow, and a crash then loses them. Here it waits for the end of the flow, unless a statement would notice the difference.
import { AsyncLocalStorage } from 'node:async_hooks';
import type { Pending } from '../../messaging/pending.js';
import type { Database, Statements } from '../../stores/sql/database.js';
import { currentTransaction } from '../../stores/transactions.js';

const waiting = new WeakMap<Database, Set<Mark>>();
const flows = new AsyncLocalStorage<Mark>();
let polling = 0;

const TABLE = /^\s*(?:UPDATE|DELETE\s+FROM|(?:INSERT|MERGE)\s+INTO)\s+(?:ONLY\s+)?(?:[\w"`]+\.)?["`]?(\w+)/i;

/** Finds the name of the table that a statement changes; if that cannot be told, any statement. */
export function tablePattern(sql: string): RegExp {
  const table = TABLE.exec(sql)?.[1];
  return table === undefined ? /^/ : new RegExp(`\\b${table}\\b`, 'i');
}

export class Mark {
  /** Once begun, whether it has taken effect. */
  #outcome: Promise<boolean> | undefined;
  /** What later statements wait for. */
  #running: Promise<unknown> | undefined;

  constructor(
    private readonly database: Database,
    private readonly table: RegExp,
    private readonly update: (on: Statements) => Promise<unknown>,
    private readonly onEarly: () => void,
  ) {
    waiting.set(database, (waiting.get(database) ?? new Set<Mark>()).add(this));
  }

  /** Runs the flow of its rows. */
  around(flow: () => Pending): Pending {
    return flows.run(this, flow);
  }

  /** Its own flow must find the rows marked, and no flow's change may be overwritten by it. */
  isDueBefore(sql: string | undefined): boolean {
    if (sql === undefined) return flows.getStore() === this;
    if (!this.table.test(sql) || /^\s*INSERT\b(?![^]*\b(SELECT|UPDATE)\b)/i.test(sql)) return false;
    return flows.getStore() === this || /^\s*(UPDATE|DELETE|MERGE)\b/i.test(sql);
  }

  runEarly(): Promise<unknown> {
    if (this.#running !== undefined) return this.#running;
    this.onEarly();
    // SQLite's one writer may be this very transaction.
    const transaction = this.database.dialect === 'sqlite' ? currentTransaction(this.database) : undefined;
    const running = (this.#running = transaction === undefined ? this.#apart() : this.update(this.database));
    const committed = new Promise<boolean>((resolve) => {
      if (transaction === undefined) return resolve(true);
      transaction.synchronize({
        beforeCommit() {},
        afterCommit: () => resolve(true),
        afterRollback: () => resolve(false),
      });
    });
    this.#outcome = running.then(
      () => committed,
      () => false,
    );
    return running;
  }

  /** May be tried again after a failure. */
  async finish(): Promise<void> {
    const early = this.#outcome;
    if (early === undefined || !(await early)) {
      const running = this.#apart();
      this.#running = running.catch(() => undefined);
      await running;
    }
    this.drop();
  }

  drop(): void {
    waiting.get(this.database)?.delete(this);
  }

  #apart(): Promise<unknown> {
    return this.database.newTransaction(this.update);
  }
}

/** @param sql Undefined for a stored procedure, which may use any table. */
export function marksDueBefore(sql: string | undefined, database: Database): Promise<unknown> | undefined {
  const marks = waiting.get(database);
  if (marks === undefined || marks.size === 0) return undefined;
  return Promise.all([...marks].filter((mark) => mark.isDueBefore(sql)).map((mark) => mark.runEarly()));
}

/** For an adapter that may make marks. Gives the function to call when it is destroyed: Node pays for a storage until then. */
export function usingMarks(): () => void {
  polling++;
  return () => void (--polling === 0 && flows.disable());
}
