// Suites that need a real server. Without it they say so and are skipped; in CI they fail.
import { existsSync } from 'node:fs';
import { connect } from 'node:net';
import path from 'node:path';

/** Call inside a `describe`, before other hooks. `present` says, perhaps by a promise, whether the server is to be had. */
export function needs(what, present) {
  before(async function () {
    if (await present()) return;
    const text = `"${this.test.parent.fullTitle()}" needs ${what}`;
    if (process.env.CI) throw new Error(text);
    console.log(`\n  Skipped: ${text}.`);
    this.skip();
  });
}

export function accepts(port, host = '127.0.0.1') {
  return new Promise((resolve) => {
    const socket = connect(port, host, () => (socket.destroy(), resolve(true)));
    socket.on('error', () => resolve(false));
  });
}

/** The path of a program on the PATH, in sbin or in the given folders; undefined if there is none. */
export function program(name, folders = []) {
  const all = [...(process.env.PATH ?? '').split(path.delimiter), '/usr/sbin', ...folders];
  return all.map((folder) => path.join(folder, name)).find((file) => existsSync(file));
}

const DEFAULT_URLS = {
  POSTGRES: 'postgres://postgres@127.0.0.1:5432/postgres',
  MARIADB: 'mysql://root@127.0.0.1:3306/',
  REDIS: 'redis://127.0.0.1:6379',
  RABBITMQ: 'amqp://guest:guest@127.0.0.1:5672',
  MOSQUITTO: 'mqtt://127.0.0.1:1883',
};

/** The address of a server that tests share, and so never stop: `SI_RUN_TEST_POSTGRES` and its like, else the default. */
export function sharedUrl(name) {
  return new URL(process.env[`SI_RUN_TEST_${name}`] ?? DEFAULT_URLS[name]);
}

/** `needs` for a shared server. Gives its URL. */
export function needsShared(name) {
  const url = sharedUrl(name);
  needs(`a server at ${url.host} (SI_RUN_TEST_${name})`, () => accepts(Number(url.port), url.hostname));
  return url;
}
