// Sends the request of a case of a *.inbound.json to si-run, as the referee's Inbound.java does to Spring on Tomcat.
import { Context } from '../../../src/container/context.ts';
import { LOG_LEVELS } from '../../../src/messaging/log.ts';
import { MultipartFile } from '../../../src/protocols/http/server/multipart-file.ts';
import { connection } from '../../support/http.js';
import { outputs } from '../values.js';

const FRAMING = ['connection', 'content-length', 'date', 'transfer-encoding'];

const servers = new Map();

async function serve(suite) {
  const server = { seen: [] };
  const log = { isLevelEnabled: () => true };
  for (const level of LOG_LEVELS) log[level] = ({ port }) => (server.port ??= port);
  server.context = await Context.load([suite.context], { port: 0, host: '127.0.0.1', env: {}, log });
  for (const [name, channel] of server.context.runtime.channels) {
    const preSend = (message) => (server.seen.push(message), message);
    if (/^in([A-Z]|$)/.test(name)) channel.intercept({ preSend }, Infinity);
  }
  await server.context.start();
  return server;
}

/** As on Tomcat, one context serves a whole suite. */
export async function finish(suite) {
  await servers.get(suite)?.context.stop(0);
}

export async function replay(suite, { request, headers = [], body }) {
  if (!servers.has(suite)) servers.set(suite, await serve(suite));
  const { port, seen } = servers.get(suite);
  seen.length = 0;
  const length = body === undefined ? [] : [`Content-Length: ${body.length}`];
  const head = [`${request} HTTP/1.1`, 'Host: shop.test', 'Connection: close', ...headers, ...length];
  const client = await connection(port);
  await client.write(`${head.join('\r\n')}\r\n\r\n${body ?? ''}`);
  const response = parse(await client.closed);
  const output = outputs();
  const shownMessage = ({ payload, shared }) =>
    output({
      payload: shown(payload),
      headers: new Map(Object.entries(shared).filter(([name]) => !/^(reply|error)Channel$/.test(name))),
    });
  return { ...response, seen: seen.map(shownMessage) };
}

function parse(text) {
  const split = text.indexOf('\r\n\r\n');
  const [first, ...lines] = text.slice(0, split).split('\r\n');
  const headers = {};
  for (const line of lines) {
    const [, written, value] = /^([^:]+): (.*)$/.exec(line);
    const name = written.toLowerCase();
    (headers[name] ??= []).push(...(/^(accept|allow)$/.test(name) ? value.split(/, ?/).sort() : [value]));
  }
  let body = 'transfer-encoding' in headers ? unchunked(text.slice(split + 4)) : text.slice(split + 4);
  // The error page is the container's, not Spring's, so the referee turns Tomcat's off.
  if (headers['content-type']?.[0] === 'application/problem+json') {
    delete headers['content-type'];
    body = '';
  }
  for (const name of FRAMING) delete headers[name];
  return { status: Number(first.split(' ')[1]), headers, body };
}

function unchunked(text) {
  const start = text.indexOf('\r\n') + 2;
  const end = start + Number.parseInt(text, 16);
  return end > start ? text.slice(start, end) + unchunked(text.slice(end + 2)) : '';
}

function shown(value) {
  if (Array.isArray(value)) return value.map(shown);
  if (value instanceof Map) return new Map([...value].map(([key, item]) => [key, shown(item)]));
  if (value instanceof Error) return 'a failure';
  if (value?.[Symbol.asyncIterator]) return 'a stream';
  if (!(value instanceof MultipartFile)) return value;
  return [value.name, value.originalFilename, value.contentType, value.size, value.bytes];
}
