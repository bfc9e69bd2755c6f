// RabbitMQ: a client for the shared broker, and a node of a test's own.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import path from 'node:path';
import { connect } from 'amqplib';
import { folderWith } from '../files.js';
import { needs, needsShared, program } from './needs.js';
import { eventually, freePort, serverProcess } from './process.js';

export const uniqueName = (what = 'q') => `si-run-test.${what}.${randomBytes(6).toString('hex')}`;

/** A client of the test's own. What it names is deleted by `close`. */
export async function rabbitClient(url) {
  const connection = (await connect(String(url), { noDelay: true })).on('error', () => undefined);
  const channel = (await connection.createConfirmChannel()).on('error', () => undefined);
  const names = [];
  const client = {
    channel,
    /** A name for a queue or an exchange that something else declares. */
    name: (what) => (names.push(uniqueName(what)), names.at(-1)),
    /** Has `close` delete a name that the test did not choose. */
    own: (...given) => names.push(...given),
    queue: async (options) => (await channel.assertQueue(client.name(), { durable: false, ...options })).queue,
    /** Text goes as text/plain. Resolves when the broker has it. */
    put: (routingKey, body, { exchange = '', ...options } = {}) =>
      new Promise((resolve, reject) => {
        const given = { contentType: typeof body === 'string' ? 'text/plain' : undefined, ...options };
        channel.publish(exchange, routingKey, Buffer.from(body), given, (error) => (error ? reject(error) : resolve()));
      }),
    /** Waits for the next message, and gives its properties with `text` and `content`. */
    async take(queue) {
      const { content, properties, fields } = await eventually(() => channel.get(queue, { noAck: true }), queue);
      return { ...fields, ...properties, content, text: content.toString() };
    },
    /** The texts of all that a queue holds now. */
    async drain(queue) {
      const texts = [];
      for (let got; (got = await channel.get(queue, { noAck: true }));) texts.push(got.content.toString());
      return texts;
    },
    count: async (queue) => (await channel.checkQueue(queue)).messageCount,
    consumers: async (queue) => (await channel.checkQueue(queue)).consumerCount,
    async close() {
      const cleaning = await connection.createChannel();
      for (const name of names.splice(0)) {
        await cleaning.deleteQueue(name);
        await cleaning.deleteExchange(name);
      }
      await connection.close();
    },
  };
  return client;
}

/** The attributes of a <rabbit:connection-factory> for a broker, perhaps by way of a relay's port. */
export function factoryAttributes({ hostname, port, username, password, pathname }, through) {
  const host = through === undefined ? hostname : '127.0.0.1';
  const vhost = decodeURIComponent(pathname.slice(1)) || '/';
  return `host="${host}" port="${through ?? port}" username="${username}" password="${password}" virtual-host="${vhost}"`;
}

/** Call inside a `describe`. Once its tests run, the result is a client of the shared broker. */
export function sharedRabbit() {
  const url = needsShared('RABBITMQ');
  const rabbit = {
    url,
    /** The elements that most contexts need, under the names that endpoints look for. */
    xml: ({ factory = '', template = '', port } = {}) => `
      <rabbit:connection-factory id="rabbitConnectionFactory" ${factoryAttributes(url, port)} ${factory}/>
      <rabbit:template id="amqpTemplate" connection-factory="rabbitConnectionFactory" ${template}/>
      <rabbit:admin id="admin" connection-factory="rabbitConnectionFactory"/>`,
  };
  before(async () => Object.assign(rabbit, await rabbitClient(url)));
  after(() => rabbit.close?.());
  return rabbit;
}

/** Debian's command in sbin is a wrapper that insists on the system's user and data. */
const serverScript = () =>
  ['/usr/lib/rabbitmq/bin/rabbitmq-server', program('rabbitmq-server')].find((file) => file && existsSync(file));

export const needsRabbitNode = () => needs('rabbitmq-server', () => serverScript() && program('epmd'));

/**
 * Starts a node with its own data, port mapper and ports. `stop` and `start` keep the data; `close` ends it all.
 * @param settings Gives more lines for rabbitmq.conf, from the folder that has `files`.
 */
export async function rabbitNode({ files, settings = () => '' } = {}) {
  const [port, epmdPort, distributionPort] = [await freePort(), await freePort(), await freePort()];
  const home = folderWith({ plugins: '[].', ...files });
  folderWith({ 'rabbitmq.conf': `listeners.tcp.local = 127.0.0.1:${port}\n${settings(home)}\n` }, home);
  const epmd = serverProcess(program('epmd'), ['-port', String(epmdPort), '-address', '127.0.0.1'], { port: epmdPort });
  const env = {
    PATH: process.env.PATH,
    HOME: home,
    LANG: 'C.UTF-8',
    ERL_EPMD_PORT: String(epmdPort),
    ERL_EPMD_ADDRESS: '127.0.0.1',
    RABBITMQ_NODENAME: 'test@localhost',
    RABBITMQ_DIST_PORT: String(distributionPort),
    RABBITMQ_CONF_ENV_FILE: path.join(home, 'none'),
    RABBITMQ_CONFIG_FILE: path.join(home, 'rabbitmq.conf'),
    RABBITMQ_ENABLED_PLUGINS_FILE: path.join(home, 'plugins'),
    RABBITMQ_MNESIA_BASE: path.join(home, 'data'),
    RABBITMQ_LOG_BASE: path.join(home, 'log'),
    RABBITMQ_SERVER_ADDITIONAL_ERL_ARGS: '-start_epmd false -kernel inet_dist_use_interface {127,0,0,1}',
  };
  const ready = ({ output }) => output.split('Starting broker... completed').length > starts;
  const node = serverProcess(serverScript(), [], { port, env, cwd: home, ready, limit: 170_000 });
  let starts = 0;
  const start = () => (starts++, node.start());
  await epmd.start();
  await start();
  return {
    url: new URL(`amqp://guest:guest@127.0.0.1:${port}`),
    start,
    stop: node.stop,
    close: () => node.stop().then(() => epmd.stop()),
  };
}
