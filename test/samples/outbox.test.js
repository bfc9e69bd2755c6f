import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readFileSync, rmdirSync } from 'node:fs';
import path from 'node:path';
import { launch } from '../support/cli.js';
import { folderWith, root } from '../support/files.js';
import { ANY_PORT, urlOf } from '../support/http.js';
import { mariadbDatabase } from '../support/servers/mariadb.js';
import { postgresDatabase } from '../support/servers/postgres.js';
import { eventually } from '../support/servers/process.js';

const context = path.join(root, 'config-samples/outbox/context.xml');

for (const [name, prepare] of Object.entries({
  SQLite: () => undefined,
  PostgreSQL: postgresDatabase,
  MariaDB: mariadbDatabase,
})) {
  describe(`config-samples/outbox on ${name}`, () => {
    const server = prepare();

    it('announces each loan that was noted and no other, though the receiver fails and the process is killed', async () => {
      const cwd = folderWith();
      const settings = server
        ? [`db.url=${server.jdbcUrl}`, `db.user=${server.settings.user}`, `db.password=${server.settings.password}`]
        : [];
      const args = [context, ...ANY_PORT, ...['poll=20', ...settings].flatMap((each) => ['-D', each])];
      const announced = path.join(cwd, 'announced.jsonl');
      // A folder in the file's place makes every announcement fail.
      mkdirSync(announced);
      const running = launch(args, { cwd });
      const url = await urlOf(running);
      const lend = async (id, deposit) => {
        const body = JSON.stringify({ id, tool: 'ladder', deposit });
        const headers = { 'content-type': 'application/json' };
        return (await fetch(`${url}/loans`, { method: 'POST', headers, body })).status;
      };
      assert.deepEqual([await lend('L-1', 12.5), await lend('L-2', -1), await lend('L-3', 0)], [201, 500, 201]);
      await running.waitFor(/EISDIR/);
      await running.stop('SIGKILL');

      rmdirSync(announced);
      const again = launch(args, { cwd });
      await again.started();
      await eventually(() => existsSync(announced) && readFileSync(announced, 'utf8').includes('L-3'));
      const { status, stderr } = await again.stop();
      assert.equal(status, 0, stderr);
      assert.equal(
        readFileSync(announced, 'utf8'),
        '{"id":"L-1","tool":"ladder","deposit":12.5}\n{"id":"L-3","tool":"ladder","deposit":0}\n',
      );
      assert.equal(existsSync(path.join(cwd, 'library.db')), server === undefined);
    });
  });
}
