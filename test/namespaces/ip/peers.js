// The other side of a connection, on loopback. Everything is closed when the test ends.
import { createSocket } from 'node:dgram';
import { on, once } from 'node:events';
import { connect, createServer } from 'node:net';
import { Worker } from 'node:worker_threads';

export const SERIALIZERS = 'org.springframework.integration.ip.tcp.serializer';
export const CONNECTIONS = 'org.springframework.integration.ip.tcp.connection';

const closers = [];
afterEach(() => closers.splice(0).forEach((close) => close()));

export const queue = (id) => `<int:channel id="${id}"><int:queue/></int:channel>`;
export const server = (more = '', id = 'server') =>
  `<int-ip:tcp-connection-factory id="${id}" type="server" port="0" ${more}/>`;
export const client = (port, more = '', id = 'client') =>
  `<int-ip:tcp-connection-factory id="${id}" type="client" host="127.0.0.1" port="${port}" ${more}/>`;
export const shouting = (expression = 'new String(payload).toUpperCase()', more = '') => `
  <int-ip:tcp-inbound-gateway id="door" connection-factory="server" request-channel="requests" ${more}/>
  <int:transformer input-channel="requests" expression="${expression}"/>`;
export const asking = (more = '', factory = 'client') =>
  `<int-ip:tcp-outbound-gateway id="asker" request-channel="in" connection-factory="${factory}" ${more}/>`;
export const events = (type) =>
  `${queue('events')}<int-event:inbound-channel-adapter channel="events" event-types="${type}"/>`;

/** A socket with `read(count)`, `line()` and `closed`, which gives what was left unread. Bytes are Latin-1 text. */
export function talk(socket) {
  closers.push(() => socket.destroy());
  let [text, isClosed, wake] = ['', false, () => {}];
  const peer = { socket, write: (bytes) => socket.write(bytes, 'latin1') };
  socket.on('data', (bytes) => ((text += bytes.toString('latin1')), wake()));
  socket.on('error', (error) => (peer.error = error));
  peer.closed = new Promise((resolve) => socket.on('close', () => ((isClosed = true), wake(), resolve(text))));
  const take = async (length) => {
    while (!(length() <= text.length)) {
      if (isClosed) throw new Error(`The connection closed after "${text}"`);
      await new Promise((resolve) => (wake = resolve));
    }
    const taken = text.slice(0, length());
    text = text.slice(taken.length);
    return taken;
  };
  peer.read = (count) => take(() => count);
  peer.line = async () => (await take(() => (text.includes('\r\n') ? text.indexOf('\r\n') + 2 : NaN))).slice(0, -2);
  peer.ask = (line) => (peer.write(`${line}\r\n`), peer.line());
  return peer;
}

export async function dial(port, options) {
  const peer = talk(connect({ port, host: '127.0.0.1', noDelay: true, ...options }));
  await once(peer.socket, 'connect');
  return peer;
}

/** A server whose `next()` gives each connection in turn. With `answer`, it replies to each line by itself. */
export async function listen(answer, port = 0) {
  const peers = [];
  const listener = createServer({ allowHalfOpen: answer === undefined }, async (socket) => {
    const peer = talk(socket);
    listener.emit('peer', peer, peers.push(peer));
    for (let line; answer && (line = await peer.line().catch(() => undefined));) peer.write(`${answer(line)}\r\n`);
  });
  const arrivals = on(listener, 'peer');
  closers.push(() => listener.close());
  await once(listener.listen(port, '127.0.0.1'), 'listening');
  const stop = () => (listener.close(), peers.forEach(({ socket }) => socket.destroy()));
  return { port: listener.address().port, peers, stop, next: async () => (await arrivals.next()).value[0] };
}

/** A port whose server takes no connection and has a full backlog, so that Linux leaves a new one unanswered. */
export async function deafPort() {
  const gate = new Int32Array(new SharedArrayBuffer(4));
  const source = `
    const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads');
    const server = process.getBuiltinModule('node:net').createServer((socket) => socket.destroy());
    server.listen({ host: '127.0.0.1', port: 0, backlog: 1 }, () => {
      parentPort.postMessage(server.address().port);
      Atomics.wait(workerData, 0, 0);
      server.close();
    });`;
  const [port] = await once(new Worker(source, { eval: true, execArgv: [], workerData: gate }), 'message');
  closers.push(() => (Atomics.store(gate, 0, 1), Atomics.notify(gate, 0)));
  await Promise.all([dial(port), dial(port)]);
  return port;
}

/** A UDP socket whose `next()` gives `[text, sender]`. */
export async function datagrams(address = '127.0.0.1') {
  const socket = createSocket('udp4');
  closers.push(() => socket.close());
  const arrivals = on(socket, 'message');
  await once(socket.bind(0, address), 'listening');
  return {
    port: socket.address().port,
    send: (text, port) => new Promise((sent) => socket.send(Buffer.from(text, 'latin1'), port, '127.0.0.1', sent)),
    next: () => arrivals.next().then(({ value: [bytes, from] }) => [bytes.toString('latin1'), from]),
  };
}
