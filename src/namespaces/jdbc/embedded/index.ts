// Spring's own jdbc: namespace.
import { required, withDefault } from '../../../config/attribute.js';
import type { BuildContext } from '../../../config/build-context.js';
import { Problem } from '../../../config/diagnostics.js';
import { element, many, some } from '../../../config/element.js';
import { charset, choice, flag, text, verbatim } from '../../../config/kinds.js';
import { runsUnsharedSources } from '../../../config/options.js';
import type { Resources } from '../../../config/resources.js';
import { displayPath, type SourceFile } from '../../../config/source.js';
import type { Namespace } from '../../../config/vocabulary.js';
import { carriedDatabase, dataSource } from '../../../container/build/database.js';
import { causeChain } from '../../../messaging/failures.js';
import type { Database } from '../../../stores/sql/database.js';
import { reasonOf } from '../../../stores/sql/pool.js';
import { sqliteDriver } from '../../../stores/sql/sqlite.js';
import { emulate, emulates, toSqlite } from './dialect.js';
import { readScript, statementsOf } from './script.js';

/** In Spring Integration's jar, for its stores. The stores here make their own tables, and nothing drops them. */
const STORE_SCHEMA = /org\/springframework\/integration\/jdbc\/(store\/channel\/)?schema-[\w-]+\.sql$/;

function filesAt(location: string, resources: Resources): string[] {
  return STORE_SCHEMA.test(location) ? resources.findAll(location) : resources.requireAll(location);
}

const separator = verbatim('What ends a statement; by default ";".');

const script = element('script', {
  summary: 'A file of SQL statements.',
  attributes: {
    location: required(text('The file, or a pattern for several, which run in the order of their names.')),
    encoding: charset('By default UTF-8, or what its byte-order mark says.'),
    separator,
    execution: withDefault('INIT', choice(['INIT', 'DESTROY'], 'Whether it runs at the start or at the stop.')),
  },
  link(definition, { resources, diagnostics }) {
    const location = definition.parsed('location') as string | undefined;
    if (location === undefined || (definition.has('encoding') && !definition.parsed('encoding'))) return;
    diagnostics.guard(definition.at('location'), () => {
      for (const file of filesAt(location, resources)) {
        if (!readScript(file, definition.text('encoding')).guessed) continue;
        const message = `${displayPath(file)} is not in UTF-8, and is read as windows-1252`;
        diagnostics.warning('SI5500', definition.at('location'), message, 'Save it as UTF-8, or add encoding="…".');
      }
    });
  },
  build: (values, { resources }): Script[] =>
    filesAt(values.location, resources).map((file) => ({
      ...values,
      source: readScript(file, values.encoding?.name).source,
    })),
});

interface Script {
  readonly source: SourceFile;
  readonly separator: string | undefined;
  readonly execution: string;
}

interface Scripts {
  readonly scripts: Script[][];
  readonly separator: string | undefined;
  readonly 'ignore-failures'?: string;
}

/** On one connection, so that a setting which a script makes holds for the rest of it. */
async function run(
  database: Database,
  scripts: readonly Script[],
  settings: Scripts,
  { runtime }: BuildContext,
): Promise<void> {
  if (scripts.length === 0) return;
  const connection = await database.connect().catch((error: unknown) => {
    const message = `cannot connect to ${database.link.label}: ${reasonOf(error)}`;
    throw new Problem('SI4002', message, 'Check the URL, the user and the password, and that the server is running.');
  });
  try {
    for (const each of scripts) {
      for (const { sql, position } of statementsOf(
        each.source,
        each.separator || settings.separator || ';',
        database.dialect,
      )) {
        // Each statement commits by itself.
        if (database.dialect === 'sqlite' && /^(COMMIT|BEGIN( TRANSACTION)?|START TRANSACTION)$/i.test(sql)) continue;
        try {
          await connection.execute(emulates(database) ? toSqlite(sql) : sql, []);
        } catch (error) {
          const ignored =
            settings['ignore-failures'] === 'ALL' || (settings['ignore-failures'] === 'DROPS' && /^drop/i.test(sql));
          const reason = (causeChain(error).at(-1) as Error).message;
          const fix = emulates(database)
            ? 'Correct it. docs/databases.md says what SQLite does differently.'
            : 'Correct it, or set ignore-failures.';
          if (!ignored || connection.broken)
            throw new Problem('SI2501', `this statement failed: ${reason}`, fix, position);
          runtime.log.debug({}, `Ignored a failure in ${displayPath(each.source.path)}: ${reason}`);
        }
      }
    }
  } finally {
    await connection.close();
  }
}

/** Scripts drop tables and add rows, so a reload runs only those that this process has not yet run on the database. */
async function initialize(database: Database, settings: Scripts, context: BuildContext): Promise<void> {
  const all = settings.scripts.flat();
  const carried = context.carry('scripts', () => new Map<string, string>(), database.link.label);
  const done = carried.state;
  const due = all.filter(({ execution, source }) => execution === 'INIT' && !done.has(source.path));
  for (const { source } of all.filter((each) => (done.get(each.source.path) ?? each.source.text) !== each.source.text))
    context.runtime.log.warn({}, `${displayPath(source.path)} has changed, and runs again only at the next start`);
  await run(database, due, settings, context);
  for (const { source } of due) done.set(source.path, source.text);
  const last = all.filter(({ execution }) => execution === 'DESTROY');
  context.onDestroy(() => carried.inCharge && run(database, last, settings, context));
}

const byName = (): Map<string, Database> => new Map();

const embeddedDatabase = element('embedded-database', {
  summary: 'A database that lasts as long as the process. It is SQLite, and understands the common SQL of the type.',
  attributes: {
    id: text('Its name as a data source.'),
    type: withDefault('HSQL', choice(['HSQL', 'H2', 'DERBY'], 'The database that the SQL was written for.')),
    'database-name': text('Those with the same name are one database; by default, the id.'),
    'generate-name': flag(false, 'Makes it a database of its own, whatever its name.'),
    separator,
  },
  children: { scripts: many(script) },
  async build(values, context): Promise<Database> {
    const name = (values['generate-name'] ? undefined : values['database-name']) ?? values.id ?? context.identity;
    const known = context.service(byName);
    const database =
      known.get(name) ??
      emulate(carriedDatabase({ server: 'embedded', name, driver: () => sqliteDriver({ exactLike: true }) }, context));
    known.set(name, database);
    await initialize(database, values, context);
    return database;
  },
});

const initializeDatabase = element('initialize-database', {
  summary: 'Runs SQL scripts on a data source, before anything starts.',
  attributes: {
    id: text('Its name, for the depends-on of a bean that needs the tables.'),
    'data-source': withDefault('dataSource', dataSource('The database.')),
    enabled: flag(true, 'Whether the scripts run.'),
    'ignore-failures': withDefault('NONE', choice(['NONE', 'DROPS', 'ALL'], 'Which statements may fail.')),
    separator,
  },
  children: { scripts: some(script) },
  async build(values, context): Promise<object> {
    const database = values['data-source'];
    // Each worker has an embedded database of its own.
    if (values.enabled && (emulates(database) || runsUnsharedSources(context.options)))
      await initialize(database, values, context);
    return {};
  },
});

export const namespace: Namespace = { elements: [embeddedDatabase, initializeDatabase] };
