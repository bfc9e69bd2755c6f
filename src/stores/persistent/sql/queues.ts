import type { Statements } from '../../sql/database.js';
import type { Entry, NewEntry, Page, QueueCounts, Queues } from '../backend.js';
import { chunks, marks, type Tables } from './tables.js';

/** The `holder` of a dead letter. It sorts between that of an entry which waits, '', and that of any process. */
export const DEAD = "'!'";

const COLUMNS = 'id, queue, body, precedence, due, failures, interruptions, error';
const ORDER = 'ORDER BY due, precedence, id';

function toEntry([id, queue, body, precedence, due, failures, interruptions, error]: readonly unknown[]): Entry {
  return {
    id: String(id),
    queue: String(queue),
    body: body as string,
    priority: 0 - Number(precedence),
    due: Number(due),
    failures: Number(failures),
    interruptions: Number(interruptions),
    error: (error as string | null) ?? undefined,
  };
}

const inOrder = (a: Entry, b: Entry): number =>
  (a.due || Infinity) - (b.due || Infinity) || b.priority - a.priority || Number(a.id) - Number(b.id);

export class SqlQueues implements Queues {
  constructor(private readonly tables: Tables) {}

  async add(queue: string, entries: readonly NewEntry[]): Promise<void> {
    const { database, dialect, region } = this.tables;
    const into = `INSERT INTO ${this.tables.queue} (region, queue, holder, due, precedence, body, error)`;
    const rows = entries.map(({ body, priority, due, error }) => [
      error === undefined ? '' : '!',
      due,
      0 - priority,
      body,
      error ?? null,
    ]);
    if (dialect === 'postgres' && rows.length > 1) {
      const lists = '?::text[], ?::bigint[], ?::bigint[], ?::text[], ?::text[]';
      const columns = [0, 1, 2, 3, 4].map((at) => rows.map((row) => row[at]));
      await database.execute(`${into} SELECT ?::text, ?::text, * FROM unnest(${lists})`, [region, queue, ...columns]);
      return;
    }
    const insert = async (on: Statements): Promise<void> => {
      for (const chunk of chunks(rows)) {
        const values = chunk.flatMap((row) => [region, queue, ...row]);
        await on.execute(`${into} VALUES ${marks(chunk.length, `(${marks(7)})`)}`, values);
      }
    };
    await (rows.length === 1 ? insert(database) : this.tables.atomically(insert));
  }

  async peek(queue: string): Promise<{ due: number | undefined; claimed: boolean }> {
    const { database, region } = this.tables;
    const from = `FROM ${this.tables.queue} WHERE region = ? AND queue = ? AND holder`;
    const sql = `SELECT (SELECT due ${from} = '' ${ORDER} LIMIT 1), (SELECT holder ${from} > ${DEAD} ORDER BY holder LIMIT 1)`;
    const [due, holder] = (await database.execute(sql, [region, queue, region, queue])).rows[0] ?? [];
    return { due: due == null ? undefined : Number(due), claimed: holder != null };
  }

  async claim(queue: string, holder: string, limit: number, now: number): Promise<Entry[]> {
    const { database, dialect, region, queue: table } = this.tables;
    const skip = dialect === 'sqlite' ? '' : ' FOR UPDATE SKIP LOCKED';
    const pick = (columns: string, due: string): string =>
      `SELECT ${columns} FROM ${table} WHERE region = ? AND holder = '' AND queue = ? AND due ${due} ${ORDER} LIMIT ?${skip}`;
    const [fallen, ready] = ['BETWEEN 1 AND ?', '= 0'];
    if (dialect === 'mysql') {
      return this.tables.atomically(async (session) => {
        const first = (await session.execute(pick(COLUMNS, fallen), [region, queue, now, limit])).rows;
        const rest = (await session.execute(pick(COLUMNS, ready), [region, queue, limit - first.length])).rows;
        const entries = [...first, ...rest].map(toEntry);
        const ids = entries.map(({ id }) => id);
        await this.#byIds(session, `UPDATE ${table} SET holder = ? WHERE`, [holder], ids);
        return entries;
      });
    }
    const picked = `SELECT id FROM (${pick('id', fallen)}) AS fallen UNION ALL SELECT id FROM (${pick('id', ready)}) AS ready LIMIT ?`;
    // As an array, PostgreSQL runs the subquery exactly once.
    const chosen = dialect === 'postgres' ? `= ANY (ARRAY(${picked}))` : `IN (${picked})`;
    const sql = `UPDATE ${table} SET holder = ? WHERE id ${chosen} RETURNING ${COLUMNS}${this.tables.unflushed}`;
    const { rows } = await database.execute(sql, [holder, region, queue, now, limit, region, queue, limit, limit]);
    return rows.map(toEntry).sort(inOrder);
  }

  remove(_queue: string, holder: string, ids: readonly string[]): Promise<number> {
    return this.#changeHeld(`DELETE FROM ${this.tables.queue}`, [], holder, ids);
  }

  async release(_queue: string, holder: string, ids: readonly string[]): Promise<void> {
    await this.#changeHeld(`UPDATE ${this.tables.queue} SET holder = ''`, [], holder, ids);
  }

  async charge(_queue: string, holder: string, id: string, failures: number): Promise<void> {
    await this.#changeHeld(`UPDATE ${this.tables.queue} SET failures = ?`, [failures], holder, [id]);
  }

  async fail(_queue: string, holder: string, id: string, failures: number, due: number, error?: string): Promise<void> {
    const change = `UPDATE ${this.tables.queue} SET holder = ${error === undefined ? "''" : DEAD}, failures = ?, due = ?, error = ?`;
    await this.#changeHeld(change, [failures, due, error ?? null], holder, [id]);
  }

  async counts(queue?: string): Promise<QueueCounts[]> {
    const { database, region } = this.tables;
    const [which, values] = queue === undefined ? ['', [region]] : [' AND queue = ?', [region, queue]];
    // One range for each state, so that a short queue is not slow to count beside a long one.
    const counted = [`= ''`, `> ${DEAD}`, `= ${DEAD}`].map(
      (holder, state) =>
        `SELECT queue, ${state}, COUNT(*) FROM ${this.tables.queue} WHERE region = ?${which} AND holder ${holder} GROUP BY queue`,
    );
    const { rows } = await database.execute(counted.join(' UNION ALL '), [values, values, values].flat());
    return [...new Set(rows.map(([name]) => String(name)))].sort().map((name) => {
      const count = (state: number): number =>
        Number(rows.find((row) => String(row[0]) === name && Number(row[1]) === state)?.[2] ?? 0);
      return { queue: name, waiting: count(0), claimed: count(1), dead: count(2) };
    });
  }

  browse(queue: string, { offset, limit }: Page): Promise<Entry[]> {
    return this.#select(`holder = '' AND queue = ? ${ORDER} LIMIT ? OFFSET ?`, [queue, limit, offset]);
  }

  deadLetters(queue: string | undefined, { offset, limit }: Page): Promise<Entry[]> {
    const [which, values] = queue === undefined ? ['', []] : [' AND queue = ?', [queue]];
    return this.#select(`holder = ${DEAD}${which} ORDER BY id LIMIT ? OFFSET ?`, [...values, limit, offset]);
  }

  async deadLetter(id: string): Promise<Entry | undefined> {
    return (await this.#select(`holder = ${DEAD} AND id = ?`, [BigInt(id)]))[0];
  }

  revive(id: string): Promise<boolean> {
    const fresh = "holder = '', due = 0, failures = 0, interruptions = 0, error = NULL";
    return this.#changeDead(`UPDATE ${this.tables.queue} SET ${fresh}`, id);
  }

  discard(id: string): Promise<boolean> {
    return this.#changeDead(`DELETE FROM ${this.tables.queue}`, id);
  }

  async #select(condition: string, values: readonly unknown[]): Promise<Entry[]> {
    const { database, queue, region } = this.tables;
    const sql = `SELECT ${COLUMNS} FROM ${queue} WHERE region = ? AND ${condition}`;
    return (await database.execute(sql, [region, ...values])).rows.map(toEntry);
  }

  async #changeDead(change: string, id: string): Promise<boolean> {
    const { database, region } = this.tables;
    return (
      (await database.update(`${change} WHERE region = ? AND holder = ${DEAD} AND id = ?`, [region, BigInt(id)])) > 0
    );
  }

  #changeHeld(change: string, values: readonly unknown[], holder: string, ids: readonly string[]): Promise<number> {
    const { database, dialect } = this.tables;
    // Hidden from PostgreSQL's planner, which might otherwise prefer the index that is full of dead rows.
    const held = dialect === 'postgres' ? "holder || '' = ?" : 'holder = ?';
    const run = (on: Statements): Promise<number> =>
      this.#byIds(on, `${change} WHERE ${held} AND`, [...values, holder], ids);
    return dialect === 'postgres' || ids.length === 1 ? run(database) : this.tables.atomically(run);
  }

  async #byIds(on: Statements, head: string, values: readonly unknown[], ids: readonly string[]): Promise<number> {
    if (this.tables.dialect === 'postgres' && ids.length > 1)
      return on.update(`${head} id = ANY (?::bigint[])`, [...values, ids]);
    let count = 0;
    for (const chunk of chunks(ids))
      count += await on.update(`${head} id IN (${marks(chunk.length)})`, [...values, ...chunk.map(BigInt)]);
    return count;
  }
}
