// Puts load on a server on loopback, for a fixed time.
import { execFile, spawnSync } from 'node:child_process';
import { connect } from 'node:net';
import path from 'node:path';
import { promisify } from 'node:util';

const CONNECTIONS = 50;

export const generator =
  spawnSync('wrk', ['--version']).error === undefined ? 'wrk' : 'Node sockets, as wrk is missing';

/** Posts JSON over and over, and gives `rate` a second and `p99` in ms. Throws if any answer was not a success. */
export function post(port, route, body, seconds) {
  return (generator === 'wrk' ? withWrk : withSockets)(port, route, body, seconds);
}

async function withWrk(port, route, body, seconds) {
  const script = path.join(import.meta.dirname, 'post.lua');
  const args = [
    '-t1',
    `-c${CONNECTIONS}`,
    `-d${seconds}s`,
    '--timeout=30s',
    '-s',
    script,
    `http://127.0.0.1:${port}${route}`,
    '--',
    body,
  ];
  const { stdout } = await promisify(execFile)('wrk', args);
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Requests failed:\n${stdout}`);
  const [, rate, p99] = /Requests\/sec:\s*([\d.]+).*p99: (\d+)/s.exec(stdout);
  return { rate: Number(rate), p99: p99 / 1000 };
}

async function withSockets(port, route, body, seconds) {
  const head = `POST ${route} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json`;
  const request = Buffer.from(`${head}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
  const end = Date.now() + seconds * 1000;
  const times = [];
  const converse = (resolve, reject) => {
    const socket = connect(port, '127.0.0.1').on('error', reject).on('close', resolve);
    let sent;
    const send = () => ((sent = performance.now()), socket.write(request));
    send();
    socket.on('data', (chunk) => {
      const start = chunk.toString('latin1', 0, 10);
      if (!start.startsWith('HTTP/1.1')) return;
      if (start !== 'HTTP/1.1 2') return socket.destroy(new Error(`A request failed: ${chunk}`));
      times.push(performance.now() - sent);
      if (Date.now() < end) send();
      else socket.destroy();
    });
  };
  await Promise.all(Array.from({ length: CONNECTIONS }, () => new Promise(converse)));
  return { rate: times.length / seconds, p99: times.sort((a, b) => a - b)[Math.floor(times.length * 0.99)] };
}
