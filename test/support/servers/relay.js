// Stands between si-run and a real server, so that a test can break the connection without stopping the server.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** Listens on a free loopback port, and passes each connection on to `port`. */
export async function relayTo(port, host = '127.0.0.1') {
  const sockets = new Set();
  let budget = Infinity;
  const cut = () => sockets.forEach((socket) => socket.destroy());
  const pass = (from, to) => {
    sockets.add(from);
    from.on('error', () => to.destroy()).on('close', () => (sockets.delete(from), to.end()));
    from.on('data', (bytes) => {
      if ((budget -= bytes.length) >= 0) return;
      budget = Infinity;
      cut();
    });
    from.pipe(to);
  };
  const server = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host, noDelay: true });
    pass(near, far);
    pass(far, near);
  });
  const listen = (on) => once(server.listen(on, '127.0.0.1'), 'listening');
  await listen(0);
  const relay = {
    port: server.address().port,
    /** Drops every connection; new ones are accepted. */
    cut,
    /** `cut`, once this many more bytes have passed in either direction. */
    cutAfter: (bytes) => void (budget = bytes),
    /** Drops every connection, and refuses new ones until `start`. */
    stop: () => new Promise((resolve) => (server.close(resolve), cut())),
    start: () => listen(relay.port),
  };
  return relay;
}
