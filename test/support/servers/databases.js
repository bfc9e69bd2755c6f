// What the SQL servers of the tests have in common.
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';

export const uniqueName = () => `si_run_${randomBytes(6).toString('hex')}`;

export function describeDatabase(vendor, url, query) {
  const [user, password] = [url.username, url.password].map(decodeURIComponent);
  const jdbcUrl = (port = url.port) => `jdbc:${vendor}://${url.hostname}:${port}${url.pathname}`;
  return {
    url,
    jdbcUrl: jdbcUrl(),
    /** As `postgresDriver` and `mysqlDriver` take them. */
    settings: { host: url.hostname, port: Number(url.port), database: url.pathname.slice(1), user, password },
    /** A data source for a context. `port` is that of a relay. */
    bean: (id = 'dataSource', port = url.port) =>
      `<bean id="${id}" class="org.springframework.jdbc.datasource.DriverManagerDataSource">
        <property name="url" value="${jdbcUrl(port)}"/>
        <property name="username" value="${user}"/>
        <property name="password" value="${password}"/>
      </bean>`,
    /** Gives rows by the plain driver, with its own placeholders, on a connection of its own. */
    query: (sql, values) => query(url, sql, values),
  };
}

/** A folder for a server, and the user to run it as: neither server runs as root. `stop` is called before it is removed. */
export function ownFolder(account, stop) {
  const place = {};
  before(() => {
    const id = (flag) => Number(execFileSync('id', [flag, account], { encoding: 'utf8' }));
    place.user = process.getuid?.() === 0 ? { uid: id('-u'), gid: id('-g') } : {};
    place.folder = mkdtempSync(path.join(tmpdir(), 'si-run-server-'));
    if (place.user.uid !== undefined) chownSync(place.folder, place.user.uid, place.user.gid);
  });
  after(async () => {
    await stop();
    if (place.folder !== undefined) rmSync(place.folder, { recursive: true, force: true });
  });
  return place;
}
