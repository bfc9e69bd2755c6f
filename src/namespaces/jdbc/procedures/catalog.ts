// What a database knows of a stored routine. A name is only ever looked up: the call is built from what the catalogue says.
import type { Database } from '../../../stores/sql/database.js';
import { InvalidDataAccessApiUsageException } from '../../../stores/sql/exceptions.js';

export interface Argument {
  /** Empty if it has none. */
  readonly name: string;
  readonly direction: 'IN' | 'OUT' | 'INOUT';
  /** As SQL writes it. */
  readonly type: string;
  readonly optional: boolean;
  readonly variadic?: boolean;
}

export interface Routine {
  /** With its schema and quotes. */
  readonly name: string;
  readonly isFunction: boolean;
  readonly arguments: readonly Argument[];
  /** The type of a function's value. */
  readonly returns?: string;
  readonly returnsRows?: boolean;
}

const POSTGRES = `
  SELECT format('%I.%I', n.nspname, p.proname) AS name, p.prokind = 'f' AS function, p.proretset AS rows,
    format_type(p.prorettype, NULL) AS returns, p.pronargs - p.pronargdefaults AS required,
    p.proargnames AS names, p.proargmodes::text[] AS modes,
    ARRAY(SELECT format_type(t, -1) FROM unnest(coalesce(p.proallargtypes, p.proargtypes::oid[])) WITH ORDINALITY a(t, i) ORDER BY i) AS types
  FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
  WHERE p.proname = ? AND p.prokind IN ('f', 'p') AND coalesce(n.nspname = ?, pg_function_is_visible(p.oid))
  ORDER BY p.oid`;

interface PostgresRoutine {
  name: string;
  function: boolean;
  rows: boolean;
  returns: string;
  required: number;
  names: string[] | null;
  modes: string[] | null;
  types: string[];
}

async function inPostgres(database: Database, [name, schema]: readonly string[]): Promise<Routine[]> {
  const folded = (part?: string): string | undefined =>
    part?.startsWith('"') ? part.slice(1, -1) : part?.toLowerCase();
  return (await database.query<PostgresRoutine>(POSTGRES, [folded(name), folded(schema)])).map((found) => {
    let inputs = 0;
    const all = found.types.map((type, at): Argument => {
      const mode = found.modes?.[at] ?? 'i';
      const direction = mode === 'b' ? 'INOUT' : /[ot]/.test(mode) ? 'OUT' : 'IN';
      return {
        name: found.names?.[at] ?? '',
        direction,
        type,
        variadic: mode === 'v',
        optional: direction !== 'OUT' && ++inputs > found.required,
      };
    });
    return {
      name: found.name,
      isFunction: found.function,
      arguments: all,
      returns: found.returns,
      returnsRows: found.rows,
    };
  });
}

const MYSQL = `
  SELECT r.ROUTINE_SCHEMA, r.ROUTINE_NAME, r.ROUTINE_TYPE, p.PARAMETER_NAME, p.PARAMETER_MODE, p.DATA_TYPE
  FROM information_schema.ROUTINES r LEFT JOIN information_schema.PARAMETERS p
    ON p.SPECIFIC_SCHEMA = r.ROUTINE_SCHEMA AND p.SPECIFIC_NAME = r.SPECIFIC_NAME AND p.ROUTINE_TYPE = r.ROUTINE_TYPE AND p.ORDINAL_POSITION > 0
  WHERE r.ROUTINE_NAME = ? AND r.ROUTINE_SCHEMA = coalesce(?, DATABASE())
  ORDER BY p.ORDINAL_POSITION`;

async function inMysql(database: Database, parts: readonly string[]): Promise<Routine[]> {
  const [name, schema] = parts.map((part) => part.replace(/^`(.*)`$/, '$1'));
  const rows = (await database.execute(MYSQL, [name, schema])).rows.map((row) =>
    row.map((value) => String(value ?? '')),
  );
  return ['PROCEDURE', 'FUNCTION'].flatMap((kind) => {
    const own = rows.filter((row) => row[2] === kind);
    if (own[0] === undefined) return [];
    const all = own
      .filter((row) => row[3])
      .map(([, , , name = '', mode, type = '']) => ({
        name,
        direction: (mode || 'IN') as 'IN',
        type,
        optional: false,
      }));
    const quoted = own[0].slice(0, 2).map((part) => `\`${part.replaceAll('`', '``')}\``);
    return [{ name: quoted.join('.'), isFunction: kind === 'FUNCTION', arguments: all }];
  });
}

/** Every routine of this name, which may have a schema before it. */
export async function routinesNamed(name: string, database: Database): Promise<Routine[]> {
  const parts = name.trim().split('.').reverse();
  const found = parts.length > 2 ? [] : await (database.dialect === 'postgres' ? inPostgres : inMysql)(database, parts);
  if (found.length > 0) return found;
  throw new InvalidDataAccessApiUsageException(
    `the database has no procedure or function named "${name.slice(0, 200)}"`,
  );
}
