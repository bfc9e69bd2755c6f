// Calls the HTTP endpoints of a context that a test started, on loopback.
import { once } from 'node:events';
import { connect } from 'node:net';
import { start } from './context.js';

export const listening = (flow) => flow.logs.find(({ text }) => text === 'Listening');

/** `start`, with the server's `port` and `url`, `fetch` by path, and `calls` to count the requests under way. */
export async function serve(xml, options) {
  const flow = await start(xml, options);
  const { port, url } = listening(flow);
  const server = [...flow.runtime.activity.holders].find((holder) => 'callCount' in holder);
  return { ...flow, port, url, calls: () => server.callCount, fetch: (path, init) => fetch(url + path, init) };
}

/** The URL of a process that `launch` started with `ANY_PORT`, once it has started. */
export async function urlOf(running) {
  await running.started();
  return /"url":"([^"]+)"/.exec(running.output.stderr)[1];
}

export const ANY_PORT = ['--port', '0', '--host', '127.0.0.1'];

/** A connection for requests that fetch would not send. Text is ISO-8859-1, a character for each byte. */
export async function connection(port) {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  let received = '';
  socket.on('data', (text) => (received += text)).on('error', () => undefined);
  const closed = new Promise((resolve) => socket.on('close', () => resolve(received)));
  await once(socket, 'connect');
  return {
    socket,
    /** Gives all that the server sent. */
    closed,
    write: (text) => new Promise((resolve) => socket.write(text, 'latin1', resolve)),
    async waitFor(pattern) {
      while (!pattern.test(received)) await once(socket, 'data');
      return received;
    },
  };
}

/** Waits for something that has no event, looking between turns of the event loop. */
export async function eventually(condition) {
  while (!(await condition())) await new Promise(setImmediate);
}
