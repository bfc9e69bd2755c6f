import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';

export const rss = (...items) =>
  `<rss version="2.0"><channel><title>News</title>${items.map((item) => `<item>${item}</item>`).join('')}</channel></rss>`;

/** An HTTP server on a free loopback port, which can go away and come back. */
export async function httpServer(handle) {
  const server = createServer(handle);
  const listen = (port) => once(server.listen(port, '127.0.0.1'), 'listening');
  await listen(0);
  const { port } = server.address();
  return {
    origin: `http://127.0.0.1:${port}`,
    stop: () => new Promise((resolve) => (server.close(resolve), server.closeAllConnections())),
    start: () => listen(port),
  };
}

/** Serves `body` at `url`, with an ETag and `headers`; or answers with `status`. Each of `requests` has the status it got. */
export async function feedServer(body) {
  const feed = { body, headers: {}, status: undefined, requests: [] };
  const server = await httpServer(({ url, headers }, response) => {
    if (url === '/moved') return response.writeHead(301, { location: '/feed' }).end();
    const etag = `"${createHash('sha1').update(feed.body).digest('hex')}"`;
    const status = feed.status ?? (headers['if-none-match'] === etag ? 304 : 200);
    feed.requests.push({ headers, status });
    response.writeHead(status, { etag, ...feed.headers }).end(status === 200 ? feed.body : undefined);
  });
  return Object.assign(feed, server, { url: `${server.origin}/feed` });
}
