import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import path from 'node:path';
import { until } from '../../../src/container/lifecycle.ts';
import { ackTarget } from '../../../src/namespaces/ip/udp/packet.ts';
import { ManualClock } from '../../../src/testing/manual-clock.ts';
import { bin, launch } from '../../support/cli.js';
import { diagnostics, start } from '../../support/context.js';
import { beans, folderWith } from '../../support/files.js';
import { startReloadable } from '../../support/reloading.js';
import { datagrams, events, queue } from './peers.js';

const ID = (digit) => `${digit}0000000-0000-4000-8000-000000000000`;
const inbound = (more = '', channel = 'out') =>
  `<int-ip:udp-inbound-channel-adapter id="udp" port="0" channel="${channel}" ${more}/>`;
const outbound = (more) => `<int-ip:udp-outbound-channel-adapter channel="in" local-address="127.0.0.1" ${more}/>`;
const to = ({ port }) => `host="127.0.0.1" port="${port}"`;
const held = `<int:chain input-channel="work" output-channel="nullChannel">
  <int:object-to-string-transformer/><int:service-activator ref="probe" method="hold"/></int:chain>`;
const TRUSTING = 'trusted-ack-addresses="127.0.0.1:*"';

describe('the UDP inbound adapter', () => {
  it('gives each packet as bytes, with Spring’s headers, and tells of its port', async () => {
    const listening = events('org.springframework.integration.ip.udp.UdpServerListeningEvent');
    const [flow, peer] = [await start(queue('out') + inbound() + listening), await datagrams()];
    await peer.send('hi', (await flow.receive('events')).payload.port);
    const { payload, shared } = await flow.receive('out');
    const { ip_packetAddress, ...rest } = shared;
    assert.deepEqual([payload, String(ip_packetAddress)], [Buffer.from('hi'), `/127.0.0.1:${peer.port}`]);
    assert.deepEqual(rest, { ip_hostname: '127.0.0.1', ip_address: '127.0.0.1', ip_port: peer.port });
  });

  for (const [what, setting, bad, good, reason] of [
    ['a wrong length', 'check-length="true"', '\0\0\0\x05ok', '\0\0\0\x02ok', /do not start with the length/],
    ['no room for a length', 'check-length="true"', '\0', '\0\0\0\x02ok', /do not start with the length/],
    ['too many bytes', 'receive-buffer-size="2"', 'oks', 'ok', /it has 3 bytes, and receive-buffer-size is 2/],
    ['an ack address that is not trusted', TRUSTING, `ip_ackTo=127.0.0.2:9;id=${ID(1)};x`, 'ok', /not among trusted/],
    ['an ack id that is no UUID', TRUSTING, 'ip_ackTo=127.0.0.1:9;id=FLUSHALL;x', 'ok', /not a UUID/],
  ]) {
    it(`drops packets with ${what}, and says so once`, async () => {
      const flow = await start(queue('out') + inbound(setting), { clock: new ManualClock() });
      const peer = await datagrams();
      for (const packet of [bad, bad, good]) await peer.send(packet, flow.bean('udp').port);
      assert.equal(String((await flow.receive('out')).payload), 'ok');
      assert.deepEqual([flow.logged('error').length, flow.runtime.activity.failed], [1, 2]);
      assert.match(flow.logged('error')[0], reason);
    });
  }

  it('leaves a request for an acknowledgement in the payload, if no address is trusted', async () => {
    const [flow, peer] = [await start(queue('out') + inbound('lookup-host="true"')), await datagrams()];
    const packet = `ip_ackTo=127.0.0.1:${peer.port};id=${ID(1)};x`;
    await peer.send(packet, flow.bean('udp').port);
    const { payload, headers } = await flow.receive('out');
    assert.deepEqual([String(payload), headers.ip_ackTo], [packet, undefined]);
    assert.match(headers.ip_hostname, /^localhost/);
  });

  it('acknowledges when the flow has ended, on the old version too', async () => {
    const [flow, peer] = [await startReloadable(inbound(TRUSTING, 'work') + held), await datagrams()];
    const { port } = flow.bean('udp');
    const send = (digit) => peer.send(`ip_ackTo=127.0.0.1:${peer.port};id=${ID(digit)};p${digit}`, port);
    await send(1);
    await flow.holding('p1');
    await flow.reload(queue('out') + inbound(TRUSTING));
    await send(2);
    assert.equal((await peer.next())[0], ID(2));
    await flow.release('p1');
    assert.deepEqual([(await peer.next())[0], flow.payloads('out').map(String)], [ID(1), ['p2']]);
  });

  it('acknowledges a failure only if an error flow handles it', async () => {
    const peer = await datagrams();
    for (const [more, first] of [
      ['', 2],
      ['error-channel="out"', 3],
    ]) {
      const flow = await start(`${queue('out')}${inbound(`${TRUSTING} ${more}`, 'work')}
        <int:filter input-channel="work" output-channel="out" expression="payload.length > 1" throw-exception-on-rejection="true"/>`);
      const send = (digit, text) =>
        peer.send(`ip_ackTo=127.0.0.1:${peer.port};id=${ID(digit)};${text}`, flow.bean('udp').port);
      await send(more ? 3 : 1, 'x');
      await send(2, 'xx');
      assert.equal((await peer.next())[0], ID(first));
    }
  });

  it('lets no pattern aim an acknowledgement at a host that it does not name', () => {
    const sender = '127.0.0.9';
    assert.deepEqual(ackTarget('127.0.0.5:7', ['127.0.0.*:*'], sender), { host: '127.0.0.5', port: 7 });
    assert.deepEqual(ackTarget('localhost:7', ['localhost:*'], sender), { host: 'localhost', port: 7 });
    assert.deepEqual(ackTarget('127.0.0.5:7', ['*'], sender), { host: sender, port: 7 });
    assert.throws(() => ackTarget('127.0.0.x.invalid:7', ['127.0.0.*:*'], sender), /not among/);
    assert.throws(() => ackTarget('127.0.0.1:70000', ['*'], sender), /not host:port/);
  });

  for (const setting of ['pool-size="3"', 'task-executor="three"']) {
    it(`handles as many packets at once as ${setting} allows, and the rest before it stops`, async () => {
      const flow = await startReloadable(`<task:executor id="three" pool-size="3"/>${inbound(setting, 'work')}${held}`);
      const peer = await datagrams();
      let arrived = 0;
      flow.bean('udp').socket.on('message', () => arrived++);
      for (const text of 'abc') await peer.send(text, flow.bean('udp').port);
      await until(() => arrived === 3);
      assert.deepEqual(flow.held(), ['a', 'b']);
      const stopping = flow.versions.stop();
      for (const text of 'abc') await flow.release(text);
      assert.equal((await stopping).abandoned, 0);
    });
  }

  it('sizes its socket, and hands it to a customizer', async () => {
    const files = {
      'wide.js': 'export const configure = (socket) => socket.setSendBufferSize(socket.getSendBufferSize());',
    };
    const sizes = async (more) => {
      const { socket } = (
        await start(queue('out') + inbound(`so-receive-buffer-size="9000" so-send-buffer-size="8000" ${more}`), {
          files,
        })
      ).bean('udp');
      return [socket.getRecvBufferSize(), socket.getSendBufferSize()];
    };
    // Linux doubles each size that it is given.
    const factor = process.platform === 'linux' ? 2 : 1;
    assert.deepEqual(await sizes(''), [9000 * factor, 8000 * factor]);
    assert.deepEqual(await sizes('socket-customizer="wide"'), [9000 * factor, 8000 * factor * factor]);
  });
});

describe('the UDP outbound adapter', () => {
  it('sends text and bytes, after their length if told to', async () => {
    const peer = await datagrams();
    await (await start(outbound(to(peer)))).send('in', 'é');
    await (await start(outbound(`${to(peer)} check-length="true"`))).send('in', Buffer.from('hi'));
    assert.deepEqual([(await peer.next())[0], (await peer.next())[0]], ['\xc3\xa9', '\0\0\0\x02hi']);
  });

  it('waits for the acknowledgement of its own message, and fails without it', async () => {
    const [peer, clock] = [await datagrams(), new ManualClock()];
    const flow = await start(
      outbound(`${to(peer)} acknowledge="true" ack-host="127.0.0.1" ack-port="0" ack-timeout="700"`),
      { clock },
    );
    const [heard, lost] = [flow.send('in', 'a'), flow.send('in', 'b').catch((error) => error)];
    const [, port, id] = /^ip_ackTo=127\.0\.0\.1:(\d+);id=(.{36});a$/.exec((await peer.next())[0]);
    await peer.send(id, Number(port));
    await heard;
    await clock.advance(700);
    assert.match((await lost).message, /gave 0 of 1 acknowledgements within 700 ms/);
  });

  for (const destination of ['headers.ip_packetAddress', "'udp://127.0.0.1:' + headers.ip_packetAddress.port"]) {
    it(`answers from the inbound adapter’s socket, at ${destination}`, async () => {
      const flow = await start(
        inbound('', 'in') + outbound(`socket-expression="@udp.socket" destination-expression="${destination}"`),
      );
      const peer = await datagrams();
      await peer.send('echo', flow.bean('udp').port);
      const [text, { port }] = await peer.next();
      assert.deepEqual([text, port], ['echo', flow.bean('udp').port]);
    });
  }

  it('fails on a destination that is no address, and on a packet that is too large', async () => {
    const [flow, peer] = [await start(outbound('destination-expression="headers.to"')), await datagrams()];
    await assert.rejects(flow.send('in', 'x', { to: 'there' }), /not like udp:\/\/host:port/);
    await assert.rejects(flow.send('in', Buffer.alloc(70_000), { to: `udp://127.0.0.1:${peer.port}` }), /EMSGSIZE/);
  });

  for (const [xml, message] of [
    [outbound('host="127.0.0.1"'), '"host" needs "port"'],
    [outbound('host="127.0.0.1" port="9" acknowledge="true"'), '"acknowledge" needs "ack-host"'],
    [queue('out') + inbound('multicast="true"'), 'there is no group to join'],
  ]) {
    it(`validate says ${message}`, async () =>
      assert.equal((await diagnostics(xml)).find(({ severity }) => severity === 'error').message, message));
  }
});

describe('UDP multicast, in a network namespace that has only loopback', () => {
  const isolate = ['-rn', 'sh', '-c', 'PATH=$PATH:/usr/sbin:/sbin; ip link set lo up && exec "$@"', 'sh'];

  before(function () {
    if (spawnSync('unshare', [...isolate, 'true']).status === 0) return;
    console.log('\n  Skipped: the multicast test needs unshare, ip and user namespaces.');
    this.skip();
  });

  it('reaches each member, and counts their acknowledgements', async () => {
    const group = 'multicast="true" port="4446" local-address="127.0.0.1"';
    const member = `<int-ip:udp-inbound-channel-adapter channel="show" ${group} multicast-address="239.1.2.3" ${TRUSTING}/>`;
    const sender = (
      channel,
      wanted,
      wait,
    ) => `<int-ip:udp-outbound-channel-adapter channel="${channel}" ${group} host="239.1.2.3"
      time-to-live="0" acknowledge="true" ack-host="127.0.0.1" min-acks-for-success="${wanted}" ack-timeout="${wait}"/>`;
    const xml = `${member}${member}<int-stream:stdout-channel-adapter id="show"/>${sender('two', 2, 30_000)}${sender('three', 3, 300)}
      <int:recipient-list-router input-channel="in"><int:recipient channel="two"/><int:recipient channel="three"/></int:recipient-list-router>`;
    const folder = folderWith({
      'context.xml': beans(xml),
      'isolated.cjs': `process.exit(require('node:child_process').spawnSync('unshare', process.argv.slice(2), { stdio: 'inherit' }).status);`,
    });
    const args = [
      ...isolate,
      process.execPath,
      bin,
      'send',
      path.join(folder, 'context.xml'),
      'in',
      '--payload',
      'hi;',
    ];
    const { stdout, stderr } = await launch(args, { command: path.join(folder, 'isolated.cjs') }).exited;
    assert.match(stderr, /gave \d of 3 acknowledgements/);
    assert.match(stdout, /^(hi;){2,4}$/);
  });
});
