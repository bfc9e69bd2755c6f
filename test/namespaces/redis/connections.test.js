import assert from 'node:assert/strict';
import path from 'node:path';
import { inspect } from 'node:util';
import { certificate, clientKeyStore } from '../../support/certificates.js';
import { start } from '../../support/context.js';
import { folderWith, root } from '../../support/files.js';
import { startReloadable } from '../../support/reloading.js';
import { program } from '../../support/servers/needs.js';
import { eventually, freePort, serverProcess } from '../../support/servers/process.js';
import { LETTUCE, needsRedisProgram, ownRedis, redisClient, redisFactory } from '../../support/servers/redis.js';
import { relayTo } from '../../support/servers/relay.js';

const CONNECTION = 'org.springframework.data.redis.connection';
const GATEWAY = '<int-redis:outbound-gateway request-channel="in"/>';
const PASSWORD = 'p:password="open sesame"';
const pem = (name) => path.join(root, 'test/support/certificates', name);
const ask = async (flow, command, ...args) =>
  String((await flow.request('in', args, { redis_command: command })).payload);
const problems = ({ runtime }) => [...runtime.links].flatMap(({ problem }) => problem ?? []);

describe('connections to Redis', () => {
  needsRedisProgram();
  let server, client, tlsPort, socket;
  before(async () => {
    [tlsPort, socket] = [await freePort(), path.join(folderWith(), 's')];
    server = await ownRedis(() => [
      ...['--requirepass', 'open sesame', '--user', 'clerk', 'on', '>ledger', '~*', '+@all', '-@dangerous'],
      ...['--tls-port', tlsPort, '--tls-cert-file', pem('server.crt'), '--tls-key-file', pem('server.key')],
      ...['--tls-ca-cert-file', pem('client.crt'), '--unixsocket', socket],
    ]);
    client = redisClient(server.port, { password: 'open sesame' });
  });
  after(() => (client?.disconnect(), server?.stop()));

  const configured = (configuration, Factory = LETTUCE) =>
    `<bean id="redisConnectionFactory" class="${Factory}"><constructor-arg>${configuration}</constructor-arg></bean>${GATEWAY}`;

  it('use the user, the password and the database of a configuration', async () => {
    const flow = await start(
      configured(
        `<bean class="${CONNECTION}.RedisStandaloneConfiguration" c:_0="127.0.0.1" c:_1="${server.port}" p:username="clerk" p:database="3">
          <property name="password"><bean class="${CONNECTION}.RedisPassword" factory-method="of" c:_0="ledger"/></property>
        </bean>`,
        `${CONNECTION}.jedis.JedisConnectionFactory`,
      ),
    );
    assert.deepEqual([await ask(flow, 'SET', 'a', '1'), await ask(flow, 'ACL', 'WHOAMI')], ['OK', 'clerk']);
    assert.match(await client.info('keyspace'), /db3:keys=1/);
  });

  it('reach a Unix socket', async () => {
    const flow = await start(
      configured(`<bean class="${CONNECTION}.RedisSocketConfiguration" p:socket="${socket}" ${PASSWORD}/>`),
    );
    assert.equal(await ask(flow, 'PING'), 'PONG');
  });

  it('ask a sentinel where the master is', async () => {
    const port = await freePort();
    const settings = `bind 127.0.0.1\nport ${port}\nsentinel monitor main 127.0.0.1 ${server.port} 1\nsentinel auth-pass main "open sesame"\n`;
    const cwd = folderWith({ 'sentinel.conf': settings });
    const sentinel = await serverProcess(program('redis-server'), ['sentinel.conf', '--sentinel'], {
      port,
      cwd,
    }).start();
    try {
      const flow = await start(
        configured(`<bean class="${CONNECTION}.RedisSentinelConfiguration" ${PASSWORD}>
          <property name="master"><bean class="${CONNECTION}.RedisNode" p:name="main"/></property>
          <property name="sentinels"><set><bean class="${CONNECTION}.RedisNode" c:_0="127.0.0.1" c:_1="${port}"/></set></property>
        </bean>`),
      );
      assert.match(await ask(flow, 'INFO', 'server'), new RegExp(`tcp_port:${server.port}`));
    } finally {
      await sentinel.stop();
    }
  });

  it('say that a password is wrong, and show it nowhere', async () => {
    const flow = await start(redisFactory(server.port, 'p:password="hunter2"') + GATEWAY);
    const error = await ask(flow, 'PING').catch((thrown) => thrown);
    assert.match(error.message, /WRONGPASS/);
    assert.doesNotMatch(
      inspect([error.cause, flow.logs, await flow.bean('redisConnectionFactory')], { depth: 12 }),
      /hunter2/,
    );
  });

  it('verify a server by TLS, and show a certificate', async () => {
    const files = {
      'server.pem': certificate('server').cert,
      'other.pem': certificate('stranger').cert,
      'keys.p12': clientKeyStore(),
    };
    const secure = `${PASSWORD} p:useSsl="true" p:keyStore="keys.p12" p:keyStorePassword="changeit"`;
    const ping = async (more) =>
      ask(await start(redisFactory(tlsPort, `${secure} ${more}`) + GATEWAY, { files }), 'PING');
    assert.equal(await ping('p:trustStore="server.pem"'), 'PONG');
    await assert.rejects(ping('p:trustStore="other.pem"'), /self-signed certificate/);
    await assert.rejects(ping(''), /self-signed certificate/);
    assert.equal(await ping('p:verifyPeer="false"'), 'PONG');
  });

  it('fail senders during an outage, and come back unasked', async () => {
    const relay = await relayTo(server.port);
    try {
      const flow = await start(redisFactory(relay.port, PASSWORD) + GATEWAY);
      await ask(flow, 'PING');
      await relay.stop();
      await eventually(() => problems(flow).length > 0);
      await assert.rejects(ask(flow, 'INCR', 'once'), ({ cause }) => cause.name === 'RedisConnectionFailureException');
      await relay.start();
      await eventually(() => problems(flow).length === 0);
      assert.deepEqual([await ask(flow, 'INCR', 'once'), flow.logged('warn').length], ['1', 1]);
    } finally {
      await relay.stop();
    }
  });

  it('drop a server that does not answer in time', async () => {
    const flow = await start(redisFactory(server.port, `${PASSWORD} p:timeout="500"`) + GATEWAY);
    await assert.rejects(ask(flow, 'WAIT', '1', '0'), /timeout/i);
  });

  it('last across a reload, until their settings change', async () => {
    const xml = (name) => redisFactory(server.port, `${PASSWORD} p:clientName="${name}"`) + GATEWAY;
    const flow = await startReloadable(xml('first'));
    const connected = async () => {
      await flow.settled();
      await flow.request('in', [], { redis_command: 'PING' });
      return (await client.client('LIST'))
        .split('\n')
        .flatMap((line) => /^id=(\d+) .* name=(first|second)/.exec(line)?.slice(1) ?? []);
    };
    const before = await connected();
    await flow.reload(`${xml('first')}<int:channel id="more"/>`);
    assert.deepEqual(await connected(), before);
    await flow.reload(xml('second'));
    await eventually(async () => /^\d+,second$/.test(await connected()));
  });

  it('tell listeners when a queue cannot be reached', async () => {
    const flow = await start(`${redisFactory(await freePort())}<int:channel id="out"><int:queue/></int:channel>
      <int-redis:queue-inbound-channel-adapter channel="nullChannel" queue="q" recovery-interval="10"/>
      <int-event:inbound-channel-adapter channel="out" event-types="org.springframework.integration.redis.event.RedisExceptionEvent"/>`);
    for (let tries = 0; tries < 12; tries++)
      assert.match((await flow.receive('out')).payload.cause.message, /ECONNREFUSED/);
  });
});
