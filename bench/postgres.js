// A database of the benchmark's own, on the PostgreSQL server that the tests use.
import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { accepts, sharedUrl } from '../test/support/servers/needs.js';

/** Gives what `work` does with the properties that name the database, or a row that says that there is no server. */
export async function withPostgres(work) {
  const server = sharedUrl('POSTGRES');
  if (!(await accepts(Number(server.port), server.hostname))) return { PostgreSQL: `missing at ${server.host}` };
  const name = `si_run_bench_${randomBytes(6).toString('hex')}`;
  const client = new pg.Client({ connectionString: server.href });
  await client.connect();
  await client.query(`CREATE DATABASE ${name}`);
  try {
    const [username, password] = [server.username, server.password].map(decodeURIComponent);
    const { rows } = await client.query(
      "SELECT current_setting('fsync') AS fsync, current_setting('synchronous_commit') AS commit",
    );
    return {
      'fsync and synchronous_commit': `${rows[0].fsync}, ${rows[0].commit}`,
      ...(await work({ url: `jdbc:postgresql://${server.host}/${name}`, username, password })),
    };
  } finally {
    await client.query(`DROP DATABASE ${name} WITH (FORCE)`);
    await client.end();
  }
}
