// What needs a broker that may be stopped, or that has settings of its own.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { certificate } from '../../support/certificates.js';
import { start } from '../../support/context.js';
import { filesIn, folderWith } from '../../support/files.js';
import { needs, program } from '../../support/servers/needs.js';
import { eventually, freePort } from '../../support/servers/process.js';
import { factoryAttributes, needsRabbitNode, rabbitClient, rabbitNode } from '../../support/servers/rabbitmq.js';

const LOAD = 3000;

/** Erlang takes no self-signed certificate from a client, so this makes an authority, and one for the user guest. */
function clientKeys() {
  const cwd = folderWith();
  const request = 'req -x509 -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes';
  const make = (words) => execFileSync('openssl', `${request} ${words}`.split(' '), { cwd, stdio: 'ignore' });
  make('-subj /CN=authority -keyout ca.key -out ca');
  make('-subj /CN=guest -keyout key -out cert -CA ca -CAkey ca.key -addext basicConstraints=CA:FALSE');
  const { ca, key, cert } = filesIn(cwd);
  return { authority: ca, pem: key + cert };
}

describe('a RabbitMQ node of the test’s own', function () {
  this.timeout(240_000);
  let node, tlsPort, keys;

  needsRabbitNode();
  needs('openssl', () => program('openssl'));

  before(async () => {
    tlsPort = await freePort();
    keys = clientKeys();
    const { key, cert } = certificate('server');
    node = await rabbitNode({
      files: { key, cert, clients: keys.authority, plugins: '[rabbitmq_auth_mechanism_ssl].' },
      settings: (home) =>
        `
        listeners.ssl.local = 127.0.0.1:${tlsPort}
        ssl_options.keyfile = ${home}/key
        ssl_options.certfile = ${home}/cert
        ssl_options.cacertfile = ${home}/clients
        auth_mechanisms.1 = PLAIN
        auth_mechanisms.2 = EXTERNAL
        ssl_cert_login_from = common_name
        ssl_options.verify = verify_peer
        ssl_options.fail_if_no_peer_cert = true`.replaceAll(/^ +/gm, ''),
    });
  });

  after(() => node?.close());

  async function connects(properties) {
    const files = {
      'server.pem': certificate('server').cert,
      'stranger.pem': certificate('stranger').cert,
      'client.pem': keys.pem,
    };
    const flow = await start(
      `
      <bean id="secure" class="org.springframework.amqp.rabbit.connection.RabbitConnectionFactoryBean" p:useSSL="true" ${properties}/>
      <rabbit:connection-factory id="factory" connection-factory="secure" host="127.0.0.1" port="${tlsPort}"/>
      <rabbit:admin id="admin" connection-factory="factory"/>`,
      { files },
    );
    return (await flow.bean('admin')).getQueueInfo('none').then(
      () => true,
      ({ message }) => message,
    );
  }

  it('connects with TLS, showing its own certificate and checking the broker’s', async () => {
    const own = 'p:keyStore="classpath:client.pem"';
    assert.equal(await connects(`${own} p:trustStore="classpath:server.pem"`), true);
    assert.match(await connects(own), /self.signed/);
    assert.match(await connects(`${own} p:trustStore="classpath:stranger.pem"`), /self.signed/);
    assert.match(await connects('p:trustStore="classpath:server.pem"'), /cannot connect/);
    assert.equal(await connects(`${own} p:skipServerCertificateValidation="true"`), true);
  });

  it('logs in by its certificate if told to', async () => {
    const tls = 'p:keyStore="classpath:client.pem" p:trustStore="classpath:server.pem" p:password="wrong"';
    assert.match(await connects(tls), /ACCESS.REFUSED/);
    assert.equal(await connects(`${tls} p:saslConfig="EXTERNAL"`), true);
  });

  it('loses nothing when the broker is killed under load, and declares again what went with it', async () => {
    const ids = Array.from({ length: LOAD }, (_, index) => `m${index}`);
    const [relayed, arrived] = [new Set(), new Set()];
    let killed;
    globalThis.restart = {
      relay(id) {
        if (relayed.add(id).size === LOAD / 3) killed ??= node.stop();
        return id;
      },
      arrive: (id) => void arrived.add(id),
    };
    const flow = await start(
      `
      <rabbit:connection-factory id="rabbitConnectionFactory" ${factoryAttributes(node.url)}/>
      <rabbit:template id="amqpTemplate" connection-factory="rabbitConnectionFactory"/>
      <rabbit:admin connection-factory="rabbitConnectionFactory"/>
      <rabbit:queue name="first"/><rabbit:queue name="second"/>
      <rabbit:direct-exchange name="fleeting" durable="false">
        <rabbit:bindings><rabbit:binding queue="second"/></rabbit:bindings>
      </rabbit:direct-exchange>
      <int-amqp:inbound-channel-adapter id="source" channel="in" queue-names="first" concurrent-consumers="2" prefetch-count="50" auto-startup="false"/>
      <int:service-activator input-channel="in" output-channel="onward" ref="steps" method="relay"/>
      <int-amqp:outbound-channel-adapter id="onward" exchange-name="fleeting" routing-key="second"/>
      <int-amqp:inbound-channel-adapter channel="end" queue-names="second" recovery-interval="200"/>
      <int:outbound-channel-adapter id="end" ref="steps" method="arrive"/>`,
      { files: { 'steps.js': 'export const { relay, arrive } = globalThis.restart;' } },
    );
    delete globalThis.restart;
    const client = await rabbitClient(node.url);
    await Promise.all(ids.map((id) => client.put('first', id, { persistent: true })));
    await client.close();
    await (await flow.bean('source')).start();
    await eventually(() => killed !== undefined);
    await killed;
    const isDown = () => [...flow.runtime.links].some(({ problem }) => problem !== undefined);
    await eventually(isDown);
    assert.ok(arrived.size < LOAD);
    await node.start();
    await eventually(() => arrived.size === LOAD, 'every message');
    await flow.idle();
    assert.equal(isDown(), false);
    assert.equal((await flow.stop()).abandoned, 0);
  });
});
