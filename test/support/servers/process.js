// A server of a test's own, on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import { accepts } from './needs.js';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Asks until the answer is truthy, and gives it. For what another process does, which sends no event. */
export async function eventually(ask, what = String(ask), limit = 50_000) {
  const deadline = Date.now() + limit;
  for (;;) {
    const answer = await ask();
    if (answer) return answer;
    if (Date.now() > deadline) throw new Error(`Gave up waiting for ${what}`);
    await setTimeout(20);
  }
}

const groups = new Set();

function signalGroup(pid, signal) {
  try {
    process.kill(-pid, signal);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

process.on('exit', () => groups.forEach((pid) => signalGroup(pid, 'SIGKILL')));

/**
 * A program that stays in the foreground and listens on `port`. It can be started again after a stop, and its children end
 * with it. `ready` replaces the wait for the port; the other options are those of `spawn`.
 */
export function serverProcess(command, args, { port, ready = () => accepts(port), limit, ...options }) {
  let running;
  const server = {
    port,
    /** All that it has printed. */
    output: '',
    async start() {
      const child = spawn(command, args, { stdio: ['ignore', 'pipe', 'pipe'], detached: true, ...options });
      groups.add(child.pid);
      running = { child, ended: once(child, 'exit') };
      for (const stream of [child.stdout, child.stderr]) stream.on('data', (bytes) => (server.output += bytes));
      const look = () => {
        if (child.exitCode !== null) throw new Error(`${command} ended with ${child.exitCode}:\n${server.output}`);
        return ready(server);
      };
      await eventually(look, `${command} on port ${port}`, limit);
      return server;
    },
    async stop(signal = 'SIGKILL') {
      if (running === undefined) return;
      const { child, ended } = running;
      running = undefined;
      signalGroup(child.pid, signal);
      await ended;
      signalGroup(child.pid, 'SIGKILL');
      groups.delete(child.pid);
    },
  };
  return server;
}
