// ActiveMQ Classic and Artemis, from Maven Central. `node test/support/servers/activemq.js` fetches and builds them.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { buildJava } from '../../../scripts/java.js';
import { needs, program } from './needs.js';
import { freePort, serverProcess } from './process.js';

const project = path.join(import.meta.dirname, 'activemq');

export const SMALL_JVM = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];

export const BROKERS = {
  classic: {
    title: 'ActiveMQ Classic',
    factory: 'org.apache.activemq.ActiveMQConnectionFactory',
    deadLetters: 'ActiveMQ.DLQ',
    deliveries: 7,
  },
  artemis: {
    title: 'Artemis',
    factory: 'org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory',
    deadLetters: 'DLQ',
    deliveries: 10,
  },
};

/** Gives a broker that is not yet started: a `serverProcess` with `url`, `tlsPort`, `ownPort` and `remove`. */
export async function brokerProcess(kind) {
  const { classes, jars } = buildJava(project);
  const ports = new Set();
  while (ports.size < 3) ports.add(await freePort());
  const [port, tlsPort, ownPort] = ports;
  const data = mkdtempSync(path.join(tmpdir(), 'si-run-broker-'));
  const args = [
    ...SMALL_JVM,
    `-Djavax.net.ssl.keyStore=${path.join(import.meta.dirname, '../certificates/client.p12')}`,
    '-Djavax.net.ssl.keyStorePassword=changeit',
    '-Dorg.slf4j.simpleLogger.defaultLogLevel=warn',
    ...['-cp', `${classes}${path.delimiter}${jars}`, 'Broker', kind, data, ...[...ports].map(String)],
  ];
  let starts = 0;
  const ready = ({ output }) => output.split('The broker is ready').length - 1 > starts && ++starts;
  const server = serverProcess('java', args, { port, ready, cwd: data, limit: 150_000 });
  const remove = () => server.stop().then(() => rmSync(data, { recursive: true, force: true }));
  return Object.assign(server, BROKERS[kind], { url: `tcp://127.0.0.1:${port}`, tlsPort, ownPort, remove });
}

/** Call inside a `describe`. Gives an object that has the members of the running broker once the tests begin. */
export function needsBroker(kind) {
  const prepared = () => program('java') && existsSync(path.join(project, 'target/classpath.txt'));
  needs(`Java and the brokers, which "node test/support/servers/activemq.js" fetches`, prepared);
  const broker = { ...BROKERS[kind] };
  before(async function () {
    this.timeout(180_000);
    await Object.assign(broker, await brokerProcess(kind)).start();
  });
  after(() => broker.remove?.());
  return broker;
}

export const prepareBrokers = () => buildJava(project);

if (process.argv[1] === import.meta.filename) prepareBrokers();
