import { deliverySuite } from '../../support/delivery-suite.js';
import { freePort } from '../../support/servers/process.js';
import { client, datagrams, dial, listen } from './peers.js';

const NO_PROMISES = { atLeastOnce: false, redeliversFailed: false };

deliverySuite('a TCP server', {
  ...NO_PROMISES,
  reportsOutage: false,
  async open() {
    const port = await freePort();
    let peer;
    return {
      xml: `<int-ip:tcp-connection-factory id="server" type="server" local-address="127.0.0.1" port="${port}"/>
        <int-ip:tcp-inbound-channel-adapter connection-factory="server" channel="in"/>`,
      async put(id) {
        if (!peer?.socket.writable) peer = await dial(port);
        peer.write(`${id}\r\n`);
      },
      leave: () => peer.socket.destroy(),
      comeBack() {},
    };
  },
});

deliverySuite('a TCP client, in client mode', {
  ...NO_PROMISES,
  async open() {
    let far = await listen();
    return {
      xml: `${client(far.port)}
        <int-ip:tcp-inbound-channel-adapter connection-factory="client" channel="in" client-mode="true" retry-interval="50"/>`,
      put: (id) => far.peers.at(-1)?.write(`${id}\r\n`),
      leave: () => far.stop(),
      comeBack: async () => (far = await listen(undefined, far.port)),
    };
  },
});

deliverySuite('UDP', {
  ...NO_PROMISES,
  reportsOutage: false,
  async open() {
    const port = await freePort();
    let peer = await datagrams();
    return {
      xml: `<int-ip:udp-inbound-channel-adapter channel="in" local-address="127.0.0.1" port="${port}"/>`,
      put: (id) => peer.send(id, port),
      leave() {},
      comeBack: async () => (peer = await datagrams()),
    };
  },
});
