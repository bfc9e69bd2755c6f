import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import path from 'node:path';

export const siRun = path.join(import.meta.dirname, '../bin/si-run.js');
export const flow = (name) => path.join(import.meta.dirname, 'flows', name);

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

/** Starts a process, which is killed if the benchmark ends first. */
export function launch(command, args, env = {}) {
  const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'inherit'], env: { ...process.env, ...env } });
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  let stdout = '';
  child.stdout.on('data', (text) => (stdout += text));
  const exited = once(child, 'close').then(([status]) => (process.off('exit', kill), { status, stdout }));
  return {
    child,
    exited,
    stop: () => (child.kill(), exited),
    residentMegabytes: () => Number(execFileSync('ps', ['-o', 'rss=', '-p', String(child.pid)])) / 1024,
  };
}
