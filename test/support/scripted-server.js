// A loopback server that notes each request and gives the next response of a script. ScriptedServer.java is its twin.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { buffer } from 'node:stream/consumers';

const servers = new Set();

afterEach(() => {
  for (const server of servers) server.close().closeAllConnections();
  servers.clear();
});

/** Serves on a free loopback port until the test ends, and gives the origin. */
export async function serve(handle, server = createServer(), scheme = 'http') {
  servers.add(server.on('request', handle).listen(0, '127.0.0.1'));
  await once(server, 'listening');
  return `${scheme}://127.0.0.1:${server.address().port}`;
}

/**
 * Gives `{ url, requests }`. A response is `{ status, headers, body }`, `{ reset: true }` or `{ silent: true }`; the last
 * is repeated. A request is `{ line, headers, body, port }`, with its body in ISO-8859-1 so that every byte shows.
 */
export async function scriptedServer(...responses) {
  const requests = [];
  const url = await serve(async (request, response) => {
    const bytes = await buffer(request).catch(() => undefined);
    if (bytes === undefined) return;
    const { status = 200, headers, body = '', reset, silent } = responses[requests.length] ?? responses.at(-1) ?? {};
    requests.push({
      line: `${request.method} ${request.url}`,
      headers: Object.fromEntries(Object.entries(request.headersDistinct).map(([name, all]) => [name, all.join('\n')])),
      body: bytes.toString('latin1'),
      port: request.socket.remotePort,
    });
    if (reset) request.socket.destroy();
    if (reset || silent) return;
    response.sendDate = false;
    response.removeHeader('Connection');
    response.writeHead(status, { ...headers, 'Content-Length': Buffer.byteLength(body) }).end(Buffer.from(body));
  });
  return { url, requests };
}
