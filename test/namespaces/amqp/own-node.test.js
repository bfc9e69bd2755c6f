// What needs a broker that may be stopped, or that has settings of its own.
import assert from 'node:assert/strict';
import { certificate, clientKeyStore } from '../../support/certificates.js';
import { start } from '../../support/context.js';
import { eventually, freePort } from '../../support/servers/process.js';
import { factoryAttributes, needsRabbitNode, rabbitClient, rabbitNode } from '../../support/servers/rabbitmq.js';

const LOAD = 3000;

describe('a RabbitMQ node of the test’s own', function () {
  this.timeout(240_000);
  let node, tlsPort;

  needsRabbitNode();

  before(async () => {
    tlsPort = await freePort();
    const { key, cert } = certificate('server');
    node = await rabbitNode({
      files: { key, cert, clients: certificate('client').cert },
      settings: (home) =>
        `
        listeners.ssl.local = 127.0.0.1:${tlsPort}
        ssl_options.keyfile = ${home}/key
        ssl_options.certfile = ${home}/cert
        ssl_options.cacertfile = ${home}/clients
        ssl_options.verify = verify_peer
        ssl_options.fail_if_no_peer_cert = true`.replaceAll(/^ +/gm, ''),
    });
  });

  after(() => node?.close());

  async function connects(properties, host = '127.0.0.1') {
    const files = {
      'server.pem': certificate('server').cert,
      'stranger.pem': certificate('stranger').cert,
      'client.p12': clientKeyStore(),
    };
    const flow = await start(
      `
      <bean id="secure" class="org.springframework.amqp.rabbit.connection.RabbitConnectionFactoryBean" p:useSSL="true" ${properties}/>
      <rabbit:connection-factory id="factory" connection-factory="secure" host="${host}" port="${tlsPort}"/>
      <rabbit:admin id="admin" connection-factory="factory"/>`,
      { files },
    );
    return (await flow.bean('admin')).getQueueInfo('none').then(
      () => true,
      ({ message }) => message,
    );
  }

  it('connects with TLS, showing its own certificate and checking the broker’s', async () => {
    const keys = 'p:keyStore="classpath:client.p12" p:keyStorePassphrase="changeit"';
    assert.equal(await connects(`${keys} p:trustStore="classpath:server.pem"`), true);
    assert.match(await connects(keys), /self.signed/);
    assert.match(await connects(`${keys} p:trustStore="classpath:stranger.pem"`), /self.signed/);
    assert.match(await connects('p:trustStore="classpath:server.pem"'), /cannot connect/);
    assert.equal(await connects(`${keys} p:skipServerCertificateValidation="true"`), true);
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
