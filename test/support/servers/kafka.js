// Kafka from Maven Central, as one KRaft node. `node test/support/servers/kafka.js` fetches and builds it.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { buildJava } from '../../../scripts/java.js';
import { needs, program } from './needs.js';
import { freePort, serverProcess } from './process.js';
import { relayTo } from './relay.js';

const project = path.join(import.meta.dirname, 'kafka');
const pem = (name) => readFileSync(path.join(import.meta.dirname, '../certificates', name), 'utf8');

const settings = (data, [port, controller, secure, behindRelay], relay, first) => `
  process.roles=${first ? 'broker' : 'broker,controller'}
  node.id=${first ? 2 : 1}
  controller.quorum.voters=1@127.0.0.1:${first?.controller ?? controller}
  controller.listener.names=CONTROLLER
  listener.security.protocol.map=PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT,RELAYED:PLAINTEXT,SASL_SSL:SASL_SSL
  listeners=RELAYED://127.0.0.1:${behindRelay},PLAINTEXT://127.0.0.1:${port},SASL_SSL://127.0.0.1:${secure}${first ? '' : `,CONTROLLER://127.0.0.1:${controller}`}
  advertised.listeners=RELAYED://127.0.0.1:${relay.port},PLAINTEXT://127.0.0.1:${port},SASL_SSL://127.0.0.1:${secure}
  ssl.keystore.type=PEM
  ssl.keystore.location=${data}/server.pem
  sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-512
  listener.name.sasl_ssl.plain.sasl.jaas.config=org.apache.kafka.common.security.plain.PlainLoginModule required user_app="plain-secret";
  listener.name.sasl_ssl.scram-sha-512.sasl.jaas.config=org.apache.kafka.common.security.scram.ScramLoginModule required;
  log.dirs=${data}/logs
  log.cleaner.dedupe.buffer.size=2000000
  log.index.size.max.bytes=65536
  offsets.topic.replication.factor=1
  offsets.topic.num.partitions=1
  transaction.state.log.replication.factor=1
  transaction.state.log.min.isr=1
  transaction.state.log.num.partitions=1
  group.initial.rebalance.delay.ms=0
  group.min.session.timeout.ms=500
  group.coordinator.append.linger.ms=0
  broker.heartbeat.interval.ms=200
  broker.session.timeout.ms=3000
  controller.quorum.election.timeout.ms=100`;

/**
 * Gives a broker that is not yet started: a `serverProcess` with `securePort` (SASL over TLS), `relay` and `remove`.
 * @param first A running one, whose cluster this joins as node 2.
 */
export async function kafkaProcess(first) {
  const { classes, jars } = buildJava(project);
  const ports = new Set();
  while (ports.size < 4) ports.add(await freePort());
  const [port, controller, securePort, behindRelay] = ports;
  // A client goes where the broker tells it to, so the relay needs a listener that advertises it.
  const relay = await relayTo(behindRelay);
  const data = mkdtempSync(path.join(tmpdir(), 'si-run-kafka-'));
  writeFileSync(path.join(data, 'server.pem'), pem('server.key') + pem('server.crt'));
  writeFileSync(path.join(data, 'server.properties'), settings(data, ports, relay, first));
  const flags = ['-Xmx256m', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC'];
  const args = [...flags, '-cp', classes + path.delimiter + jars, 'Broker', 'server.properties'];
  let starts = 0;
  const ready = ({ output }) => output.split('The broker is ready').length - 1 > starts && ++starts;
  const server = serverProcess('java', args, { port, ready, cwd: data, limit: 240_000 });
  const remove = () =>
    Promise.all([server.stop(), relay.stop()]).then(() => rmSync(data, { recursive: true, force: true }));
  return Object.assign(server, { controller, securePort, relay, remove });
}

/** Call inside a `describe`. Gives an object that has the members of the running broker once the tests begin. */
export function needsKafka() {
  const prepared = () => program('java') && existsSync(path.join(project, 'target/classpath.txt'));
  needs('Java and Kafka, which "node test/support/servers/kafka.js" fetches', prepared);
  const broker = {};
  before(async function () {
    this.timeout(300_000);
    await Object.assign(broker, await kafkaProcess()).start();
  });
  after(() => broker.remove?.());
  return broker;
}

if (process.argv[1] === import.meta.filename) buildJava(project);
