import type { Statements } from '../../sql/database.js';
import type { GroupChange, GroupRecord, Groups, Member } from '../backend.js';
import { chunks, marks, type Tables } from './tables.js';

const COLUMNS = 'name, owner, size, created, modified, deadline, body';
const KEY = 'region = ? AND space = ? AND name = ?';

/** A row with no body only stands for the lock on a group that has not been written yet. */
function toRecord(row: readonly unknown[] | undefined): GroupRecord | undefined {
  const [key, owner, size, created, modified, deadline, body] = row ?? [];
  if (!body) return undefined;
  return {
    key: String(key),
    owner: String(owner),
    size: Number(size),
    created: Number(created),
    modified: Number(modified),
    deadline: deadline === null ? undefined : Number(deadline),
    body: body as string,
  };
}

export class SqlGroups implements Groups {
  constructor(private readonly tables: Tables) {}

  async open(space: string, key: string, holder: string): Promise<GroupRecord | undefined | 'busy'> {
    const { database, dialect, group } = this.tables;
    const id = [this.tables.region, space, key];
    const insert = (table: string): string =>
      `INSERT INTO ${table} (region, space, name, holder, owner, size, created, modified, filled, body) VALUES (?, ?, ?, ?, '', 0, 0, 0, 0, '')`;
    const take = `UPDATE ${group} SET holder = ? WHERE ${KEY} AND holder = ''`;
    if (dialect === 'mysql') {
      return this.tables.atomically(async (session) => {
        await session.execute(`${insert(group)} ON DUPLICATE KEY UPDATE size = size`, [...id, '']);
        if ((await session.update(take, [holder, ...id])) === 0) return 'busy';
        return toRecord((await session.execute(`SELECT ${COLUMNS} FROM ${group} WHERE ${KEY} FOR UPDATE`, id)).rows[0]);
      });
    }
    let conflict = "(region, space, name) DO UPDATE SET holder = excluded.holder WHERE g.holder = ''";
    // That would lock a busy row until the transaction ends, and keep its holder from closing it.
    if (dialect === 'postgres' && database.current !== undefined) {
      const [row] = (await database.execute(`${take} RETURNING ${COLUMNS}`, [holder, ...id])).rows;
      if (row !== undefined) return toRecord(row);
      conflict = 'DO NOTHING';
    }
    const { rows } = await database.execute(
      `${insert(`${group} AS g`)} ON CONFLICT ${conflict} RETURNING ${COLUMNS}${this.tables.unflushed}`,
      [...id, holder],
    );
    return rows.length === 0 ? 'busy' : toRecord(rows[0]);
  }

  close(space: string, key: string, holder: string, change?: GroupChange | 'remove'): Promise<boolean> {
    const { group, member } = this.tables;
    const id = [this.tables.region, space, key];
    const ifHeld = async (on: Statements, head: string, values: readonly unknown[] = [], more = ''): Promise<boolean> =>
      (await on.update(`${head} WHERE ${KEY} AND holder = ?${more}`, [...values, ...id, holder])) > 0;
    const dropAll = `DELETE FROM ${member} WHERE ${KEY}`;
    return this.tables.atomically(async (session) => {
      if (change === undefined) {
        const unwritten = await ifHeld(session, `DELETE FROM ${group}`, [], " AND body = ''");
        return unwritten || ifHeld(session, `UPDATE ${group} SET holder = ''`);
      }
      if (change === 'remove') {
        return (await ifHeld(session, `DELETE FROM ${group}`)) && (await session.execute(dropAll, id), true);
      }
      const { state, dropped, added } = change;
      const fields = "holder = '', owner = ?, size = ?, filled = ?, created = ?, modified = ?, deadline = ?, body = ?";
      const values = [
        state.owner,
        state.size,
        Math.sign(state.size),
        state.created,
        state.modified,
        state.deadline ?? null,
        state.body,
      ];
      if (!(await ifHeld(session, `UPDATE ${group} SET ${fields}`, values))) return false;
      if (dropped === 'all') await session.execute(dropAll, id);
      for (const chunk of chunks(dropped === 'all' ? [] : dropped)) {
        await session.execute(`${dropAll} AND place IN (${marks(chunk.length)})`, [...id, ...chunk]);
      }
      for (const { position, body } of added) {
        await session.execute(`INSERT INTO ${member} (region, space, name, place, body) VALUES (${marks(5)})`, [
          ...id,
          position,
          body,
        ]);
      }
      return true;
    });
  }

  async find(space: string, key: string): Promise<GroupRecord | undefined> {
    return toRecord((await this.#select(COLUMNS, space, 'name = ?', [key]))[0]);
  }

  async members(space: string, key: string): Promise<Member[]> {
    const { database, member, region, latest } = this.tables;
    const { rows } = await database.execute(`SELECT place, body FROM ${member} WHERE ${KEY} ORDER BY place${latest}`, [
      region,
      space,
      key,
    ]);
    return rows.map(([position, body]) => ({ position: Number(position), body: body as string }));
  }

  async list(space: string, after: string, limit: number): Promise<GroupRecord[]> {
    const rows = await this.#select(COLUMNS, space, "name > ? AND body <> '' ORDER BY name LIMIT ?", [after, limit]);
    return rows.map((row) => toRecord(row) as GroupRecord);
  }

  async deadlines(
    space: string,
    owner: string,
    empty: boolean,
    limit: number,
  ): Promise<{ key: string; deadline: number }[]> {
    const condition = 'owner = ? AND filled = ? AND deadline IS NOT NULL ORDER BY deadline LIMIT ?';
    const rows = await this.#select('name, deadline', space, condition, [owner, empty ? 0 : 1, limit]);
    return rows.map(([key, deadline]) => ({ key: String(key), deadline: Number(deadline) }));
  }

  async count(space: string): Promise<{ groups: number; messages: number }> {
    const [groups, messages] = (await this.#select('COUNT(*), SUM(size)', space, "owner <> ''", []))[0] ?? [];
    return { groups: Number(groups), messages: Number(String(messages ?? 0)) };
  }

  async #select(
    columns: string,
    space: string,
    condition: string,
    values: readonly unknown[],
  ): Promise<readonly (readonly unknown[])[]> {
    const { database, group, region } = this.tables;
    const sql = `SELECT ${columns} FROM ${group} WHERE region = ? AND space = ? AND ${condition}`;
    return (await database.execute(sql, [region, space, ...values])).rows;
  }
}
